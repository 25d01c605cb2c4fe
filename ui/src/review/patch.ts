// One file's unified diff, as lines to draw.

import { parsePatch } from "diff";
import { highlight, type Token } from "../text/highlight";

export type Piece = Token & { changed?: boolean };

export interface Line {
  kind: "hunk" | "note" | "same" | "added" | "removed";
  before?: number;
  after?: number;
  pieces: Piece[];
}

/** Past this, colouring would hold the page up. */
const MOST_COLOURED_LINES = 3000;

const plain = (kind: Line["kind"], text: string): Line => ({ kind, pieces: [{ text, className: "" }] });
const textOf = (line: Line) => line.pieces.map(({ text }) => text).join("");

export function diffLines(patch: string, language: string): Line[] {
  // Only the hunks are read: the header may hold any bytes that a file's name can.
  const start = patch.search(/(?:^|\n)@@ -/);
  if (start < 0) return [];
  const headers = patch.split("\n").filter((line) => line.startsWith("@@ -"));
  const hunks = parsePatch(patch.slice(start)).flatMap((file) => file.hunks);
  const size = hunks.reduce((sum, hunk) => sum + hunk.lines.length, 0);
  return hunks.flatMap((hunk, index) => {
    // Each side is coloured whole, so that a string or comment of several lines keeps its colour.
    const side = (sign: string) => {
      const own = hunk.lines.filter((line) => line[0] === sign || line[0] === " ").map((line) => line.slice(1));
      return highlight(own, size > MOST_COLOURED_LINES ? "" : language);
    };
    const [old, fresh] = [side("-"), side("+")];
    let [before, after] = [0, 0];
    const lines = hunk.lines.map((line): Line => {
      if (line[0] === "\\") return plain("note", line.slice(2));
      if (line[0] === "-") return { kind: "removed", before: hunk.oldStart + before, pieces: old[before++] ?? [] };
      if (line[0] === "+") return { kind: "added", after: hunk.newStart + after, pieces: fresh[after++] ?? [] };
      return {
        kind: "same",
        before: hunk.oldStart + before++,
        after: hunk.newStart + after,
        pieces: fresh[after++] ?? [],
      };
    });
    markChanges(lines);
    return [plain("hunk", headers[index] ?? ""), ...lines];
  });
}

/** Where some lines are replaced by as many, marks the part of each that differs. */
function markChanges(lines: Line[]): void {
  const signs = lines.map(({ kind }) => kind[0]).join("");
  for (const { index, 1: removed = "", 2: added = "" } of signs.matchAll(/(?<!r)(r+)(a+)/g)) {
    for (let offset = 0; removed.length === added.length && offset < added.length; offset++) {
      const [old, fresh] = [lines[index + offset], lines[index + removed.length + offset]];
      if (old && fresh) markPair(old, fresh);
    }
  }
}

function markPair(old: Line, fresh: Line): void {
  const words = (line: Line) => textOf(line).match(/[\p{L}\p{N}_]+|[^]/gu) ?? [];
  const [a, b] = [words(old), words(fresh)];
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  while (tail < shorter - head && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  const [lead, trail] = [a.slice(0, head).join(""), a.slice(a.length - tail).join("")];
  if ((lead + trail).trim() === "") return;
  for (const line of [old, fresh]) line.pieces = mark(line.pieces, lead.length, textOf(line).length - trail.length);
}

function mark(pieces: Piece[], from: number, to: number): Piece[] {
  let at = 0;
  return pieces.flatMap(({ text, className }) => {
    const [start, end] = [Math.max(0, from - at), Math.max(0, to - at)];
    at += text.length;
    const parts = [text.slice(0, start), text.slice(start, end), text.slice(end)];
    return parts.map((part, index) => ({ text: part, className, changed: index === 1 })).filter((part) => part.text);
  });
}

/** Spells out the characters that would hide, or reorder, what a reviewer reads. */
export function reveal(text: string): string {
  return text.replace(/(?!\t)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    if (character === "\r") return "␍";
    return `‹U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}›`;
  });
}
