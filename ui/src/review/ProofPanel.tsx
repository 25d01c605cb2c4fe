import { Check, ChevronRight, CircleAlert, CircleCheck, CircleHelp, CircleX, Minus, ScanSearch, X } from "lucide-react";
import { Fragment, useState } from "react";
import type { Exit, Outcome, Proof, ProofStep, RunView, Side, TestEvidence } from "../host";
import { CheckIcon } from "../kit/Checks";
import { Fold } from "../kit/Fold";
import { useKeys } from "../kit/keys";
import { Seam } from "../kit/Seam";
import { allows } from "../run/facts";
import { OutputButton } from "../run/Output";
import { count, duration, humanise, plainOutput } from "../text/format";
import { Ticks } from "../text/Ticks";
import { send } from "./actions";
import { failingFirst, tally } from "./evidence";

export const VERDICTS = {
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

const SIDES: Record<Side, string> = {
  base: "on the base",
  red: "without the fix",
  green: "with the fix",
  old_tests: "of the base, with the fix",
  old_checks: "of the base and its scripts and data",
  old_linter: "of the base, with the fix",
  first_tests: "as it first stood",
  head: "before this round",
  head_tests: "from before this round, with the fix",
};
const FIRST_TESTS = 2;
/** More runs of one test are shown as counts. */
const MOST_MARKS = 3;

export function ProofPanel({ run, proof }: { run: RunView; proof: Proof }) {
  const { label, tone, Icon, says } = VERDICTS[proof.verdict];
  const [showSteps, setShowSteps] = useState(false);
  const { suite, lint } = proof;
  const ordered = failingFirst(proof.tests);
  const checkHunks =
    allows(run, "check_hunks") && run.hunks.length === 0 && (() => send("runs.check_hunks", { run: run.id }));
  const spare = run.hunks.filter(({ needed }) => !needed).length;
  useKeys({ a: () => setShowSteps(!showSteps), "shift+a": checkHunks });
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
            title="Show each command, with its time and output (A)"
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
            {tests(ordered.slice(0, FIRST_TESTS))}
            {proof.tests.length > FIRST_TESTS && (
              <Fold label={count(proof.tests.length - FIRST_TESTS, "more test")}>
                <div className="stack">{tests(ordered.slice(FIRST_TESTS))}</div>
              </Fold>
            )}
          </div>
        )}
        {(suite || lint || checkHunks || run.hunks.length > 0) && (
          <div className="proof-checks small">
            {suite && (
              <Summary
                label="Suite"
                status={suite.ok ? "ok" : suite.newly_failing.length > 0 ? "error" : "warning"}
                {...suite}
              />
            )}
            {suite && <Names label="newly failing" names={suite.newly_failing} />}
            {suite && <Names label="failing on the base too" names={suite.already_failing} />}
            {lint && <Summary label="Lint" status={lint.passed ? "ok" : lint.ok ? "warning" : "error"} {...lint} />}
            {run.hunks.length > 0 && (
              <div className="summary" data-testid="hunks-checked">
                <CheckIcon status={spare === 0 ? "ok" : "warning"} />
                <span className="medium summary-name">Hunks</span>
                <p className="grow soft">
                  {spare === 0
                    ? "The test needs every hunk of the fix"
                    : `No test needs ${spare} of ${count(run.hunks.length, "hunk")}, marked in the diff`}
                </p>
              </div>
            )}
            {checkHunks && (
              <button
                type="button"
                className="fold-head"
                title="Takes out each hunk of the fix in turn, and runs the test (Shift A)"
                data-testid="check-hunks"
                onClick={checkHunks}
              >
                <ScanSearch />
                Check that the test holds the whole fix
              </button>
            )}
          </div>
        )}
      </div>
      {showSteps && (
        <ol className="steps small">
          {proof.steps.map((step, index) => (
            <Step key={index} run={run.id} step={step} />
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
            {outcomes.length > MOST_MARKS
              ? tally(outcomes).map(([outcome, times]) => (
                  <OutcomeMark key={outcome} outcome={outcome} share={`${times} of ${outcomes.length}`} />
                ))
              : (outcomes.length > 0 ? outcomes : (["not_run"] as const)).map((outcome, index) => (
                  <OutcomeMark key={index} outcome={outcome} />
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

function OutcomeMark({ outcome, share }: { outcome: Outcome; share?: string }) {
  const idle = outcome === "skipped" || outcome === "not_run";
  const [Icon, tone] = outcome === "passed" ? [Check, "green"] : idle ? [Minus, "grey"] : [X, "red"];
  return (
    <span className="run-status toned" data-tone={tone}>
      <Icon />
      {OUTCOMES[outcome]} {share}
    </span>
  );
}

interface SummaryProps {
  label: string;
  status: "ok" | "warning" | "error";
  text: string;
  command: string;
}

function Summary({ label, status, text, command }: SummaryProps) {
  return (
    <div className="summary">
      <CheckIcon status={status} />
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
    <li data-testid="proof-step">
      <span className="medium">{title}</span>
      <code className="muted">{step.command}</code>
      <span className="soft">{exitText(step.exit)}</span>
      <span className="muted figures">{duration(step.duration_ms)}</span>
      <OutputButton run={run} name={step.output} title={title} />
    </li>
  );
}
