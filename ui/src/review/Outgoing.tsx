// Everything that would leave Darn, and the button that sends it.

import { useRef, useState } from "react";
import type { ProposalView, RunView } from "../host";
import { Button, Tabs } from "../kit/Button";
import { Fold } from "../kit/Fold";
import { useKeys } from "../kit/keys";
import { Notice, ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { discard } from "../run/actions";
import { awaitsApproval } from "../run/facts";
import { NextStep } from "../run/NextStep";
import { RunStatus } from "../run/Status";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { AskForChanges, ConfirmForce } from "./Dialogs";
import { useApproval, type useSeen } from "./useApproval";

const VIEWS = [
  { value: "text", label: "Text" },
  { value: "preview", label: "Preview" },
];

interface Props {
  run: RunView;
  proposal: ProposalView;
  seen: ReturnType<typeof useSeen>;
  /** The diff on screen is this proposal's. */
  diffShown: boolean;
}

export function Outgoing({ run, proposal, seen, diffShown }: Props) {
  const approval = useApproval(run, proposal, seen);
  const { sending } = approval;
  const [dialog, setDialog] = useState<"changes" | "force">();
  const [view, setView] = useState("text");
  const firstField = useRef<HTMLTextAreaElement>(null);
  const open = awaitsApproval(run);
  const words = open ? approval.words : { ...proposal, commit_message: proposal.commit_message.trimEnd() };
  const readOnly = !open || sending.isPending;
  const failed = (run.proof?.verdict ?? "failed") === "failed";
  const canApprove = open && diffShown && !approval.changed && !sending.isPending;
  const approve = () => (failed ? setDialog("force") : sending.mutate("approve"));
  useKeys({
    "ctrl+enter": canApprove && approve,
    e: open && (() => firstField.current?.focus()),
    r: open && (() => setDialog("changes")),
  });

  return (
    <aside className="pane outgoing" data-testid="proposal" data-digest={proposal.digest} data-tree={proposal.tree}>
      <header className="bar">
        <h2 className="grow">{run.commit ? "What was sent" : "What will be sent"}</h2>
        <span className="small muted" title={proposal.digest}>
          Proposal <code>{proposal.digest.slice(0, 7)}</code>
        </span>
      </header>
      <div className="scroll">
        <div className="padded outgoing-words">
          <div className="row">
            <h3 className="grow">Commit message</h3>
            {open && <kbd>E</kbd>}
          </div>
          <TextArea
            ref={firstField}
            className="field commit-message"
            aria-label="Commit message"
            data-testid="commit-message"
            readOnly={readOnly}
            value={words.commit_message}
            onChange={approval.setMessage}
          />
          {proposal.destination.kind === "pull_request" && (
            <>
              <div className="row">
                <h3 className="grow">Pull request</h3>
                <Tabs label="The description" testId="pr-view" value={view} options={VIEWS} onChange={setView} />
              </div>
              <div className="field pull-text">
                <TextArea
                  className="medium"
                  aria-label="Pull request title"
                  data-testid="pr-title"
                  readOnly={readOnly}
                  value={words.title}
                  onChange={(text) => approval.setTitle(text.replaceAll("\n", ""))}
                />
                {view === "preview" ? (
                  <div className="small">
                    <Markdown text={words.description} />
                  </div>
                ) : (
                  <TextArea
                    className="small soft"
                    aria-label="Pull request description"
                    data-testid="pr-description"
                    readOnly={readOnly}
                    value={words.description}
                    onChange={approval.setDescription}
                  />
                )}
                <Fold label="Proof receipt, written by Darn" testId="receipt">
                  <Markdown text={proposal.receipt} />
                </Fold>
              </div>
            </>
          )}
        </div>
      </div>
      <footer className="foot stack">
        {open && approval.edited && (
          <div className="row small">
            <span className="grow soft">Approving includes your edits.</span>
            <Button look="ghost" disabled={sending.isPending} onClick={approval.revert}>
              Revert
            </Button>
            <Button
              data-testid="save-edits"
              disabled={sending.isPending || approval.changed}
              onClick={() => sending.mutate("save")}
            >
              Save
            </Button>
          </div>
        )}
        {open && approval.changed ? (
          <Notice
            tone="amber"
            testId="proposal-changed"
            actions={
              <Button data-testid="accept-change" onClick={approval.acknowledge}>
                I have read the new one
              </Button>
            }
          >
            <p className="medium">The proposal changed while it was open.</p>
            <p className="small soft">This screen now shows the new one.</p>
          </Notice>
        ) : (
          <ProblemNotice problem={sending.error} />
        )}
        <ol className="small">
          {proposal.actions.map((action) => (
            <li key={action}>
              <Ticks text={action} />
            </li>
          ))}
        </ol>
        {open ? (
          <div className="decision">
            <Button
              look={failed ? "large" : "primary"}
              keys="Ctrl Enter"
              data-testid="approve"
              busy={sending.isPending}
              disabled={!canApprove}
              onClick={approve}
            >
              {failed ? "Publish with a failed proof…" : proposal.label}
            </Button>
            <Button keys="R" data-testid="ask-changes" onClick={() => setDialog("changes")}>
              Ask for changes
            </Button>
            <Button look="ghost" data-testid="discard" onClick={() => discard(run)}>
              Discard run
            </Button>
          </div>
        ) : run.lane === "working" ? (
          <RunStatus run={run} />
        ) : (
          <NextStep run={run} />
        )}
      </footer>
      {dialog === "changes" && <AskForChanges run={run} onClose={() => setDialog(undefined)} />}
      {dialog === "force" && canApprove && (
        <ConfirmForce
          reasons={run.proof?.reasons ?? []}
          label={proposal.label}
          onClose={() => setDialog(undefined)}
          onConfirm={() => {
            setDialog(undefined);
            sending.mutate("force");
          }}
        />
      )}
    </aside>
  );
}
