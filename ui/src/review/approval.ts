// The rule that what is approved is exactly what is on screen.

import type { Problem, ProposalView } from "../host";

export type Words = Pick<ProposalView, "commit_message" | "title" | "description">;

export interface Approver {
  edit: (words: Partial<Words>) => Promise<ProposalView | null>;
  approve: (digest: string) => Promise<void>;
}

const FIELDS = ["commit_message", "title", "description"] as const;

/** The fields of `words` that say something other than the proposal. White space at the ends says nothing. */
export function edits(proposal: ProposalView, words: Words): Partial<Words> {
  const edited = FIELDS.filter((field) => words[field].trim() !== proposal[field].trim());
  return Object.fromEntries(edited.map((field) => [field, words[field]]));
}

export const isEdited = (proposal: ProposalView, words: Words) => Object.keys(edits(proposal, words)).length > 0;

/** Whether `saved` is `shown` with `words`, and differs in nothing else. */
export function isRewording(saved: ProposalView, shown: ProposalView, words: Words): boolean {
  // An event and a reply list the destination's fields in different orders.
  const rest = ({ tree, parent, receipt, destination }: ProposalView) =>
    JSON.stringify([tree, parent, receipt, destination], Object.keys(destination).sort());
  return rest(saved) === rest(shown) && !isEdited(saved, words);
}

export const CHANGED: Problem = {
  code: "proposal_changed",
  message: "The proposal is no longer the one that was on screen, so nothing was published.",
  hint: "Read it again, then approve.",
};

/** Saves the user's words, and returns the proposal that holds them. */
export async function save(shown: ProposalView, words: Words, edit: Approver["edit"]): Promise<ProposalView> {
  if (!isEdited(shown, words)) return shown;
  const saved = await edit(edits(shown, words));
  if (!saved || !isRewording(saved, shown, words)) throw CHANGED;
  return saved;
}

export async function approveShown(shown: ProposalView, words: Words, { edit, approve }: Approver): Promise<void> {
  await approve((await save(shown, words, edit)).digest);
}
