// The rows of one file's diff: its hunks, the unchanged lines that were asked for, and the breaks between.

import { highlight } from "../text/highlight";
import type { Hunk, Line } from "./patch";

/** Lines of the new side, both ends included. `Infinity` is the end of a file whose length is not known. */
export type Span = [number, number];

/** Hidden lines, the head of a hunk, or both. */
export interface Break {
  kind: "break";
  gap?: Span;
  hunk?: Hunk;
}

export type Row = Break | Line;

export interface Surroundings {
  /** The new side's lines, once they are read. */
  text: string[] | undefined;
  wanted: Span[];
  language: string;
}

/** Git gives this many lines after a change, unless the file ends first. */
const CONTEXT = 3;

/** Without `around`, the hunks are the whole file. */
export function rowsOf(hunks: Hunk[], around?: Surroundings): Row[] {
  let next = 1;
  const parts = hunks.map((hunk) => {
    const above = around ? between([next, hunk.start.after - 1], hunk.start, around) : [];
    const last = above.at(-1);
    if (last?.kind === "break") last.hunk = hunk;
    else above.push({ kind: "break", hunk });
    next = hunk.end.after;
    return above.concat(hunk.lines);
  });
  const last = hunks.at(-1);
  const mayGoOn = last?.lines.slice(-CONTEXT).every(({ kind, unended }) => kind === "same" && !unended);
  if (around && last && mayGoOn) parts.push(between([next, around.text?.length ?? Infinity], last.end, around));
  return parts.flat();
}

/** `beside` is any pair of numbers that are as far apart as these lines' are. */
function between([from, to]: Span, beside: Hunk["start"], { text, wanted, language }: Surroundings): Row[] {
  const rows: Row[] = [];
  let next = from;
  for (const span of text ? wanted.toSorted((a, b) => a[0] - b[0]) : []) {
    const [first, last] = [Math.max(next, span[0]), Math.min(to, span[1])];
    if (first > last) continue;
    if (first > next) rows.push({ kind: "break", gap: [next, first - 1] });
    for (const line of unchanged(text ?? [], [first, last], language)) {
      rows.push({ ...line, before: line.after + beside.before - beside.after });
    }
    next = last + 1;
  }
  if (next <= to) rows.push({ kind: "break", gap: [next, to] });
  return rows;
}

export function unchanged(text: string[], [first, last]: Span, language: string): (Line & { after: number })[] {
  const lines = text.slice(first - 1, last);
  return highlight(lines, language)
    .slice(0, lines.length)
    .map((pieces, at) => ({ kind: "same", after: first + at, text: lines[at] ?? "", pieces }));
}

export interface Pair {
  kind: "pair";
  left?: Line;
  right?: Line;
}

/** Sets each run of removed lines beside the added lines that follow it. */
export function sideBySide(rows: Row[]): (Break | Pair)[] {
  const paired: (Break | Pair)[] = [];
  let unmatched = 0;
  for (const row of rows) {
    if (row.kind === "removed") {
      paired.push({ kind: "pair", left: row });
      unmatched++;
    } else if (row.kind === "added" && unmatched > 0) {
      Object.assign(paired.at(-unmatched--) ?? {}, { right: row });
    } else {
      unmatched = 0;
      paired.push(
        row.kind === "break" ? row : { kind: "pair", left: row.kind === "same" ? row : undefined, right: row },
      );
    }
  }
  return paired;
}
