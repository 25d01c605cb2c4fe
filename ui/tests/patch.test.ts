import { expect, test } from "vitest";
import { diffLines, type Line, reveal } from "../src/review/patch";

const HEADER = "diff --git a/f b/f\nindex 1..2 100644\n--- a/f\n+++ b/f\n";
const words = (line: Line) => line.pieces.map(({ text }) => text).join("");
const rows = (hunks: string) =>
  diffLines(HEADER + hunks, "py").map((line) => [line.kind, line.before, line.after, words(line)]);

test("lines carry their numbers on both sides", () => {
  expect(
    rows("@@ -4,3 +4,3 @@ def f():\n a\n--- b\n+++ c\n \n@@ -20 +20,2 @@\n x\n+y\n\\ No newline at end of file\n"),
  ).toEqual([
    ["hunk", undefined, undefined, "@@ -4,3 +4,3 @@ def f():"],
    ["same", 4, 4, "a"],
    ["removed", 5, undefined, "-- b"],
    ["added", undefined, 5, "++ c"],
    ["same", 6, 6, ""],
    ["hunk", undefined, undefined, "@@ -20 +20,2 @@"],
    ["same", 20, 20, "x"],
    ["added", undefined, 21, "y"],
    ["note", undefined, undefined, "No newline at end of file"],
  ]);
});

test("a new file starts at line 1, and a change of mode has no lines", () => {
  expect(rows("@@ -0,0 +1 @@\n+a\n")[1]).toEqual(["added", undefined, 1, "a"]);
  expect(diffLines("diff --git a/f b/f\nold mode 100644\nnew mode 100755\n", "")).toEqual([]);
});

test("the part of a line that differs is marked", () => {
  const lines = diffLines(`${HEADER}@@ -1 +1 @@\n-return round(a) + 1\n+return floor(a) + 1\n`, "py");
  const changed = lines.map(({ pieces }) =>
    pieces
      .filter((piece) => piece.changed)
      .map(({ text }) => text)
      .join(""),
  );
  expect(changed).toEqual(["", "round", "floor"]);
});

test("a string of several lines keeps its colour", () => {
  const lines = diffLines(`${HEADER}@@ -0,0 +1,3 @@\n+"""\n+return\n+"""\n`, "py");
  expect(lines[2]?.pieces).toEqual([{ text: "return", className: "hljs-string" }]);
});

test("changed line endings and invisible characters can be seen", () => {
  const lines = diffLines(`${HEADER}@@ -1 +1 @@\n-a = 1\r\n+a = 1\n`, "py");
  expect(lines.slice(1).map((line) => reveal(words(line)))).toEqual(["a = 1␍", "a = 1"]);
  expect(reveal("\tgröße\u202e\u200b")).toBe("\tgröße‹U+202E›‹U+200B›");
});
