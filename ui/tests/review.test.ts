import { expect, test } from "vitest";
import type { FileChange, TestEvidence } from "../src/host";
import { type Comment, request } from "../src/review/comments";
import { failingFirst, tally } from "../src/review/evidence";
import { follow } from "../src/review/place";
import { changed } from "./changed";

const PATCH = "--- a/f\n+++ b/f\n@@ -1,3 +1,4 @@\n a\n-b\n+c\n+d\n e\n";
const moved = (line: number, file: FileChange, patch: string | null = PATCH) =>
  follow({ path: "f", first: line, last: line + 1 }, [file], async () => patch);

test("a note keeps to its lines as the file changes or is renamed", async () => {
  expect(await moved(3, changed("other"))).toEqual({ path: "f", first: 3, last: 4 });
  expect(await moved(3, changed("f"))).toEqual({ path: "f", first: 4, last: 5 });
  expect(await moved(3, changed("g", { status: "renamed", old_path: "f" }))).toEqual({ path: "g", first: 4, last: 5 });
});

test("a note whose lines are gone has no place", async () => {
  expect(await moved(1, changed("f"))).toBeNull();
  expect(await moved(3, changed("f", { status: "deleted" }))).toBeNull();
  expect(await moved(3, changed("f"), null)).toBeNull();
});

test("comments go as one request, and none points at other code than it was written on", () => {
  const comment: Comment = { id: "1", tree: "tree", path: "f", old: false, first: 2, last: 3, text: " Why?\n" };
  expect(
    request("Thanks. ", [
      { comment, place: { path: "g", first: 7, last: 8 } },
      { comment: { ...comment, old: true }, place: { path: "f", first: 2, last: 2 } },
      { comment, place: null },
    ]),
  ).toEqual({
    text: "Thanks.\n\nOn `f`, lines 2–3 of an earlier version: Why?",
    comments: [
      { path: "g", line: 7, end_line: 8, old_side: false, text: "Why?" },
      { path: "f", line: 2, old_side: true, text: "Why?" },
    ],
  });
});

test("the failing assertion comes first", () => {
  const quiet: TestEvidence = {
    name: "quiet",
    red: ["passed"],
    green: ["passed"],
    red_message: null,
    green_message: null,
  };
  const tests: TestEvidence[] = [
    quiet,
    { ...quiet, name: "red", red_message: "1 != 2" },
    { ...quiet, name: "broken", green: ["passed", "failed"] },
  ];
  expect(failingFirst(tests).map(({ name }) => name)).toEqual(["broken", "red", "quiet"]);
});

test("a flaky test's outcomes are counted", () => {
  expect(tally(["passed", "failed", "passed", "crashed", "passed"])).toEqual([
    ["failed", 1],
    ["crashed", 1],
    ["passed", 3],
  ]);
});
