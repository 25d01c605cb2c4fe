// Everything that would leave Darn, and the button that sends it.

import { type ReactNode, useState } from "react";
import { type Ask, call, type Choice, type ProposalView, type RunView, type Topic } from "../host";
import { Button } from "../kit/Button";
import { followsTyping, useKeys } from "../kit/keys";
import { useKeptScroll } from "../kit/scroll";
import { Loading, Notice, ProblemNotice } from "../kit/States";
import { discard } from "../run/actions";
import { allows, isBusy, isProposing, roundOf } from "../run/facts";
import { NextStep } from "../run/NextStep";
import { describeChoice } from "../run/options";
import { RunStatus } from "../run/Status";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { capitalise, listed, plainOutput } from "../text/format";
import { Ticks } from "../text/Ticks";
import { send } from "./actions";
import { sendLabel } from "./comments";
import { Confirm, HandBackDialog } from "./Dialogs";
import { SecondStep, VerdictLine, verdictOf } from "./SecondStep";
import { type OtherEdits, type Seen, useApproval } from "./useApproval";
import { Wording } from "./Wording";

/** What a forced approval overrides, as it follows "Publish despite". */
const OBJECTIONS: Partial<Record<Topic, string>> = {
  proof_fails: "the failed proof",
  hooks: "the hooks",
  conflict: "the conflict markers",
};

/** What the approve button says when approval is refused. */
const REFUSALS: Partial<Record<Topic, string>> = {
  secret: "A secret blocks publishing",
  filter: "A git filter blocks publishing",
};

/** Why the option is offered. Shown in place of the ask's text, which repeats the proof panel. */
const REASONS: Partial<Record<Choice, string>> = {
  tests_changed_on_purpose: "The change alters old tests, as the proof shows.",
  update_base: "The base branch has moved.",
};

/** Labels that differ from the usual ones beside a proposal. */
const LABELS: Partial<Record<Choice, string>> = {
  update_base: "Update and prove again",
  not_a_secret: "It is not a secret…",
};

interface Props {
  run: RunView;
  proposal: ProposalView;
  seen: Seen;
  /** The diff on screen is this proposal's. */
  diffShown: boolean;
  /** How many line comments are not sent yet. */
  comments?: number;
  /** Absent when there is no agent to ask. */
  onAsk?: () => void;
  others?: OtherEdits;
  /** Shown above the words. */
  children?: ReactNode;
}

