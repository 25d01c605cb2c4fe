import { useState } from "react";
import { call, type ProposalView, type RunView } from "../host";
import { isBusy, roundOf } from "../run/facts";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { openRun, useNav } from "../state/nav";
import { useAction } from "../state/queries";
import { toast } from "../state/toasts";
import {
  approveShown,
  CHANGED,
  differences,
  edits,
  type Field,
  fieldsOf,
  isEdited,
  isRewording,
  save,
  type Words,
  wordsOf,
} from "./approval";

/** The proposal that the user has been shown. Only their own edit, or their word, moves it on. */
export function useSeen(run: RunView) {
  const [seen, setSeen] = useState(run.proposal);
  const [round, setRound] = useState(roundOf(run));
  if (round !== roundOf(run)) {
    setRound(roundOf(run));
    setSeen(run.proposal);
  }
  if (seen === null && run.proposal !== null) setSeen(run.proposal);
  return { proposal: seen, set: setSeen };
}

export type Seen = ReturnType<typeof useSeen>;
export type Approval = ReturnType<typeof useApproval>;
type Intent = "save" | "approve" | "force" | "switch_log" | "hand_back";

/** Unsaved edits of what is sent beside the proposal's own words. */
export interface OtherEdits {
  edited: boolean;
  /** Gives the proposal that holds them and nothing else that is new, or throws. */
  save: () => Promise<ProposalView>;
  revert: () => void;
}

/** What was typed for a comment, a round or one attempt of a race must not turn up in another's text. */
function draftsPlace(run: RunView, proposal: ProposalView): string {
  const round = roundOf(run);
  if (proposal.destination.kind === "issue") return `${run.id}/${proposal.label}`;
  if (round) return `${run.id}/round-${round}`;
  const attempt = run.attempts.find(({ picked }) => picked);
  return attempt && attempt.rank !== 1 ? `${run.id}/attempt-${attempt.number}` : run.id;
}

export function useApproval(run: RunView, proposal: ProposalView, seen: Seen, others?: OtherEdits) {
  const round = roundOf(run);
  const place = draftsPlace(run, proposal);
  const drafts = {
    commit_message: useDraft(`${place}/commit_message`),
    title: useDraft(`${place}/title`),
    description: useDraft(`${place}/description`),
    decision_log: useDraft(`${place}/decision_log`),
  };
  const [leftOut, setLeftOut] = useDraft(`${place}/left_out`);
  const words = wordsOf(proposal);
  for (const field of fieldsOf(proposal)) words[field] = drafts[field][0] ?? words[field];
  if (proposal.decision_log === null) words.decision_log = "";
  const setWord = (field: Field, text: string | undefined) => drafts[field][1](text);
  const forget = (fields: readonly Field[]) => fields.forEach((field) => setWord(field, undefined));

  const editOf = (shown: ProposalView) => async (edited: Partial<Words>) => {
    const { description: body, ...rest } = edited;
    const saved = await call("runs.edit", { run: run.id, body, ...rest });
    const wanted = { ...wordsOf(shown), ...edited };
    if (saved.proposal && isRewording(saved.proposal, shown, wanted)) seen.set(saved.proposal);
    acceptRun(saved);
    forget(Object.keys(edited) as Field[]);
    // The repository's hooks read a new commit message, and may rewrite it.
    return (isBusy(saved) ? await call("runs.wait", { run: run.id }) : saved).proposal;
  };
  const approve = async (digest: string, force: boolean) => {
    const approved = await call("runs.approve", { run: run.id, digest, force });
    forget(fieldsOf(proposal));
    acceptRun(approved);
    const { screen } = useNav.getState();
    if (screen.kind === "inbox" && screen.run === run.id && !round) openRun(approved, "run");
  };
  const switchLog = async () => {
    const included = proposal.decision_log !== null;
    if (included) setLeftOut(words.decision_log.trim() || (proposal.decision_log ?? ""));
    await save(proposal, { ...wordsOf(proposal), decision_log: included ? "" : (leftOut ?? "") }, editOf(proposal));
  };
  const handBack = async () => {
    const handed = await call("runs.hand_back", { run: run.id });
    const local = handed.proposal;
    const kept = (["tree", "parent", "commit_message"] as const).every((key) => local?.[key] === proposal[key]);
    if (kept && local?.destination.kind === "local_branch") seen.set(local);
    acceptRun(handed);
  };
  const unseen = proposal.digest !== seen.proposal?.digest;
  const sending = useAction(async (intent: Intent) => {
    if (unseen) throw CHANGED;
    if (intent === "switch_log") return switchLog();
    if (intent === "hand_back") return handBack();
    const shown = others?.edited ? await others.save() : proposal;
    const [own, edit] = [{ ...wordsOf(shown), ...edits(proposal, words) }, editOf(shown)];
    if (intent === "save") await save(shown, own, edit);
    else await approveShown(shown, own, { edit, approve: (digest) => approve(digest, intent === "force") });
  });

  return {
    words,
    setWord,
    revert: () => {
      const undo = () => fieldsOf(proposal).forEach((field) => setWord(field, drafts[field][0]));
      if (isEdited(proposal, words)) toast({ message: "Reverted your edits to the text.", undo });
      forget(fieldsOf(proposal));
      others?.revert();
    },
    sending,
    /** The text of a decision log that the user has left out. */
    leftOut: proposal.decision_log === null ? leftOut : undefined,
    edited: isEdited(proposal, words) || Boolean(others?.edited),
    /** What differs from the proposal that the user saw, if this is another. */
    changed: unseen && !sending.isPending ? differences(proposal, seen.proposal ?? proposal) : undefined,
    acknowledge: () => {
      sending.reset();
      seen.set(proposal);
    },
  };
}
