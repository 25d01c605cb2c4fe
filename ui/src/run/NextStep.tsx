// What a run that has stopped needs of the user, or how it ended.

import { ArrowUpRight } from "lucide-react";
import type { ReactNode } from "react";
import { type Ask, call, type RunView } from "../host";
import { Button } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Notice, ProblemNotice } from "../kit/States";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { useAction } from "../state/queries";
import { copy, toastProblem } from "../state/toasts";
import { Link } from "../text/Link";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { act, checkPull, discard } from "./actions";
import { awaitsApproval, isBusy, optionLabel, toneOf } from "./facts";
import { RunIcon } from "./Status";

export function NextStep({ run }: { run: RunView }) {
  if (isBusy(run)) return null;
  if (run.ask) return <Question run={run} ask={run.ask} />;
  const actions = endActions(run);
  if (run.error) return <ProblemNotice problem={run.error} testId="run-error" actions={actions} />;
  return (
    <Notice tone={toneOf(run)} icon={<RunIcon run={run} />} testId="run-end" actions={actions}>
      <p className="medium">
        <Ticks text={run.blocker} />
      </p>
      {run.discarded && <p className="small soft">The worktree is put away. Restoring brings it back whole.</p>}
      {run.next_action === "retry" && <p className="small soft">Its work is kept, and it can go on from here.</p>}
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
  const actions = [
    run.pr_url && (
      <Link key="pr" href={run.pr_url} className="button" testId="pr-link">
        Open pull request #{run.pr_number}
        <ArrowUpRight />
      </Link>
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
    run.next_action === "retry" && (
      <Button key="retry" data-testid="retry" onClick={() => act("retry", run)}>
        {run.state === "failed" ? "Retry" : "Go on"}
      </Button>
    ),
    run.state === "failed" && run.lane === "needs_you" && (
      <Button key="dismiss" data-testid="dismiss" onClick={() => act("dismiss", run)}>
        Dismiss
      </Button>
    ),
    run.discarded && (
      <Button key="restore" data-testid="restore" onClick={() => act("restore", run)}>
        Restore
      </Button>
    ),
  ].filter(Boolean);
  return actions.length > 0 ? actions : undefined;
}

function Question({ run, ask }: { run: RunView; ask: Ask }) {
  const answer = useAction((option: string) =>
    call("runs.answer", { run: run.id, option }).then(acceptRun, toastProblem),
  );
  const choose = (option: string) => {
    if (option === "discard" && ask.kind !== "question") discard(run);
    else if (!answer.isPending) answer.mutate(option);
  };
  useKeys(Object.fromEntries(ask.options.slice(0, 9).map((option, index) => [index + 1, () => choose(option)])));
  const actions = ask.options.map((option, index) => (
    <Button
      key={index}
      keys={index < 9 ? String(index + 1) : undefined}
      disabled={answer.isPending}
      data-testid="ask-option"
      data-option={option}
      onClick={() => choose(option)}
    >
      {optionLabel(ask, option)}
    </Button>
  ));
  if (awaitsApproval(run)) {
    actions.push(
      <Button key="review" keys="D" data-testid="open-review" onClick={() => openRun(run, "review")}>
        Review the change
      </Button>,
    );
  }
  return (
    <Notice tone="amber" icon={<RunIcon run={run} />} testId="ask" actions={actions.length > 0 && actions}>
      <h3>{run.blocker}</h3>
      <div className="ask-text">
        {ask.kind === "question" ? (
          <Markdown text={ask.text} />
        ) : (
          <p className="soft">
            <Ticks text={ask.text} />
          </p>
        )}
      </div>
    </Notice>
  );
}
