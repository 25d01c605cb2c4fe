import { CircleAlert, X } from "lucide-react";
import { Button, IconButton } from "../kit/Button";
import { closeToast, useToasts } from "../state/toasts";
import { Ticks } from "../text/Ticks";

export function Toasts() {
  const { toasts } = useToasts();
  return (
    <div className="toasts" aria-live="polite">
      {toasts.map(({ id, message, hint, action }) => (
        <div key={id} className="toast row" data-testid="toast">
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
          {action && (
            <Button
              onClick={() => {
                closeToast(id);
                action.run();
              }}
            >
              {action.label}
            </Button>
          )}
          <IconButton label="Close" icon={<X />} onClick={() => closeToast(id)} />
        </div>
      ))}
    </div>
  );
}
