// A review's findings: as cards, and as a list to find them by.

import { Check, Flag, Minus } from "lucide-react";
import type { ReactNode } from "react";
import type { Finding, RunView, Severity } from "../host";
import { Button } from "../kit/Button";
import type { Tone } from "../kit/States";
import { allows } from "../run/facts";
import { reveal } from "../text/reveal";
import { Ticks } from "../text/Ticks";
import { repair, send, stands } from "./actions";

const TONES: Record<Severity, Tone> = { blocker: "red", important: "amber", minor: "grey" };

function outcomeOf({ outcome, dismissed }: Finding): string {
  return outcome === "fixed" ? "Fixed" : dismissed ? "Dismissed" : "Left for you";
}

function FindingIcon({ finding }: { finding: Finding }) {
  if (stands(finding)) return <Flag className="toned" data-tone={TONES[finding.severity]} />;
  return finding.outcome === "fixed" ? <Check className="toned" data-tone="green" /> : <Minus className="muted" />;
}

interface CardProps {
  run: RunView;
  finding: Finding;
  /** The lines around it, for a card that is not on its line. */
  children?: ReactNode;
}

export function FindingCard({ run, finding, children }: CardProps) {
  const { id, file, line, title, impact, severity, score, fix, dismissed } = finding;
  const facts = [severity, `score ${score}`, fix !== "clear" && `${fix} fix`, !stands(finding) && outcomeOf(finding)];
  return (
    <article
      className="note-card finding small"
      data-testid="finding"
      data-finding={id}
      data-outcome={outcomeOf(finding)}
    >
      <div className="finding-head">
        <FindingIcon finding={finding} />
        <div className="grow">
          <h3 className={stands(finding) ? "" : "soft"}>
            <Ticks text={title} />
          </h3>
          <p className="muted">
            {children ? <code>{`${reveal(file)}:${line}`}</code> : "Finding"} ·{" "}
            {facts.filter(Boolean).join(" · ").toLowerCase()}
          </p>
        </div>
        {finding.outcome === "reported" && allows(run, "dismiss_finding") && (
          <Button
            look="ghost"
            data-testid="dismiss-finding"
            onClick={() => send("runs.dismiss_finding", { run: run.id, finding: id, dismissed: !dismissed })}
          >
            {dismissed ? "Bring back" : "Dismiss"}
          </Button>
        )}
        {stands(finding) && allows(run, "repair_findings") && (
          <Button
            title="Ask the agent to repair it"
            data-testid="repair-finding"
            onClick={() => repair(run, [finding])}
          >
            Repair
          </Button>
        )}
      </div>
      {impact !== "" && !dismissed && (
        <p className="finding-impact soft">
          <Ticks text={impact} />
        </p>
      )}
      {children}
    </article>
  );
}

export function FindingList({ findings, onPick }: { findings: Finding[]; onPick: (finding: Finding) => void }) {
  if (findings.length === 0) return null;
  return (
    <section className="finding-list">
      <div className="side-head row small">
        <h3 className="grow">Findings</h3>
        <kbd title="Go to the next finding">F</kbd>
      </div>
      <ul className="scroll small">
        {findings.map((finding) => (
          <li key={finding.id}>
            <button type="button" title={finding.title} data-testid="finding-row" onClick={() => onPick(finding)}>
              <FindingIcon finding={finding} />
              <span className="clip">{finding.title.replaceAll("`", "")}</span>
              <span className="muted">{outcomeOf(finding)}</span>
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
