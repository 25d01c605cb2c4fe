import { expect, test } from "vitest";
import { editedReplies, isItemEdit, readReplies } from "../src/followup/round";

const item = (id, more = {}) => ({ id, included: true, reply: "Done.", resolve: false, rerun: false, ...more });
const proposal = { tree: "t", parent: "p", commit_message: "Fix", decision_log: "a\nb", actions: ["x"], label: "Push" };
const run = (items, more = {}) => ({ proposal: { ...proposal, ...more }, follow_up: { round: { items } } });
const shown = run([item(1), item(2)]);

test("an edit of one item is taken as read, with what it takes out of the log", () => {
  const saved = run([item(1, { reply: "No." }), item(2)], { decision_log: "a", actions: [], label: "Post" });
  expect(isItemEdit(saved, shown, 1, { reply: " No.\n" })).toBe(true);
});

test.each([
  ["another reply", [item(1, { reply: "No." }), item(2, { reply: "Ha." })], {}],
  ["a new item", [item(1, { reply: "No." }), item(2), item(3)], {}],
  ["a thread to resolve", [item(1, { reply: "No.", resolve: true }), item(2)], {}],
  ["another diff", [item(1, { reply: "No." }), item(2)], { tree: "u" }],
  ["a new decision", [item(1, { reply: "No." }), item(2)], { decision_log: "a\nb\nc" }],
])("it never carries along %s", (_, items, more) => {
  expect(isItemEdit(run(items, more), shown, 1, { reply: "No." })).toBe(false);
});

test("only a draft that says something else is an edit", () => {
  const items = [item(1), item(2), item(3, { reply: null })];
  expect(editedReplies(items, readReplies('{"1": "Done. ", "2": "", "3": "", "4": "Gone", "5": 5}'))).toEqual([
    [2, ""],
  ]);
  expect(["null", "{", undefined].map(readReplies)).toEqual([{}, {}, {}]);
});
