import { Check, ChevronRight, CircleAlert, CircleCheck, CircleHelp, CircleX, Minus, X } from "lucide-react";
import { Fragment, useState } from "react";
import type { Exit, Outcome, Proof, ProofStep, Side, TestEvidence } from "../host";
import { CheckIcon } from "../kit/Checks";
import { Fold } from "../kit/Fold";
import { Seam } from "../kit/Seam";
import { OutputButton } from "../run/Output";
import { count, duration, humanise, plainOutput } from "../text/format";
import { Ticks } from "../text/Ticks";

const VERDICTS = {
  proven: {
    label: "Proven",
    tone: "green",
    Icon: CircleCheck,
    says: "Darn ran the test itself, on clean copies with no network.",
  },
  weak: { label: "Weak proof", tone: "amber", Icon: CircleAlert, says: "What Darn measured falls short of a proof." },
  unproven: { label: "Unproven", tone: "grey", Icon: CircleHelp, says: "No test shows that this change works." },
  failed: {
    label: "Proof failed",
    tone: "red",
    Icon: CircleX,
    says: "Darn ran the tests, and they do not show a fix.",
  },
} as const;

const OUTCOMES: Record<Outcome, string> = {
  passed: "Passed",
  failed: "Failed",
  crashed: "Crashed",
  missing_name: "Missing name",
  not_loaded: "Did not load",
  skipped: "Skipped",
  not_run: "Did not run",
};

const SIDES: Record<Side, string> = { base: "on the base", red: "without the fix", green: "with the fix" };
const FIRST_TESTS = 3;

export function ProofPanel({ run, proof }: { run: string; proof: Proof }) {
  const { label, tone, Icon, says } = VERDICTS[proof.verdict];
  const [showSteps, setShowSteps] = useState(false);
  const { suite, lint } = proof;
  const tests = (some: TestEvidence[]) => some.map((test, index) => <Evidence key={index} test={test} />);
  return (
    <Seam tone={tone} className="proof stack" testId="proof">
      <div className="row">
        <Icon className="toned verdict-icon" />
        <h2 className="toned verdict" data-testid="verdict" data-verdict={proof.verdict}>
          {label}
        </h2>
        <span className="grow soft">{says}</span>
        {proof.steps.length > 0 && (
          <button
            type="button"
            className="fold-head fixed"
            aria-expanded={showSteps}
            data-testid="proof-steps"
            onClick={() => setShowSteps(!showSteps)}
          >
            {count(proof.steps.length, "command")}
            <ChevronRight className="chevron" />
          </button>
        )}
      </div>
      {proof.reasons.length > 0 && (
        <ul className="medium" data-testid="proof-reasons">
          {proof.reasons.map((reason) => (
            <li key={reason}>
              <Ticks text={reason} />
            </li>
          ))}
        </ul>
      )}
      <div className="proof-columns">
        {proof.tests.length > 0 && (
          <div className="stack">
            {tests(proof.tests.slice(0, FIRST_TESTS))}
            {proof.tests.length > FIRST_TESTS && (
              <Fold label={count(proof.tests.length - FIRST_TESTS, "more test")}>
                <div className="stack">{tests(proof.tests.slice(FIRST_TESTS))}</div>
              </Fold>
            )}
          </div>
        )}
        {(suite || lint) && (
          <div className="proof-checks small">
            {suite && <Summary label="Suite" {...suite} />}
            {suite && <Names label="newly failing" names={suite.newly_failing} />}
            {suite && <Names label="failing on the base too" names={suite.already_failing} />}
            {lint && <Summary label="Lint" {...lint} />}
          </div>
        )}
      </div>
      {showSteps && (
        <ol className="steps small">
          {proof.steps.map((step, index) => (
            <Step key={index} run={run} step={step} />
          ))}
        </ol>
      )}
    </Seam>
  );
}

function Evidence({ test }: { test: TestEvidence }) {
  const sides = [
    { label: "Must fail without the fix", outcomes: test.red },
    { label: "Must pass with the fix", outcomes: test.green },
  ];
  return (
    <div className="evidence small" data-testid="evidence">
      <div className="assertion">
        <Assertion side="With the fix" message={test.green_message} />
        <Assertion side="Without the fix" message={test.red_message} />
        <code className="muted">{test.name}</code>
      </div>
      {sides.map(({ label, outcomes }) => (
        <Fragment key={label}>
          <span className="medium">{label}</span>
          <span className="outcomes">
            {(outcomes.length > 0 ? outcomes : (["not_run"] as const)).map((outcome, index) => (
              <OutcomeMark key={index} outcome={outcome} run={index + 1} />
            ))}
          </span>
        </Fragment>
      ))}
    </div>
  );
}

function Assertion({ side, message }: { side: string; message: string | null }) {
  if (!message) return null;
  return (
    <p data-testid="assertion">
      <span className="soft">{side}: </span>
      <code className="toned" data-tone="red">
        {plainOutput(message)}
      </code>
    </p>
  );
}

function OutcomeMark({ outcome, run }: { outcome: Outcome; run: number }) {
  const idle = outcome === "skipped" || outcome === "not_run";
  const [Icon, tone] = outcome === "passed" ? [Check, "green"] : idle ? [Minus, "grey"] : [X, "red"];
  return (
    <span className="run-status toned" data-tone={tone} title={`Run ${run}`}>
      <Icon />
      {OUTCOMES[outcome]}
    </span>
  );
}

function Summary({ label, ok, text, command }: { label: string; ok: boolean; text: string; command: string }) {
  return (
    <div className="summary">
      <CheckIcon status={ok ? "ok" : "error"} />
      <span className="medium summary-name">{label}</span>
      <div className="grow">
        <p className="soft">
          <Ticks text={text} />
        </p>
        <p className="clip muted" title={command}>
          <code>{command}</code>
        </p>
      </div>
    </div>
  );
}

function Names({ label, names }: { label: string; names: string[] }) {
  if (names.length === 0) return null;
  return (
    <Fold label={`${count(names.length, "test")} ${label}`}>
      <pre className="code-block">{names.join("\n")}</pre>
    </Fold>
  );
}

function exitText(exit: Exit): string {
  return exit.kind === "code" ? `Exit ${exit.code}` : humanise(exit.kind);
}

function Step({ run, step }: { run: string; step: ProofStep }) {
  const title = `${humanise(step.purpose)} ${SIDES[step.side]}${step.attempt > 1 ? `, run ${step.attempt}` : ""}`;
  return (
    <li>
      <span className="medium">{title}</span>
      <code className="clip muted" title={step.command}>
        {step.command}
      </code>
      <span className="soft">{exitText(step.exit)}</span>
      <span className="muted figures">{duration(step.duration_ms)}</span>
      <OutputButton run={run} name={step.output} title={title} />
    </li>
  );
}