export function Outgoing({ run, proposal, seen, diffShown, comments = 0, onAsk, others, children }: Props) {
  const approval = useApproval(run, proposal, seen, others);
  const round = roundOf(run);
  const { sending, changed } = approval;
  const [dialog, setDialog] = useState<"force" | "second_step" | "hand_back">();
  const close = () => setDialog(undefined);
  const { destination } = proposal;
  const ask = isProposing(run) ? run.ask : null;
  const objection = ask && proposal.approval === "forced" && (OBJECTIONS[ask.topic] ?? "the objection");
  const refusal = ask && proposal.approval === "refused" ? (REFUSALS[ask.topic] ?? run.blocker) : undefined;
  const ready = ask !== null && !changed && !sending.isPending;
  const canApprove = ready && diffShown && refusal === undefined;
  const verdict = verdictOf(run, proposal);
  const lacksProof = verdict !== undefined && verdict !== "proven";
  const approve = () => {
    if (objection) setDialog("force");
    else if (lacksProof || followsTyping()) setDialog("second_step");
    else sending.mutate("approve");
  };
  // A question about one proposal must not come back for the next.
  if (!canApprove && (dialog === "force" || dialog === "second_step")) close();
  const sendsComments = comments > 0 && onAsk !== undefined;
  const canHandBack = proposal.tree !== "";
  useKeys({
    "ctrl+enter": sendsComments ? onAsk : canApprove && approve,
    h: ask !== null && canHandBack && (() => setDialog("hand_back")),
  });
  const sent = !round && (run.commit !== null || run.state === "in_review" || run.state === "done");

  return (
    <aside className="pane outgoing" data-testid="proposal" data-digest={proposal.digest} data-tree={proposal.tree}>
      <header className="bar">
        <h2 className="grow">{sent ? "What was sent" : "What will be sent"}</h2>
        <span className="small muted" title={proposal.digest}>
          {round ? `Round ${round} ·` : "Proposal"} <code>{proposal.digest.slice(0, 7)}</code>
        </span>
      </header>
      <div ref={useKeptScroll(`${run.id}/outgoing`)} className="scroll">
        {children}
        <Wording proposal={proposal} approval={approval} open={allows(run, "edit")} />
      </div>
      <footer className="foot stack">
        {ask && <Options key={proposal.digest} run={run} ask={ask} />}
        {ask && approval.edited && (
          <div className="row small">
            <span className="grow soft">Approving includes your edits.</span>
            <Button look="ghost" disabled={sending.isPending} onClick={approval.revert}>
              Revert
            </Button>
            <Button data-testid="save-edits" disabled={!ready} onClick={() => sending.mutate("save")}>
              Save
            </Button>
          </div>
        )}
        {ask && changed ? (
          <Changed parts={changed} stopped={sending.isError} onRead={approval.acknowledge} />
        ) : (
          // The ask above already says that the hooks refuse.
          sending.error?.code !== "hooks_failed" && <ProblemNotice problem={sending.error} />
        )}
        <ol className="effects small" aria-label="What approving does" data-testid="actions">
          {tallied(proposal.actions).map((action) => (
            <li key={action}>
              <Ticks text={action} />
            </li>
          ))}
          {"login" in destination && (
            <li className="effects-account muted">
              {destination.login ? `As ${destination.login}` : "Nobody is signed in to GitHub"}
            </li>
          )}
        </ol>
        {ask ? (
          <div className="decision">
            {sendsComments && (
              <Button look="primary" keys="Ctrl Enter" data-testid="send-comments" onClick={onAsk}>
                {sendLabel(comments)}
              </Button>
            )}
            {verdict && <VerdictLine verdict={verdict} />}
            <Button
              look={sendsComments || proposal.approval !== "plain" ? "large" : "primary"}
              keys={sendsComments || refusal ? undefined : "Ctrl Enter"}
              data-testid="approve"
              paletteFocusNote="Approve, with one more Enter"
              busy={sending.isPending}
              disabled={!canApprove}
              onClick={approve}
              // The palette puts the focus here while its Enter may still be held.
              onKeyDown={(event) => event.repeat && event.key === "Enter" && event.preventDefault()}
            >
              {refusal ?? (objection ? `Publish despite ${objection}…` : proposal.label + (lacksProof ? "…" : ""))}
            </Button>
            <div className="row">
              {round && proposal.tree !== "" && (
                <Button className="stretch" keys="D" data-testid="open-review" onClick={() => openRun(run, "review")}>
                  Read the full diff
                </Button>
              )}
              {onAsk && (
                <Button className="stretch" keys="R" data-testid="ask-changes" onClick={onAsk}>
                  Ask for changes
                </Button>
              )}
              {canHandBack && !round && (
                <Button
                  look="ghost"
                  title="Hand back (H)"
                  data-testid="hand-back"
                  onClick={() => setDialog("hand_back")}
                >
                  Hand back
                </Button>
              )}
              {allows(run, "discard_round") && (
                <Button
                  look="ghost"
                  data-testid="discard-round"
                  onClick={() => send("pulls.discard_round", { run: run.id })}
                >
                  Discard round
                </Button>
              )}
              {!round && allows(run, "discard") && (
                <Button look="ghost" data-testid="discard" onClick={() => discard(run)}>
                  Discard run
                </Button>
              )}
            </div>
          </div>
        ) : isBusy(run) ? (
          <RunStatus run={run} />
        ) : (
          <NextStep run={run} />
        )}
      </footer>
      {dialog === "force" && canApprove && objection && (
        <Confirm
          title={`Publish despite ${objection}?`}
          testId="force-dialog"
          text={ask.text}
          label={`${proposal.label} anyway`}
          confirmId="approve-force"
          onClose={close}
          onConfirm={() => sending.mutate("force")}
        />
      )}
      {dialog === "second_step" && canApprove && !objection && (
        <SecondStep run={run} proposal={proposal} onClose={close} onConfirm={() => sending.mutate("approve")} />
      )}
      {dialog === "hand_back" && (
        <HandBackDialog
          run={run}
          onBranch={ready && allows(run, "hand_back") ? () => sending.mutate("hand_back") : undefined}
          onClose={close}
        />
      )}
    </aside>
  );
}

