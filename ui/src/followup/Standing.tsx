// Where a pull request stands while no proposal waits, and what the user can do to it.

import { Check, CircleDashed, GitMerge, History, SlidersHorizontal, X } from "lucide-react";
import { useState } from "react";
import type { FollowView, RunView } from "../host";
import { Button } from "../kit/Button";
import { Loading, Notice } from "../kit/States";
import { send } from "../review/actions";
import { allows, isBusy, isFollowed } from "../run/facts";
import { RunStatus } from "../run/Status";
import { show } from "../state/nav";
import { Link } from "../text/Link";
import { Ticks } from "../text/Ticks";
import { HistoryDialog } from "./HistoryDialog";

const STATES = {
  failed: { Icon: X, tone: "red", rank: 0 },
  pending: { Icon: CircleDashed, tone: "blue", rank: 1 },
  passed: { Icon: Check, tone: "green", rank: 2 },
};

export function Standing({ run, follow }: { run: RunView; follow: FollowView }) {
  const [rewriting, setRewriting] = useState(false);
  const { round, stale } = follow;
  const checks = follow.checks.toSorted((a, b) => STATES[a.state].rank - STATES[b.state].rank);
  const warnings = run.warnings.filter(({ kind }) => kind === "left_behind" || kind === "unproved_head");
  const params = { run: run.id };
  return (
    <aside className="pane outgoing" data-testid="standing">
      <header className="bar">
        <h2 className="grow">{round ? `Round ${round.number}` : "Pull request"}</h2>
        <code className="muted" title={follow.head}>
          {follow.head.slice(0, 7)}
        </code>
      </header>
      <div className="scroll">
        <div className="round-summary stack">
          {isBusy(run) && <Loading>{run.blocker}</Loading>}
          {warnings.map(({ kind, text }) => (
            <Notice key={kind} tone="amber" testId={kind.replace("_", "-")}>
              <Ticks text={text} />
            </Notice>
          ))}
          {checks.length > 0 && (
            <ul className="round-files small" data-testid="pull-checks">
              <li className="soft medium">{stale ? "Checks, as last seen" : "Checks"}</li>
              {checks.map(({ id, kind, name, state, url, conclusion }) => {
                const { Icon, tone } = STATES[state];
                return (
                  <li key={`${kind}-${id}`} className="row run-status" data-state={state}>
                    <Icon className="toned" data-tone={stale ? "grey" : tone} />
                    <span className="grow clip soft">
                      <Link href={url ?? undefined}>{name}</Link>
                    </span>
                    <span className="muted">{conclusion?.replaceAll("_", " ") ?? state}</span>
                  </li>
                );
              })}
            </ul>
          )}
          <dl className="facts">
            <dt>Branch</dt>
            <dd>
              <code>{run.branch}</code>
            </dd>
            <dt>Into</dt>
            <dd>
              <code>{run.base}</code>
            </dd>
            <dt>Worktree</dt>
            <dd>{run.worktree ? <code>{run.worktree}</code> : "Cleaned up"}</dd>
          </dl>
        </div>
      </div>
      {isFollowed(run) && (
        <footer className="foot stack">
          {run.state === "in_review" && <RunStatus run={run} />}
          <div className="decision">
            {allows(run, "mark_ready") && (
              <Button
                look={run.next_action === "mark_ready" ? "primary" : "large"}
                data-testid="mark-ready"
                onClick={() => send("pulls.mark_ready", params)}
              >
                Mark #{run.pr_number} ready for review
              </Button>
            )}
            {!round && allows(run, "update_pull") && (
              <div className="row">
                <Button
                  className="stretch"
                  icon={<GitMerge />}
                  data-testid="update-branch"
                  onClick={() => send("pulls.update", params)}
                >
                  <span className="clip">Take in {run.base}</span>
                </Button>
                <Button
                  className="stretch"
                  icon={<History />}
                  data-testid="edit-history"
                  disabled={!allows(run, "edit_history")}
                  onClick={() => setRewriting(true)}
                >
                  Edit history…
                </Button>
              </div>
            )}
            <div className="row">
              <Button
                look="ghost"
                icon={<SlidersHorizontal />}
                onClick={() => show({ kind: "preferences", repo: run.repo })}
              >
                Standing permissions…
              </Button>
              <span className="grow" />
              {allows(run, "discard_round") && (
                <Button look="ghost" data-testid="discard-round" onClick={() => send("pulls.discard_round", params)}>
                  Discard round
                </Button>
              )}
            </div>
          </div>
        </footer>
      )}
      {rewriting && <HistoryDialog run={run} head={follow.head} onClose={() => setRewriting(false)} />}
    </aside>
  );
}
