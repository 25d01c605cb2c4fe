import { Check as Tick, TriangleAlert, X } from "lucide-react";
import type { Check, CheckStatus } from "../host";
import { commandRemedy } from "../state/remedies";
import { Ticks } from "../text/Ticks";
import { Button } from "./Button";

export function CheckIcon({ status }: { status: CheckStatus }) {
  if (status === "ok") return <Tick className="toned" data-tone="green" role="img" aria-label="Passed" />;
  if (status === "warning")
    return <TriangleAlert className="toned" data-tone="amber" role="img" aria-label="Warning" />;
  return <X className="toned" data-tone="red" role="img" aria-label="Failed" />;
}

export function Checks({ checks, label }: { checks: Check[]; label?: (name: string) => string }) {
  return (
    <ul className="checks">
      {checks.map((check, index) => (
        <li key={index} data-testid={`check-${check.name}`} data-status={check.status}>
          <CheckIcon status={check.status} />
          {label && <span className="check-name medium">{label(check.name)}</span>}
          <div className="grow">
            <p className={check.status === "ok" ? "soft" : ""}>
              <Ticks text={check.message} />
            </p>
            {check.hint && (
              <p className="small muted">
                <Ticks text={check.hint} />
              </p>
            )}
          </div>
          <CopyCommand check={check} />
        </li>
      ))}
    </ul>
  );
}

function CopyCommand({ check }: { check: Check }) {
  const remedy = commandRemedy(check.remedy);
  return remedy && <Button onClick={remedy.run}>{remedy.label}</Button>;
}
