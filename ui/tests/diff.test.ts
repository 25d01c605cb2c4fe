import { structuredPatch, formatPatch } from "diff";
import { expect, test } from "vitest";
import { followLine, type Line, readHunks } from "../src/diff/patch";
import { type Row, rowsOf, sideBySide, type Span } from "../src/diff/rows";
import { matcher, patchesByPath, search, stretchesOf } from "../src/diff/search";
import { inTreeOrder, treeRows } from "../src/diff/tree";
import { markOf } from "../src/diff/view";
import { mark } from "../src/diff/marks";
import { linesOf } from "../src/text/bytes";
import { reveal } from "../src/text/reveal";
import { changed } from "./changed";

const HEADER = "diff --git a/f b/f\nindex 1..2 100644\n--- a/f\n+++ b/f\n";
const lines = (hunks: string) => readHunks(HEADER + hunks, "py").flatMap((hunk) => hunk.lines);
const numbered = (line: Line) => [line.kind, line.before, line.after, line.pieces.map(({ text }) => text).join("")];
const marked = (hunks: string) =>
  lines(hunks).map(({ pieces }) =>
    pieces
      .map(({ text, changed }) => (changed ? `[${text}]` : text))
      .join("")
      .replaceAll("][", ""),
  );

test("lines carry their numbers on both sides", () => {
  const read = lines(
    "@@ -4,3 +4,3 @@ def f():\n a\n--- b\n+++ c\n \n@@ -20 +20,2 @@\n x\n+y\n\\ No newline at end of file\n",
  );
  expect(read.map(numbered)).toEqual([
    ["same", 4, 4, "a"],
    ["removed", 5, undefined, "-- b"],
    ["added", undefined, 5, "++ c"],
    ["same", 6, 6, ""],
    ["same", 20, 20, "x"],
    ["added", undefined, 21, "y"],
  ]);
  expect(read.filter(({ unended }) => unended).map(({ text }) => text)).toEqual(["y"]);
});

test("a new file starts at line 1, and a change of mode has no lines", () => {
  expect(lines("@@ -0,0 +1 @@\n+a\n").map(numbered)).toEqual([["added", undefined, 1, "a"]]);
  expect(readHunks("diff --git a/f b/f\nold mode 100644\nnew mode 100755\n", "")).toEqual([]);
});

test("a file that became a link has its hunks counted through both patches", () => {
  const hunks = readHunks(`${HEADER}@@ -1 +0,0 @@\n-a\n${HEADER}@@ -0,0 +1 @@\n+b\n`);
  expect(hunks.map(({ index, lines: [line] }) => [index, line?.text])).toEqual([
    [0, "a"],
    [1, "b"],
  ]);
});

test("each word that differs is marked, in the line that most resembles the old one", () => {
  expect(marked("@@ -1 +1,2 @@\n-return round(total) + 1\n+# Down.\n+return floor(total) + 2\n")).toEqual([
    "return [round](total) + [1]",
    "# Down.",
    "return [floor](total) + [2]",
  ]);
  expect(marked("@@ -1 +1 @@\n-import os\n+total = 0\n")).toEqual(["import os", "total = 0"]);
});

test("a string of several lines keeps its colour", () => {
  expect(lines('@@ -0,0 +1,3 @@\n+"""\n+return\n+"""\n')[1]?.pieces).toEqual([
    { text: "return", className: "hljs-string" },
  ]);
});

test("changed line endings and invisible characters can be seen", () => {
  expect(marked("@@ -1 +1 @@\n-a = 1\r\n+a = 1\n").map(reveal)).toEqual(["a = 1[␍]", "a = 1"]);
  expect(reveal("\tgröße\u202e\u200b")).toBe("\tgröße‹U+202E›‹U+200B›");
  expect(linesOf(btoa("\xef\xbb\xbfa\r\n\nb\n"))).toEqual(["\ufeffa\r", "", "b"]);
});

const OLD = Array.from({ length: 60 }, (_, at) => `line ${at + 1}`);
const NEW = [...OLD.slice(0, 9), "one", "two", "three", ...OLD.slice(10, 39), ...OLD.slice(40)];
const HUNKS = readHunks(
  formatPatch(structuredPatch("f", "f", `${OLD.join("\n")}\n`, `${NEW.join("\n")}\n`, "", "", { context: 3 })),
);
const rows = (wanted: Span[], text: string[] | undefined) => rowsOf(HUNKS, { text, wanted, language: "" });
const gaps = (some: Row[]) => some.flatMap((row) => (row.kind === "break" && row.gap ? [row.gap] : []));

