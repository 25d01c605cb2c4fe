import { FileDiff, History, Trash2 } from "lucide-react";
import { useState } from "react";
import type { RunView } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { useKeys } from "../kit/keys";
import { useScreenCommands } from "../kit/screenCommands";
import { useKeptScroll } from "../kit/scroll";
import { Empty, Loaded } from "../kit/States";
import { allows, isBusy } from "../run/facts";
import { NextStep } from "../run/NextStep";
import { RunBar } from "../run/RunBar";
import { RunStatus, Stitches } from "../run/Status";
import { openRun } from "../state/nav";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { Change } from "./Change";
import { sendLabel } from "./comments";
import { AskForChanges } from "./Dialogs";
import { Outgoing, Pending } from "./Outgoing";
import { ProofPanel } from "./ProofPanel";
import { Report, ReportLine } from "./Report";
import { RunWarnings } from "./RunWarnings";
import { diffCommands } from "./shortcuts";
import { useSeen } from "./useApproval";
import { useChanges } from "./useChanges";
import { useComments } from "./useComments";
import { useDrop } from "./useDrop";

export function Review({ run }: { run: RunView }) {
  const { proof, review } = run;
  // A round is approved beside its replies.
  const round = run.follow_up?.round;
  const proposal = round ? null : run.proposal;
  const [scroller, setScroller] = useState<HTMLElement | null>(null);
  const keptScroll = useKeptScroll(`${run.id}/review`, setScroller);
  const [dialog, setDialog] = useState<"changes" | "report">();
  const close = () => setDialog(undefined);
  const seen = useSeen(run);
  const changes = useChanges(run);
  const { query, sides, since } = changes;
  const comments = useComments(run.id, changes.wholeSides);
  const drops = useDrop(run);

  const wordsOnly = proposal?.tree === "";
  const listens = allows(run, "reply") && run.ask?.kind !== "permission" && !wordsOnly;
  const ask = listens ? () => setDialog("changes") : undefined;
  const unsent = listens ? comments.written.length : 0;
  // An audit has no diff until something is repaired, so its report takes the diff's place.
  const reportOnly = review !== null && !since && query.data?.files.length === 0;
  const openReport = review && !reportOnly ? () => setDialog("report") : undefined;
  // The status of a finished run is green, whatever the verdict below it says.
  const concluded = run.state === "done" && run.commit === null && (review !== null || proof !== null);
  const pending = !round && seen.proposal !== null && (isBusy(run) || drops.undoing);
  useScreenCommands(diffCommands);
  useKeys({
    r: ask,
    "shift+f": openReport,
    l: changes.canCompare && changes.toggleSince,
    u: drops.last !== undefined && drops.undo,
  });

  const diff = (
    <Loaded query={query} waiting="Listing the changed files" className="padded">
      {(list) =>
        reportOnly ? (
          <Report run={run} review={review} />
        ) : !sides || list.files.length === 0 ? (
          <div>
            <Empty icon={<FileDiff />} title={isBusy(run) ? "No changes yet" : "No changes"}>
              {isBusy(run) && run.kind !== "verify" && "Changes show here after each of the agent's turns."}
            </Empty>
          </div>
        ) : (
          scroller && (
            <Change
              run={run}
              sides={sides}
              list={list}
              changes={changes}
              comments={comments}
              takesComments={listens}
              onDrop={drops.drop}
              onReport={() => setDialog("report")}
              scroller={scroller}
            />
          )
        )
      }
    </Loaded>
  );

  return (
    <>
      <section className="pane" data-testid="review" data-run={run.id} data-state={run.state}>
        <RunBar run={run} tab="review" />
        <div ref={keptScroll} className="scroll review" tabIndex={0}>
          <div className="review-head stack">
            <div className="row">
              <h1 className="grow">{run.title}</h1>
              {!concluded && <RunStatus run={run} />}
              <Stitches run={run} />
            </div>
            {proof && <ProofPanel run={run} proof={proof} />}
            <RunWarnings run={run} />
            {run.analysis && (
              <div className="cause" data-testid="root-cause">
                <div className="small">
                  <h3>Root cause</h3>
                  <span className="muted">In the agent's words</span>
                </div>
                <Markdown text={run.analysis.root_cause} />
              </div>
            )}
            {review && openReport && <ReportLine review={review} onOpen={openReport} />}
          </div>
          {wordsOnly ? (
            <div>
              <Empty icon={<FileDiff />} title="No code goes with this proposal">
                Only the words on the right are sent.
              </Empty>
            </div>
          ) : (
            diff
          )}
        </div>
        {since && (
          <div className="review-foot row small" data-testid="since-note">
            <History className="muted" />
            <span className="grow soft">This is only what changed since you last looked, not the whole change.</span>
            <Button keys="L" onClick={changes.toggleSince}>
              Show all
            </Button>
          </div>
        )}
        {drops.last && (
          <div className="review-foot row small" data-testid="dropped">
            <Trash2 className="muted" />
            <span className="grow clip soft">
              <Ticks text={`You dropped ${drops.last}.`} />
            </span>
            <Button keys="U" data-testid="undo-drop" onClick={drops.undo}>
              Undo
            </Button>
          </div>
        )}
        {round && (
          <div className="review-foot row small">
            <span className="grow soft">These are the changes of round {round.number}.</span>
            <Button keys="D" data-testid="back-to-round" onClick={() => openRun(run, "follow_up")}>
              Back to the round
            </Button>
          </div>
        )}
        {!round && !proposal && !pending && (run.ask || run.error) && (
          <div className="review-foot">
            <NextStep run={run} />
          </div>
        )}
        {unsent > 0 && (!proposal || isBusy(run)) && (
          <div className="review-foot row actions">
            <Button look="primary" keys="R" data-testid="send-comments" onClick={ask}>
              {sendLabel(unsent)}
            </Button>
          </div>
        )}
      </section>
      {proposal ? (
        <Outgoing
          run={run}
          proposal={proposal}
          seen={seen}
          diffShown={wordsOnly || (sides?.tree === proposal.tree && !query.isPlaceholderData)}
          comments={unsent}
          onAsk={ask}
        />
      ) : (
        pending && <Pending run={run} />
      )}
      {dialog === "changes" && <AskForChanges run={run} comments={comments} onClose={close} />}
      {dialog === "report" && review && (
        <Dialog title="Review report" testId="report-dialog" look="wide" onClose={close}>
          <Report run={run} review={review} />
        </Dialog>
      )}
    </>
  );
}
