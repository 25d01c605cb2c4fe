import {
  ArrowUpRight,
  Check,
  CircleDashed,
  CircleHelp,
  MessageSquare,
  RefreshCw,
  TriangleAlert,
  X,
} from "lucide-react";
import type { ReactNode } from "react";
import { call, type FollowView, type RunView } from "../host";
import { IconButton } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { ProblemNotice, type Tone } from "../kit/States";
import { useNow } from "../kit/time";
import { isFollowed } from "../run/facts";
import { LaneIcon, RunStatus, Stages } from "../run/Status";
import { acceptRun } from "../state/live";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { ago, count, listed } from "../text/format";
import { LinkButton } from "../text/Link";

export function Head({ run, follow }: { run: RunView; follow: FollowView }) {
  const now = useNow();
  const { stale, synced_at: syncedAt, approved_by: approvers, changes_requested_by: objectors } = follow;
  const open = isFollowed(run);
  const sync = useAction(() =>
    call("runs.sync", { run: run.id }).then((runs) => runs.forEach(acceptRun), toastProblem),
  );
  useKeys({ s: open && !sync.isPending && (() => sync.mutate()) });
  const age = syncedAt === null ? "Not synced" : `${stale ? "Out of date: synced" : "Synced"} ${ago(syncedAt, now)}`;
  return (
    <div className="run-head pull-head">
      <div className="row">
        <h1 title={follow.title}>{follow.title}</h1>
        <span className="grow muted figures">PR #{run.pr_number}</span>
        <LinkButton href={run.pr_url ?? undefined} look="ghost" testId="pr-link">
          Open on GitHub
          <ArrowUpRight />
        </LinkButton>
      </div>
      <div className="row wrap small soft" data-testid="pull-facts">
        {open ? (
          <>
            <span className="run-status toned" data-tone="violet">
              <LaneIcon lane="in_review" />
              {follow.draft ? "Draft" : "In review"}
            </span>
            <Checks follow={follow} />
            {follow.conflicts.length > 0 && (
              <Fact tone="amber" icon={<TriangleAlert />}>
                Conflicts with {run.base}
              </Fact>
            )}
            {follow.open_threads > 0 && (
              <Fact icon={<MessageSquare />}>{count(follow.open_threads, "open thread")}</Fact>
            )}
            {objectors.length > 0 && (
              <Fact tone="amber" icon={<TriangleAlert />}>
                Changes requested by {listed(objectors)}
              </Fact>
            )}
            {approvers.length > 0 && (
              <Fact tone={stale ? "grey" : "green"} icon={<Check />}>
                Approved by {listed(approvers)}
              </Fact>
            )}
            <span className="grow" />
            <span className="run-status toned" data-tone={stale ? "amber" : "grey"} data-testid="synced">
              {age}
              <IconButton
                label="Ask GitHub now"
                keys="S"
                icon={<RefreshCw />}
                data-testid="sync-run"
                busy={sync.isPending}
                onClick={() => sync.mutate()}
              />
            </span>
          </>
        ) : (
          <RunStatus run={run} />
        )}
      </div>
      {open && <ProblemNotice problem={stale} tone="amber" testId="stale" />}
      {follow.round && <Stages run={run} />}
    </div>
  );
}

function Fact({ tone = "grey", icon, children }: { tone?: Tone; icon: ReactNode; children: ReactNode }) {
  return (
    <span className="run-status pull-fact" data-tone={tone}>
      {icon}
      <span className="clip">{children}</span>
    </span>
  );
}

function Checks({ follow: { ci, checks } }: { follow: FollowView }) {
  const share = (state: string) =>
    `${checks.filter((one) => one.state === state).length} of ${count(checks.length, "check")}`;
  const [tone, icon, text] = (
    {
      failed: ["red", <X key={ci} />, `${share("failed")} failed`],
      pending: ["blue", <CircleDashed key={ci} />, `${share("pending")} running`],
      passed: ["green", <Check key={ci} />, `${count(checks.length, "check")} passed`],
      none: ["grey", <CircleDashed key={ci} />, "No checks yet"],
      unknown: ["grey", <CircleHelp key={ci} />, "Checks unknown"],
    } as const
  )[ci];
  return (
    <Fact tone={tone} icon={icon}>
      {text}
    </Fact>
  );
}
