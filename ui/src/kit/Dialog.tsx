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
  children: ReactNode;
}

/** Open for as long as it is mounted. */
export function Dialog({ title, testId, look = "plain", onClose, children }: Props) {
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="veil" />
        <Radix.Content className={`dialog ${look}`} aria-describedby={undefined} data-testid={testId}>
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
