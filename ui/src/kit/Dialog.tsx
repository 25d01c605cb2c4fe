import * as Radix from "@radix-ui/react-dialog";
import { X } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "./Button";

interface Props {
  title: string;
  testId: string;
  /** `bare` has no header and no padding. */
  look?: "plain" | "roomy" | "wide" | "bare";
  onClose: () => void;
  /** Runs once it is gone. Unless it prevents the default, the focus then returns to where it was. */
  onClosed?: (event: Event) => void;
  children: ReactNode;
}

/** Open for as long as it is mounted. */
export function Dialog({ title, testId, look = "plain", onClose, onClosed, children }: Props) {
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="veil" />
        <Radix.Content
          className={`dialog ${look}`}
          aria-describedby={undefined}
          data-testid={testId}
          onCloseAutoFocus={onClosed}
        >
          {look === "bare" ? (
            <>
              <Radix.Title className="sr-only">{title}</Radix.Title>
              {children}
            </>
          ) : (
            <>
              <header className="row">
                <Radix.Title className="grow clip">{title}</Radix.Title>
                <IconButton label="Close" icon={<X />} tabIndex={-1} onClick={onClose} />
              </header>
              <div className="dialog-body stack">{children}</div>
            </>
          )}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}
