import { expect, test } from "vitest";
import type { RunView } from "../src/host";
import { invitation } from "../src/run/invitation";

const says = (run: object) =>
  invitation({ ask: null, allowed: [], follow_up: { round: { number: 1 } }, ...run } as RunView, true);
const approval = { state: "needs_you", allowed: ["approve", "edit"], ask: { kind: "approval", topic: "proposal" } };

test("the message box says what words do to a round, and to a pull request at rest", () => {
  expect(says({ state: "in_review", follow_up: { round: null } })).toBe("Ask the agent for a change, in a new round");
  expect(says({ state: "working", in_turn: false })).toBe("Tell the agent what else to change in this round");
  expect(says({ state: "working", in_turn: true })).toBe("Steer the agent");
  expect(says({ state: "needs_you", ask: { kind: "choice", topic: "feedback" } })).toMatch(/^Make the change/);
  expect(says(approval)).toBe("Tell the agent what to change in this round");
  expect(says({ ...approval, follow_up: null })).toBe("Ask for changes");
});
