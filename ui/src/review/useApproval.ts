import { useState } from "react";
import { call, type ProposalView, type RunView } from "../host";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { useAction } from "../state/queries";
import { approveShown, CHANGED, isEdited, isRewording, save, type Words } from "./approval";

/** `seen` is the digest that the user has been shown. Only their own edit, or their word, moves it on. */
export function useSeen(run: RunView) {
  const digest = run.proposal?.digest;
  const [seen, setSeen] = useState(digest);
  if (seen === undefined && digest !== undefined) setSeen(digest);
  return { digest: seen, set: setSeen };
}

export function useApproval(run: RunView, proposal: ProposalView, seen: ReturnType<typeof useSeen>) {
  const [message, setMessage] = useDraft(`${run.id}/commit_message`);
  const [title, setTitle] = useDraft(`${run.id}/title`);
  const [description, setDescription] = useDraft(`${run.id}/description`);
  const words: Words = {
    commit_message: message ?? proposal.commit_message.trimEnd(),
    title: title ?? proposal.title,
    description: description ?? proposal.description,
  };
  const revert = () => [setMessage, setTitle, setDescription].forEach((set) => set(undefined));

  const edit = async ({ description: body, ...others }: Partial<Words>) => {
    const saved = await call("runs.edit", { run: run.id, body, ...others });
    if (saved.proposal && isRewording(saved.proposal, proposal, words)) seen.set(saved.proposal.digest);
    acceptRun(saved);
    revert();
    return saved.proposal;
  };
  const sending = useAction(async (wish: "save" | "approve" | "force") => {
    if (proposal.digest !== seen.digest) throw CHANGED;
    if (wish === "save") return void (await save(proposal, words, edit));
    const approve = async (digest: string) => {
      const approved = await call("runs.approve", { run: run.id, digest, force: wish === "force" });
      revert();
      acceptRun(approved);
      openRun(approved, "run");
    };
    await approveShown(proposal, words, { edit, approve });
  });

  return {
    words,
    setMessage,
    setTitle,
    setDescription,
    revert,
    sending,
    edited: isEdited(proposal, words),
    changed: proposal.digest !== seen.digest && !sending.isPending,
    acknowledge: () => {
      sending.reset();
      seen.set(proposal.digest);
    },
  };
}
