import type { RunView, Warning } from "../host";
import { Fold } from "../kit/Fold";
import { Notice } from "../kit/States";
import { count } from "../text/format";
import { Ticks } from "../text/Ticks";

const FIRST_WARNINGS = 4;

export function RunWarnings({ run, except }: { run: RunView; except?: Warning["kind"] }) {
  // How the user is notified says nothing about the change.
  const warnings = [...run.warnings, ...(run.proof?.warnings ?? [])].filter(
    ({ kind }) => kind !== "no_notifications" && kind !== except,
  );
  const texts = [...new Set(warnings.map(({ text }) => text))];
  if (texts.length === 0) return null;
  const lines = texts.map((text) => (
    <p key={text} className="review-warning small">
      <Ticks text={text} />
    </p>
  ));
  const shown = lines.length > FIRST_WARNINGS + 1 ? FIRST_WARNINGS : lines.length;
  return (
    <Notice tone="amber" testId="warnings">
      {lines.slice(0, shown)}
      {lines.length > shown && <Fold label={count(lines.length - shown, "more warning")}>{lines.slice(shown)}</Fold>}
    </Notice>
  );
}
