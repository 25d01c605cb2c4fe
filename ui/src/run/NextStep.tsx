// What a run that has stopped needs of the user, or how it ended.

import { ArrowUpRight } from "lucide-react";
import type { ReactNode } from "react";
import type { Code, RunView } from "../host";
import { Button } from "../kit/Button";
import { Notice, ProblemNotice } from "../kit/States";
import { HandBackButton } from "../review/Handback";
import { openRun, show } from "../state/nav";
import { copy } from "../state/toasts";
import { LinkButton } from "../text/Link";
import { Ticks } from "../text/Ticks";
import { act, checkPull, takeNextAction } from "./actions";
import { allows, endsInReport, isBusy, toneOf } from "./facts";
import { Question } from "./Question";
import { RunIcon } from "./Status";
import { Waiting } from "./Waiting";

/** Failures that another agent may not have. */
const AGENT_FAILURES: Code[] = ["agent_auth", "agent_crashed", "agent_needs_consent", "model_error", "no_agent"];

export function NextStep({ run }: { run: RunView }) {
  if (isBusy(run)) return <Waiting run={run} />;
  if (run.ask) return <Question key={run.ask.text} run={run} ask={run.ask} />;
  const actions = endActions(run);
  if (run.error) return <ProblemNotice problem={run.error} testId="run-error" actions={actions} />;
  return (
    <Notice tone={toneOf(run)} icon={<RunIcon run={run} />} testId="run-end" actions={actions}>
      <p className="medium">
        <Ticks text={run.blocker} />
      </p>
      {run.discarded && <p className="small soft">The worktree is put away. Restoring brings its work back.</p>}
      {allows(run, "retry") && <p className="small soft">Its work is kept, and it can go on from here.</p>}
      {run.commit && (
        <p className="small soft">
          Commit <code>{run.commit.slice(0, 7)}</code> on <code>{run.branch}</code> holds exactly what you approved.
        </p>
      )}
    </Notice>
  );
}

function endActions(run: RunView): ReactNode[] | undefined {
  const { branch } = run;
  const failure = allows(run, "retry") ? run.error?.code : undefined;
  const actions = [
    endsInReport(run) && (
      <Button key="report" keys="D" data-testid="open-review" onClick={() => openRun(run, "review")}>
        {run.kind === "verify" ? "See the proof" : "See the findings"}
      </Button>
    ),
    run.pr_url && (
      <LinkButton key="pr" href={run.pr_url} testId="pr-link">
        Open pull request #{run.pr_number}
        <ArrowUpRight />
      </LinkButton>
    ),
    run.next_action === "mark_ready" && (
      <Button key="ready" data-testid="mark-ready" onClick={() => takeNextAction(run)}>
        Mark it ready for review
      </Button>
    ),
    run.state === "in_review" && (
      <Button key="sync" look="ghost" data-testid="sync-run" onClick={() => checkPull(run)}>
        Check GitHub now
      </Button>
    ),
    run.commit && !run.pr_url && branch && (
      <Button key="copy" onClick={() => copy(branch)}>
        Copy the branch name
      </Button>
    ),
    allows(run, "retry") && (
      <Button key="retry" data-testid="retry" onClick={() => act("retry", run)}>
        {run.state === "failed" ? "Retry" : "Go on"}
      </Button>
    ),
    run.error && run.handback && <HandBackButton key="hand-back" run={run} />,
    failure === "setup_failed" && allows(run, "set_commands") && (
      <Button key="commands" onClick={() => openRun(run, "details")}>
        Correct the commands
      </Button>
    ),
    failure === "agent_needs_consent" && (
      <Button key="consent" data-testid="consent" onClick={() => show({ kind: "preferences", repo: run.repo })}>
        Allow its sign-in…
      </Button>
    ),
    failure && AGENT_FAILURES.includes(failure) && allows(run, "handoff") && (
      <Button key="handoff" onClick={() => show({ kind: "handoff", run: run.id })}>
        Hand to another agent…
      </Button>
    ),
    allows(run, "dismiss") && (
      <Button key="dismiss" data-testid="dismiss" onClick={() => act("dismiss", run)}>
        Dismiss
      </Button>
    ),
    allows(run, "restore") && (
      <Button key="restore" data-testid="restore" onClick={() => act("restore", run)}>
        Restore
      </Button>
    ),
  ].filter(Boolean);
  return actions.length > 0 ? actions : undefined;
}
