import { FileDiff } from "lucide-react";
import { useState } from "react";
import type { RunView } from "../host";
import { Empty, Loaded, Notice } from "../kit/States";
import { RunBar } from "../run/RunBar";
import { RunStatus, Stitches } from "../run/Status";
import { useCall } from "../state/queries";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { Diff } from "./Diff";
import { Outgoing } from "./Outgoing";
import { ProofPanel } from "./ProofPanel";
import { useSeen } from "./useApproval";
import "./review.css";
import "./diff.css";

export function Review({ run }: { run: RunView }) {
  const { proof, proposal } = run;
  const [scroller, setScroller] = useState<HTMLElement | null>(null);
  const seen = useSeen(run);
  const changes = useCall(
    "runs.changes",
    { run: run.id },
    {
      version: proposal?.tree ?? run.updated_at,
      // While the agent works, the last list stays until the next has come. A proposal shows no other's.
      placeholderData: (previous) => (proposal ? undefined : previous),
    },
  );
  const warnings = [...new Set([...run.warnings, ...(proof?.warnings ?? [])].map(({ text }) => text))];
  return (
    <>
      <section className="pane" data-testid="review" data-run={run.id} data-state={run.state}>
        <RunBar run={run} tab="review" />
        <div ref={setScroller} className="scroll review" tabIndex={0}>
          <div className="review-head stack">
            <div className="row">
              <h1 className="grow">{run.title}</h1>
              <RunStatus run={run} />
              <Stitches run={run} />
            </div>
            {proof && <ProofPanel run={run.id} proof={proof} />}
            {warnings.length > 0 && (
              <Notice tone="amber" testId="warnings">
                {warnings.map((text) => (
                  <p key={text}>
                    <Ticks text={text} />
                  </p>
                ))}
              </Notice>
            )}
            {run.analysis && (
              <div className="cause" data-testid="root-cause">
                <div className="small">
                  <h3>Root cause</h3>
                  <span className="muted">In the agent's words</span>
                </div>
                <Markdown text={run.analysis.root_cause} />
              </div>
            )}
          </div>
          <Loaded query={changes} waiting="Listing the changed files" className="padded">
            {({ tree, files }) =>
              tree === null || files.length === 0 ? (
                <div>
                  <Empty icon={<FileDiff />} title="No changes yet">
                    Changes show here after each of the agent's turns.
                  </Empty>
                </div>
              ) : (
                scroller && (
                  <Diff
                    key={tree}
                    run={run.id}
                    tree={tree}
                    files={files}
                    testFiles={proof?.split.test_files ?? []}
                    scroller={scroller}
                  />
                )
              )
            }
          </Loaded>
        </div>
      </section>
      {proposal && (
        <Outgoing run={run} proposal={proposal} seen={seen} diffShown={changes.data?.tree === proposal.tree} />
      )}
    </>
  );
}
