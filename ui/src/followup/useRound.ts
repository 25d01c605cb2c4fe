import { call, type ItemView, type RunView } from "../host";
import { CHANGED } from "../review/approval";
import type { OtherEdits, Seen } from "../review/useApproval";
import { allows } from "../run/facts";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { editedReplies, isItemEdit, type ItemEdit, itemsOf, readReplies } from "./round";

export type Round = ReturnType<typeof useRound>;

/** The user's edits of a round's items. A reply stays a draft until it is saved or approved. */
export function useRound(run: RunView, seen: Seen) {
  const [json, setJson] = useDraft(`${run.id}/round-${run.follow_up?.round?.number}/replies`);
  const typed = readReplies(json);
  const unsaved = editedReplies(itemsOf(run), typed);
  const revert = () => setJson(undefined);

  /** Null unless the result is the round on screen with that edit. */
  const apply = async (shown: RunView, item: number, edit: ItemEdit) => {
    const saved = await call("pulls.edit_item", { run: run.id, item, ...edit });
    const same = isItemEdit(saved, shown, item, edit) && run.proposal?.digest === seen.proposal?.digest;
    if (same) seen.set(saved.proposal);
    acceptRun(saved);
    return same ? saved : null;
  };
  const save: OtherEdits["save"] = async () => {
    let shown: RunView | null = run;
    for (const [item, reply] of unsaved) shown = shown && (await apply(shown, item, { reply }));
    if (!shown?.proposal) throw CHANGED;
    revert();
    return shown.proposal;
  };
  const changing = useAction(({ item, ...edit }: ItemEdit & { item: number }) =>
    apply(run, item, edit).catch(toastProblem),
  );
  return {
    /** The round waits for the user, and takes edits. */
    open: allows(run, "edit_item") && !changing.isPending,
    change: ({ id }: ItemView, edit: ItemEdit) => changing.mutate({ item: id, ...edit }),
    replyTo: ({ id, reply }: ItemView) => typed[id] ?? reply,
    setReply: ({ id }: ItemView, text: string) => setJson(JSON.stringify({ ...typed, [id]: text })),
    edits: { edited: unsaved.length > 0, save, revert } satisfies OtherEdits,
  };
}