/** Lists a repeated action once, with its count. */
function tallied(actions: string[]): string[] {
  return [...new Set(actions)].map((action) => {
    const times = actions.filter((other) => other === action).length;
    return times > 1 ? `${action} (${times === 2 ? "Twice" : `${times} times`}.)` : action;
  });
}

/** Holds the proposal's place while the next one is made, so that the diff does not jump. */
export function Pending({ run }: { run: RunView }) {
  return (
    <aside className="pane outgoing" data-testid="proposal-pending">
      <header className="bar">
        <h2>What will be sent</h2>
      </header>
      <div className="padded stack">
        <Loading>{run.blocker}</Loading>
        <p className="small muted">The next proposal shows here once Darn has proved it.</p>
      </div>
    </aside>
  );
}

function Changed({ parts, stopped, onRead }: { parts: string[]; stopped: boolean; onRead: () => void }) {
  useKeys({ y: onRead });
  const action = (
    <Button keys="Y" data-testid="accept-change" onClick={onRead}>
      I have read the new one
    </Button>
  );
  return (
    <Notice tone="amber" testId="proposal-changed" actions={action}>
      <p className="medium">This is a new proposal{stopped && ", so nothing was published"}.</p>
      {parts.length > 0 && <p className="small soft">{capitalise(listed(parts))} changed.</p>}
    </Notice>
  );
}

/** What blocks the proposal, and the options that the run offers. Discarding has its own button. */
function Options({ run, ask }: { run: RunView; ask: Ask }) {
  const [doubting, setDoubting] = useState(false);
  const options = ask.choices.filter((option) => option !== "discard" && option !== "discard_round");
  const answer = useAction(async (option: Choice) => {
    const answered = await call("runs.answer", { run: run.id, option }).catch(toastProblem);
    if (answered) acceptRun(answered);
    if (answered && (option === "back" || option === "try_again")) openRun(answered, "run");
  });
  const choose = (option: Choice) => {
    if (option === "not_a_secret") setDoubting(true);
    else if (!answer.isPending) answer.mutate(option);
  };
  useKeys(Object.fromEntries(options.map((option, index) => [index + 1, () => choose(option)])));
  if (options.length === 0) return null;
  const buttons = options.map((option, index) => (
    <Button
      key={option}
      keys={String(index + 1)}
      disabled={answer.isPending}
      data-testid="ask-option"
      data-option={option}
      onClick={() => choose(option)}
    >
      {LABELS[option] ?? describeChoice(ask.topic, option).label}
    </Button>
  ));
  if (options.includes("back")) {
    return (
      <div className="row small" data-testid="ask">
        <span className="grow soft">{ask.text}</span>
        {buttons}
      </div>
    );
  }
  return (
    <Notice tone={ask.topic === "proposal" ? "amber" : "red"} testId="ask" actions={buttons}>
      <p className="small objection">
        <Ticks text={options.flatMap((option) => REASONS[option] ?? []).join(" ") || plainOutput(ask.text)} />
      </p>
      {doubting && (
        <Confirm
          title="Is this safe to publish?"
          testId="secret-dialog"
          text={`${ask.text}\n\nA key that has been pushed once must be revoked, even if the commit is removed.`}
          label="It is not a secret"
          confirmId="confirm-not-secret"
          onClose={() => setDoubting(false)}
          onConfirm={() => answer.mutate("not_a_secret")}
        />
      )}
    </Notice>
  );
}
