// One file's unified diff, as hunks of numbered lines.

import { parsePatch } from "diff";
import { highlight } from "../text/highlight";
import { markChanges, type Piece } from "./marks";

export interface Line {
  kind: "same" | "added" | "removed";
  before?: number;
  after?: number;
  text: string;
  pieces: Piece[];
  /** It ends the file, with no newline. */
  unended?: boolean;
}

export interface Hunk {
  /** As `runs.drop` and the marks of `runs.check_hunks` count it. */
  index: number;
  header: string;
  /** The first line on each side, and the first line past the hunk. */
  start: { before: number; after: number };
  end: { before: number; after: number };
  lines: Line[];
}

/** Past this, colours and word marks would hold the page up. */
const MOST_DRESSED_LINES = 3000;

/** With no `language`, the lines are only numbered. */
export function readHunks(patch: string, language?: string): Hunk[] {
  // Only the hunks are read: the header may hold any bytes that a file's name can.
  const first = patch.search(/(?:^|\n)@@ -/);
  if (first < 0) return [];
  const headers = patch.split("\n").filter((line) => line.startsWith("@@ -"));
  const parsed = parsePatch(patch.slice(first)).flatMap((file) => file.hunks);
  const dressed = language !== undefined && parsed.flatMap((hunk) => hunk.lines).length <= MOST_DRESSED_LINES;
  return parsed.map((hunk, index) => {
    const start = { before: hunk.oldStart, after: hunk.newStart };
    const end = { ...start };
    const lines: Line[] = [];
    for (const raw of hunk.lines) {
      const text = raw.slice(1);
      const plain = { text, pieces: [{ text, className: "" }] };
      if (raw[0] === "\\") Object.assign(lines.at(-1) ?? {}, { unended: true });
      else if (raw[0] === "-") lines.push({ kind: "removed", before: end.before++, ...plain });
      else if (raw[0] === "+") lines.push({ kind: "added", after: end.after++, ...plain });
      else lines.push({ kind: "same", before: end.before++, after: end.after++, ...plain });
    }
    if (dressed) dress(lines, language);
    return { index, header: headers[index] ?? "", start, end, lines };
  });
}

function dress(lines: Line[], language: string): void {
  // Each side is coloured whole, so that a string or comment of several lines keeps its colour.
  for (const other of ["added", "removed"]) {
    const side = lines.filter(({ kind }) => kind !== other);
    const texts = side.map(({ text }) => text);
    highlight(texts, language).forEach((pieces, at) => Object.assign(side[at] ?? {}, { pieces }));
  }
  markChanges(lines);
}

/** The number that an old line has after the change, unless the change took it out. */
export function followLine(hunks: Hunk[], line: number): number | undefined {
  const hunk = hunks.findLast(({ start }) => start.before <= line);
  if (!hunk) return line;
  if (line >= hunk.end.before) return line + hunk.end.after - hunk.end.before;
  return hunk.lines.find(({ before }) => before === line)?.after;
}
