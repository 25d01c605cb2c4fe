import { useState } from "react";
import { call, type ProposalView, type RunView } from "../host";
import { isBusy } from "../run/facts";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { openRun, useNav } from "../state/nav";
import { useAction } from "../state/queries";
import {
  approveShown,
  CHANGED,
  differences,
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
  if (seen === null && run.proposal !== null) setSeen(run.proposal);
  return { proposal: seen, set: setSeen };
}

export type Seen = ReturnType<typeof useSeen>;
export type Approval = ReturnType<typeof useApproval>;
type Wish = "save" | "approve" | "force" | "switch_log" | "hand_back";

export function useApproval(run: RunView, proposal: ProposalView, seen: Seen) {
  // What was typed for a comment must not turn up in the pull request that is proposed later.
  const place = proposal.destination.kind === "issue" ? `${run.id}/${proposal.label}` : run.id;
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

  const edit = async (edited: Partial<Words>) => {
    const { description: body, ...others } = edited;
    const saved = await call("runs.edit", { run: run.id, body, ...others });
    const wanted = { ...wordsOf(proposal), ...edited };
    if (saved.proposal && isRewording(saved.proposal, proposal, wanted)) seen.set(saved.proposal);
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
    if (screen.kind === "inbox" && screen.run === run.id) openRun(approved, "run");
  };
  const switchLog = async () => {
    const included = proposal.decision_log !== null;
    if (included) setLeftOut(words.decision_log.trim() || (proposal.decision_log ?? ""));
    await save(proposal, { ...wordsOf(proposal), decision_log: included ? "" : (leftOut ?? "") }, edit);
  };
  const handBack = async () => {
    const handed = await call("runs.hand_back", { run: run.id });
    const local = handed.proposal;
    const kept = (["tree", "parent", "commit_message"] as const).every((key) => local?.[key] === proposal[key]);
    if (kept && local?.destination.kind === "local_branch") seen.set(local);
    acceptRun(handed);
  };
  const unseen = proposal.digest !== seen.proposal?.digest;
  const sending = useAction(async (wish: Wish) => {
    if (unseen) throw CHANGED;
    if (wish === "save") await save(proposal, words, edit);
    else if (wish === "switch_log") await switchLog();
    else if (wish === "hand_back") await handBack();
    else await approveShown(proposal, words, { edit, approve: (digest) => approve(digest, wish === "force") });
  });

  return {
    words,
    setWord,
    revert: () => forget(fieldsOf(proposal)),
    sending,
    /** The text of a decision log that the user has left out. */
    leftOut: proposal.decision_log === null ? leftOut : undefined,
    edited: isEdited(proposal, words),
    /** What differs from the proposal that the user saw, if this is another. */
    changed: unseen && !sending.isPending ? differences(proposal, seen.proposal ?? proposal) : undefined,
    acknowledge: () => {
      sending.reset();
      seen.set(proposal);
    },
  };
}
