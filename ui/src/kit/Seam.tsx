import type { ReactNode } from "react";
import type { Tone } from "./States";

interface Props {
  tone: Tone;
  className: string;
  testId: string;
  children: ReactNode;
}

/** A stitched border. It marks what Darn measured, never what an agent claims. */
export function Seam({ tone, className, testId, children }: Props) {
  return (
    <div className={`seam ${className}`} data-tone={tone} data-testid={testId}>
      <svg className="seam-thread" aria-hidden>
        <rect width="100%" height="100%" rx="6" />
      </svg>
      {children}
    </div>
  );
}
