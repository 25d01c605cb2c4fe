import { CircleAlert, X } from "lucide-react";
import { Button, IconButton } from "../kit/Button";
import { remedyOf } from "../state/remedies";
import { closeToast, type Toast, useToasts } from "../state/toasts";
import { Ticks } from "../text/Ticks";

export function Toasts() {
  const { toasts } = useToasts();
  return (
    <div className="toasts" aria-live="polite">
      {toasts.map((toast) => (
        <ToastView key={toast.id} toast={toast} />
      ))}
    </div>
  );
}

function ToastView({ toast: { id, message, hint, code, action, undo, ...rest } }: { toast: Toast }) {
  const remedy = code === undefined ? undefined : remedyOf({ ...rest, code, message, hint: hint ?? "" });
  const offer = undo ? { label: "Undo", run: undo } : (action ?? remedy);
  return (
    <div className="toast row" data-testid="toast">
      {hint !== undefined && <CircleAlert className="toned" data-tone="red" />}
      <div className="grow">
        <p>
          <Ticks text={message} />
        </p>
        {hint && (
          <p className="small muted">
            <Ticks text={hint} />
          </p>
        )}
      </div>
      {offer && (
        <Button
          keys={undo && "Ctrl Z"}
          data-testid="toast-action"
          onClick={() => {
            closeToast(id);
            offer.run();
          }}
        >
          {offer.label}
        </Button>
      )}
      <IconButton label="Close" icon={<X />} onClick={() => closeToast(id)} />
    </div>
  );
}
