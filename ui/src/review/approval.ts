// The rule that what is approved is exactly what is on screen.

import type { Problem, ProposalView } from "../host";

const FIELDS = ["commit_message", "title", "description", "decision_log"] as const;

export type Field = (typeof FIELDS)[number];
/** An empty `decision_log` is left out. */
export type Words = Record<Field, string>;

export interface Approver {
  /** Gives the proposal as it stands once the hooks have seen the new words. */
  edit: (words: Partial<Words>) => Promise<ProposalView | null>;
  approve: (digest: string) => Promise<void>;
}

export function wordsOf({ commit_message, title, description, decision_log }: ProposalView): Words {
  return { commit_message: commit_message.trimEnd(), title, description, decision_log: decision_log ?? "" };
}

/** The words that this proposal sends. */
export function fieldsOf({ destination, commit_message }: ProposalView): readonly Field[] {
  if (destination.kind === "follow_up") return commit_message ? ["commit_message", "decision_log"] : ["decision_log"];
  if (destination.kind === "pull_request") return FIELDS;
  if (destination.kind === "local_branch") return ["commit_message"];
  return destination.number === null ? ["title", "description"] : ["description"];
}

/** The fields of `words` that say something other than the proposal. White space at the ends says nothing. */
export function edits(proposal: ProposalView, words: Words): Partial<Words> {
  const own = wordsOf(proposal);
  const edited = FIELDS.filter((field) => words[field].trim() !== own[field].trim());
  return Object.fromEntries(edited.map((field) => [field, words[field]]));
}

export const isEdited = (proposal: ProposalView, words: Words) => Object.keys(edits(proposal, words)).length > 0;

/**
 * A new field of a proposal does not compile until it is named here, so none can change unnoticed.
 * `approval` is left out because it is not sent anywhere, and is null while the hooks check an edit.
 */
const PARTS: Record<Exclude<keyof ProposalView, "digest" | "body" | "approval">, string> = {
  tree: "the diff",
  parent: "the base",
  commit_message: "the commit message",
  title: "the title",
  description: "the text",
  receipt: "the receipt",
  decision_log: "the decision log",
  destination: "where it goes",
  actions: "what approving does",
  label: "what approving does",
};

/** The parts in which two proposals differ, in words. */
export function differences(a: ProposalView, b: ProposalView): string[] {
  const form = (value: ProposalView[keyof ProposalView]) =>
    // An event and a reply list the destination's fields in different orders.
    typeof value === "object" && value ? JSON.stringify(Object.entries(value).sort()) : (value ?? "").trim();
  const parts = Object.entries(PARTS) as [keyof typeof PARTS, string][];
  return [...new Set(parts.filter(([key]) => form(a[key]) !== form(b[key])).map(([, name]) => name))];
}

/** Whether `saved` is `shown` with `words`, and differs in nothing else. */
export function isRewording(saved: ProposalView, shown: ProposalView, words: Words): boolean {
  // Posting the decision log is the last action, and comes and goes with it.
  const others = ({ actions, decision_log: log }: ProposalView) => (log === null ? actions : actions.slice(0, -1));
  const solid = (text: string) => text.replace(/\s/g, "");
  return (
    differences({ ...saved, actions: others(saved) }, { ...shown, ...words, actions: others(shown) }).length === 0 &&
    solid(saved.body) === solid(saved.description + saved.receipt)
  );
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