test("the lines between hunks are gaps, which shrink as they are shown", () => {
  expect(gaps(rows([], undefined)).join(" ")).toBe("1,6 16,38 45,Infinity");
  const wanted: Span[] = [
    [22, 25],
    [20, 23],
    [36, 50],
  ];
  expect(gaps(rows(wanted, NEW)).join(" ")).toBe("1,6 16,19 26,35 51,61");
  expect(
    gaps(rowsOf(readHunks(`${HEADER}@@ -1,2 +1,2 @@\n-a\n+b\n c\n`), { text: undefined, wanted, language: "" })),
  ).toEqual([]);
});

test("with everything shown, each side is its whole file, rightly numbered", () => {
  const all = rows([[1, Infinity]], NEW).filter((row) => row.kind !== "break");
  const side = (key: "before" | "after") => all.filter((line) => line[key]).map((line) => [line[key], line.text]);
  expect(side("before")).toEqual(OLD.map((text, at) => [at + 1, text]));
  expect(side("after")).toEqual(NEW.map((text, at) => [at + 1, text]));
});

test("a line is followed through a change, unless the change took it out", () => {
  const expected = OLD.map((text) => NEW.indexOf(text) + 1 || undefined);
  expect(OLD.map((_, at) => followLine(HUNKS, at + 1))).toEqual(expected);
});

test("side by side, removed lines face the lines that replace them", () => {
  const paired = sideBySide(lines("@@ -1,5 +1,5 @@\n-a\n-b\n+c\n d\n+e\n f\n-g\n+h\n"));
  const texts = paired.map((row) => (row.kind === "pair" ? `${row.left?.text ?? ""}|${row.right?.text ?? ""}` : ""));
  expect(texts).toEqual(["a|c", "b|", "d|d", "|e", "f|f", "g|h"]);
});

test("the tree joins folders that hold only another, and hides what a closed one holds", () => {
  const files = inTreeOrder(
    ["z", "src/a/b/y", "src/a/b/c/x", "src.txt", "docs/a", "docs/ab/c"].map((path) => changed(path)),
  );
  const drawn = (closed: string[]) =>
    treeRows(files, new Set(closed)).map(
      ({ depth, name, kind }) => `${" ".repeat(depth)}${name}${kind === "folder" ? "/" : ""}`,
    );
  expect(drawn([])).toEqual(["docs/", " a", " ab/", "  c", "src.txt", "src/a/b/", " c/", "  x", " y", "z"]);
  expect(drawn(["docs/", "src/a/b/c/"])).toEqual(["docs/", "src.txt", "src/a/b/", " c/", " y", "z"]);
});

test("a viewed mark does not outlive the file's content or mode", () => {
  const marks = [{}, { additions: 9 }, { blob: "other" }, { new_mode: "100755" }].map((how) =>
    markOf(changed("f", how)),
  );
  expect(marks.map((one) => one === marks[0])).toEqual([true, true, false, false]);
});

test("search reads a whole patch, whatever its files are called", () => {
  const patches = patchesByPath(
    'diff --git "a/gr\\303\\266\\"e" "b/gr\\303\\266\\"e"\n--- "a/gr\\303\\266\\"e"\n+++ "b/gr\\303\\266\\"e"\n@@ -3 +3 @@\n-f(x)\n+diff --git F(x)\n' +
      "diff --git a/a b b/a b\ndeleted file mode 100644\n--- a/a b\t\n+++ /dev/null\n@@ -1 +0,0 @@\n-f(x)\n" +
      "diff --git a/f(x).png b/f(x).png\nGIT binary patch\nliteral 1\nf(x)\n",
  );
  const paths = ['grö"e', "a b", "f(x).png"];
  expect(search(paths, patches, "f(x)")).toEqual([
    { path: 'grö"e', old: true, line: 3 },
    { path: 'grö"e', old: false, line: 3 },
    { path: "a b", old: true, line: 1 },
    { path: "f(x).png" },
  ]);
  expect(search(paths, patches, "F(x)")).toEqual([{ path: 'grö"e', old: false, line: 3 }]);
  expect(search(paths, patches, "@@")).toEqual([]);
});

test("a match is marked across the pieces of a line", () => {
  const pieces = ["a.b", "c a.", "bc"].map((text) => ({ text, className: "" }));
  const found = mark(pieces, stretchesOf("a.bc a.bc", matcher(".bc")), "found");
  expect(found.map(({ text, found }) => (found ? `[${text}]` : text)).join("")).toBe("a[.b][c] a[.][bc]");
});
