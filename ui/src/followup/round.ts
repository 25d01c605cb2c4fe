// What a round sends beside its commits, and whether a saved round is still the one on screen.

import type { ItemView, ProposalView, RunView } from "../host";
import { differences } from "../review/approval";

export interface ItemEdit {
  include?: boolean;
  reply?: string;
  resolve?: boolean;
}

export const itemsOf = (run: RunView): ItemView[] => run.follow_up?.round?.items ?? [];

/** The replies, by item, that say something other than the round does. */
export function editedReplies(items: ItemView[], typed: Record<number, string>): [id: number, text: string][] {
  return items.flatMap(({ id, reply }) => {
    const text = typed[id];
    return text !== undefined && text.trim() !== (reply ?? "").trim() ? [[id, text]] : [];
  });
}

function sends(item: ItemView, edit: ItemEdit = {}): string {
  const { include = item.included, reply = item.reply ?? "", resolve = item.resolve } = edit;
  return JSON.stringify([item.id, include, reply.trim(), resolve, item.rerun]);
}

/** An item's decisions leave the log with it, and come back with it. */
function logFollows(saved: ProposalView, shown: ProposalView): boolean {
  const lines = new Set(shown.decision_log?.split("\n"));
  return (saved.decision_log?.split("\n") ?? []).every((line) => lines.has(line));
}

/** Whether `saved` is `shown` with the edit of one item, and sends nothing else that is new. */
export function isItemEdit(saved: RunView, shown: RunView, id: number, edit: ItemEdit): boolean {
  const [after, before] = [saved.proposal, shown.proposal];
  if (!after || !before || !logFollows(after, before)) return false;
  const { actions, label, decision_log } = before;
  const wanted = itemsOf(shown).map((item) => sends(item, item.id === id ? edit : {}));
  const got = itemsOf(saved).map((item) => sends(item));
  return differences({ ...after, actions, label, decision_log }, before).length === 0 && String(got) === String(wanted);
}

/** Replies that were typed and not saved. Anything but text by item is no draft. */
export function readReplies(json: string | undefined): Record<number, string> {
  try {
    return Object.fromEntries(
      Object.entries(JSON.parse(json ?? "{}")).filter(([, text]) => typeof text === "string"),
    ) as Record<number, string>;
  } catch {
    return {};
  }
}
