import { expect, test } from "vitest";
import type { ProposalView } from "../src/host";
import { approveShown, differences, fieldsOf, type Words, wordsOf } from "../src/review/approval";

const destination = {
  kind: "pull_request",
  repo: "a/b",
  branch: "fix",
  base: "main",
  draft: true,
  login: null,
} as const;
const shown: ProposalView = {
  digest: "first",
  approval: "plain",
  tree: "tree",
  parent: "parent",
  commit_message: "Fix it\n",
  title: "Fix it",
  body: "Why.\n\nProof",
  description: "Why.",
  receipt: "Proof",
  decision_log: "Not that way.",
  actions: ["Push.", "Open.", "Post the log."],
  label: "Push and open draft PR",
  destination,
};

/** What is sent, when the supervisor's proposal has meanwhile changed by `meanwhile`. */
async function sent(typed: Partial<Words>, meanwhile: Partial<ProposalView> = {}): Promise<unknown[]> {
  const calls: unknown[] = [];
  await approveShown(
    shown,
    { ...wordsOf(shown), ...typed },
    {
      edit: async (words) => {
        calls.push(words);
        const saved = { ...shown, ...words, digest: "second" };
        return { ...saved, body: `${saved.description}\n\n${saved.receipt}`, ...meanwhile };
      },
      approve: async (digest) => void calls.push(digest),
    },
  ).catch((problem: { code: string }) => calls.push(problem.code));
  return calls;
}

test("with no edits, the digest on screen is approved", async () => {
  expect(await sent({ commit_message: "Fix it" })).toEqual(["first"]);
});

test("edits are saved first, and their digest is approved", async () => {
  expect(await sent({ title: "Better " }, { title: "Better" })).toEqual([{ title: "Better " }, "second"]);
  expect(await sent({ description: "" })).toEqual([{ description: "" }, "second"]);
});

test("the order of a reply's fields is no change", async () => {
  const { kind, ...others } = destination;
  expect(await sent({ title: "Better" }, { destination: { ...others, kind } })).toEqual([
    { title: "Better" },
    "second",
  ]);
});

test.each<Partial<ProposalView>>([
  { tree: "other" },
  { parent: "other" },
  { commit_message: "Fix it\n\nAdded by a hook\n" },
  { decision_log: "Other words." },
  { decision_log: null, actions: ["Push.", "Open."] },
  { actions: ["Fork.", "Push.", "Open.", "Post the log."] },
  { actions: ["Open.", "Push.", "Post the log."] },
  { label: "Fork, push and open draft PR" },
  { body: "Why.\n\nProof\n\nAnd more" },
  { receipt: "other" },
  { description: "Someone else's words." },
  { title: "Not what was typed" },
  { destination: { ...destination, draft: false } },
])("an edit never carries along an unseen change: %o", async (meanwhile) => {
  expect(await sent({ title: "Better" }, meanwhile)).toEqual([{ title: "Better" }, "proposal_changed"]);
});

test("leaving the decision log out takes its action along, and no other", async () => {
  const without = (actions: string[]) => sent({ decision_log: "" }, { decision_log: null, actions });
  expect(await without(["Push.", "Open."])).toEqual([{ decision_log: "" }, "second"]);
  expect(await without(["Fork.", "Push.", "Open."])).toEqual([{ decision_log: "" }, "proposal_changed"]);
});

test("a new proposal is described by the parts that differ", () => {
  expect(differences(shown, { ...shown, tree: "other", actions: [], label: "" })).toEqual([
    "the diff",
    "what approving does",
  ]);
});

test("only the words that a proposal sends are offered", () => {
  const fields = (to: ProposalView["destination"]) => fieldsOf({ ...shown, destination: to });
  expect(fields({ kind: "local_branch", path: "/clone", branch: "fix" })).toEqual(["commit_message"]);
  expect(fields({ kind: "issue", repo: "a/b", number: null })).toEqual(["title", "description"]);
  expect(fields({ kind: "issue", repo: "a/b", number: 3 })).toEqual(["description"]);
});
