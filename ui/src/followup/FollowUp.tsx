// A run's pull request: what came from GitHub, and beside it what Darn has drafted.

import { GitPullRequest } from "lucide-react";
import { Fragment } from "react";
import type { FollowView, RoundView, RunView } from "../host";
import { Fold } from "../kit/Fold";
import { useKeys } from "../kit/keys";
import { useKeptScroll } from "../kit/scroll";
import { Empty } from "../kit/States";
import { useNow } from "../kit/time";
import { Outgoing } from "../review/Outgoing";
import { useSeen } from "../review/useApproval";
import { Composer } from "../run/Composer";
import { allows } from "../run/facts";
import { NextStep } from "../run/NextStep";
import { RunBar } from "../run/RunBar";
import { useCall } from "../state/queries";
import { ago, count } from "../text/format";
import { Ticks } from "../text/Ticks";
import { Drafted, Held } from "./Drafted";
import { Head } from "./Head";
import { Lessons } from "./Lessons";
import { RoundSummary } from "./RoundSummary";
import { Source } from "./Source";
import { Standing } from "./Standing";
import { type Round, useRound } from "./useRound";

export function FollowUp({ run, follow }: { run: RunView; follow: FollowView }) {
  const { round, waiting, past } = follow;
  const proposal = round && run.proposal;
  const seen = useSeen(run);
  const editing = useRound(run, seen);
  const changes = useCall("runs.changes", { run: run.id, to: proposal?.tree }, { enabled: Boolean(proposal?.tree) });
  const setAside = waiting.filter(({ hold }) => hold === "set_aside");
  const held = waiting.filter(({ hold }) => hold !== "set_aside");
  const nextItem = (by: number) => () => {
    const rows = [...document.querySelectorAll<HTMLElement>(".item")];
    rows[Math.max(0, rows.findIndex((row) => row.contains(document.activeElement)) + by)]?.focus();
  };
  useKeys({ j: nextItem(1), k: nextItem(-1) });
  const heldRows = (items: typeof waiting) =>
    items.map((item) => (
      <article key={item.id} className="item" tabIndex={0} data-testid="waiting-item" data-hold={item.hold}>
        <Source item={item} base={run.base} />
        <Held run={run} item={item} />
      </article>
    ));

  return (
    <>
      <section className="pane" data-testid="follow-up" data-run={run.id} data-state={run.state}>
        <RunBar run={run} tab="follow_up" />
        <Head run={run} follow={follow} />
        <div ref={useKeptScroll(`follow-up/${run.id}/${round?.number}`)} className="scroll follow-up">
          {round && (
            <>
              <Columns left="On GitHub" right={run.stage === "publish" ? "Approved" : "Drafted here, not sent yet"} />
              <Items run={run} round={round} editing={editing} />
            </>
          )}
          {held.length > 0 && <Columns left="Not in a round yet" />}
          {heldRows(held)}
          <Lessons run={run} lessons={follow.lessons} />
          {!round && held.length === 0 && run.state === "in_review" && (
            <div>
              <Empty icon={<GitPullRequest />} title="Nothing to answer">
                Darn watches the pull request, also while this window is closed. A failed check, a comment or a conflict
                comes back as one round for you to approve.
              </Empty>
            </div>
          )}
          {setAside.length > 0 && (
            <div className="folded-items">
              <Fold label={`${count(setAside.length, "item")} set aside`} testId="set-aside">
                {heldRows(setAside)}
              </Fold>
            </div>
          )}
          {past.map((one) => (
            <Past key={one.number} run={run} round={one} follow={follow} />
          ))}
        </div>
        <div className="run-foot stack">
          {!proposal && (run.state !== "in_review" || run.error) && <NextStep run={run} />}
          {allows(run, "reply") && <Composer run={run} />}
        </div>
      </section>
      {proposal ? (
        <Outgoing
          run={run}
          proposal={proposal}
          seen={seen}
          diffShown={proposal.tree === "" || changes.data?.tree === proposal.tree}
          others={editing.edits}
        >
          {proposal.tree !== "" && <RoundSummary run={run} changes={changes} />}
        </Outgoing>
      ) : (
        <Standing run={run} follow={follow} />
      )}
    </>
  );
}

function Columns({ left, right }: { left: string; right?: string }) {
  return (
    <div className="item-columns small muted">
      <span>{left}</span>
      <span>{right}</span>
    </div>
  );
}

function Items({ run, round, editing }: { run: RunView; round: RoundView; editing?: Round }) {
  return round.items.map((item) => (
    <article
      key={item.id}
      className="item"
      tabIndex={0}
      data-testid={editing ? "item" : "past-item"}
      data-sort={item.sort ?? item.source.kind}
      data-included={item.included}
      onKeyDown={(event) => {
        if (event.key !== "x" || event.target !== event.currentTarget || !editing?.open) return;
        event.preventDefault();
        editing.change(item, { include: !item.included });
      }}
    >
      <Source item={item} base={run.base} />
      <Drafted run={run} item={item} editing={editing} />
    </article>
  ));
}

function Past({ run, round, follow }: { run: RunView; round: RoundView; follow: FollowView }) {
  const now = useNow();
  const unasked = follow.permission_uses.some((use) => use.round === round.number);
  const label = (
    <span className="clip">
      Round {round.number}, {ago(round.started_at, now)}: {count(round.items.length, "item")}
      {round.sent.length === 0 ? ", nothing sent" : unasked && ", sent on your standing permission"}
    </span>
  );
  return (
    <div className="folded-items">
      <Fold label={label} testId="past-round">
        <p className="small soft sent">
          {round.sent.map((sentence, index) => (
            <Fragment key={index}>
              <Ticks text={sentence} />{" "}
            </Fragment>
          ))}
        </p>
        <Items run={run} round={round} />
      </Fold>
    </div>
  );
}
