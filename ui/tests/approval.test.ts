import { expect, test } from "vitest";
import type { ProposalView } from "../src/host";
import { approveShown, type Words } from "../src/review/approval";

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
  tree: "tree",
  parent: "parent",
  commit_message: "Fix it\n",
  title: "Fix it",
  body: "Why.\n\nProof",
  description: "Why.",
  receipt: "Proof",
  destination,
};

/** What is sent, when the supervisor's proposal has meanwhile changed by `meanwhile`. */
async function sent(typed: Partial<Words>, meanwhile: Partial<ProposalView> = {}): Promise<unknown[]> {
  const calls: unknown[] = [];
  await approveShown(
    shown,
    { ...shown, ...typed },
    {
      edit: async (words) => {
        calls.push(words);
        return { ...shown, ...words, ...meanwhile, digest: "second" };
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
  { receipt: "other" },
  { description: "Someone else's words." },
  { title: "Not what was typed" },
  { destination: { ...destination, draft: false } },
])("an edit never carries along an unseen change: %o", async (meanwhile) => {
  expect(await sent({ title: "Better" }, meanwhile)).toEqual([{ title: "Better" }, "proposal_changed"]);
});
