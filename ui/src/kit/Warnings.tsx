import type { Warning } from "../host";
import { Ticks } from "../text/Ticks";
import { Notice } from "./States";

export function Warnings({ warnings, testId }: { warnings: Warning[]; testId: string }) {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="amber" testId={testId}>
      <div className="ask-text">
        {warnings.map(({ kind, text }, index) => (
          <p key={index} data-kind={kind}>
            <Ticks text={text} />
          </p>
        ))}
      </div>
    </Notice>
  );
}
