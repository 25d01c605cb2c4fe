// The words that differ between a line and the line that replaces it.

import { diffArrays } from "diff";
import type { Token } from "../text/highlight";

export type Piece = Token & { changed?: boolean; found?: boolean };
/** From a character up to, and not including, another. */
export type Stretch = [number, number];

interface Markable {
  kind: string;
  text: string;
  pieces: Piece[];
}

const LONGEST_LINE = 1000;
const MOST_EDITS = 60;
/** How many added lines are tried as a removed line's successor. */
const LOOK_AHEAD = 4;
/** Lines that share less are a rewrite, in which marks would only be noise. */
const LEAST_LIKENESS = 0.45;

export function markChanges(lines: Markable[]): void {
  const signs = lines.map(({ kind }) => kind[0]).join("");
  for (const { index, 1: removed = "", 2: added = "" } of signs.matchAll(/(?<!r)(r+)(a+)/g)) {
    let next = index + removed.length;
    const end = next + added.length;
    for (const old of lines.slice(index, next)) {
      const tries = lines
        .slice(next, Math.min(end, next + LOOK_AHEAD))
        .map((fresh, skipped) => ({ fresh, skipped, ...compare(old.text, fresh.text) }));
      const [best] = tries.toSorted((a, b) => b.likeness - a.likeness);
      if (!best || best.likeness < LEAST_LIKENESS) continue;
      old.pieces = mark(old.pieces, best.gone, "changed");
      best.fresh.pieces = mark(best.fresh.pieces, best.come, "changed");
      next += best.skipped + 1;
    }
  }
}

function compare(old: string, fresh: string): { likeness: number; gone: Stretch[]; come: Stretch[] } {
  const words = (text: string): string[] => text.match(/[\p{L}\p{N}_]+|[-+*/%=<>!&|]+| +|[^]/gu) ?? [];
  const solid = (text: string) => text.replace(/\s/g, "").length;
  const short = Math.max(old.length, fresh.length) <= LONGEST_LINE;
  const parts = short ? diffArrays(words(old), words(fresh), { maxEditLength: MOST_EDITS }) : undefined;
  const sides = { gone: [] as Stretch[], come: [] as Stretch[] };
  if (!parts) return { likeness: 0, ...sides };
  let [before, after, shared] = [0, 0, 0];
  for (const { value, added, removed } of parts) {
    const text = value.join("");
    if (removed) extend(sides.gone, old, before, text.length);
    else if (added) extend(sides.come, fresh, after, text.length);
    else shared += solid(text);
    if (!added) before += text.length;
    if (!removed) after += text.length;
  }
  const size = solid(old) + solid(fresh);
  return { likeness: size === 0 ? 1 : (2 * shared) / size, ...sides };
}

/** Changed words with only a space between them are one stretch. */
function extend(stretches: Stretch[], text: string, from: number, length: number): void {
  const last = stretches.at(-1);
  if (last && text.slice(last[1], from).trim() === "") last[1] = from + length;
  else stretches.push([from, from + length]);
}

/** Cuts `pieces` at the ends of `stretches`, which are in order, and flags what lies inside. */
export function mark(pieces: Piece[], stretches: Stretch[], flag: "changed" | "found"): Piece[] {
  let at = 0;
  return pieces.flatMap((piece) => {
    const [start, end] = [at, (at += piece.text.length)];
    const inside = stretches.filter(([from, to]) => from < end && to > start).flat();
    const cuts = [start, ...inside.map((cut) => Math.max(start, cut)), end].map((cut) => cut - start);
    return cuts
      .slice(1)
      .map((to, part) => ({
        ...piece,
        text: piece.text.slice(cuts[part], to),
        ...(part % 2 === 1 && { [flag]: true }),
      }))
      .filter(({ text }) => text !== "");
  });
}
