import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

/** Its contents are drawn only while it is open. */
export function Fold({ label, testId, children }: { label: ReactNode; testId?: string; children: ReactNode }) {
  const [open, setOpen] = useState(false);
  return (
    <div>
      <button
        type="button"
        className="fold-head"
        aria-expanded={open}
        data-testid={testId}
        onClick={() => setOpen(!open)}
      >
        <ChevronRight className="chevron" />
        {label}
      </button>
      {open && <div className="fold-body">{children}</div>}
    </div>
  );
}
