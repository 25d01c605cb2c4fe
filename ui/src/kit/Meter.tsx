import type { ReactNode } from "react";
import type { Tone } from "./States";

interface Props {
  label: string;
  testId: string;
  /** From 0 to 1. Null where there is no limit. */
  part: number | null;
  tone?: Tone;
  children: ReactNode;
}

const NEARLY_ALL = 0.8;

/** How much of something is used or done. */
export function Meter({ label, testId, part, tone, children }: Props) {
  return (
    <div className="meter" data-testid={testId}>
      <span className="clip small muted">{label}</span>
      <span className="small soft">{children}</span>
      {part !== null && (
        <span className="meter-track" data-tone={tone ?? (part >= NEARLY_ALL ? "amber" : "grey")} aria-hidden>
          <i style={{ width: `${Math.min(1, part) * 100}%` }} />
        </span>
      )}
    </div>
  );
}
