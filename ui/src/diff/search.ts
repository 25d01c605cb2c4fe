// Finds text in the names and lines of a whole change.

import { asText } from "../text/bytes";
import { readHunks } from "./patch";
import type { Stretch } from "./marks";

/** With no `line`, the file's name matches. */
export interface Hit {
  path: string;
  old?: boolean;
  line?: number;
}

export const MOST_HITS = 1000;

/** Matches `query` as it is written. Case counts only if it has a capital. */
export function matcher(query: string): RegExp {
  return new RegExp(query.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), query === query.toLowerCase() ? "giu" : "gu");
}

export function stretchesOf(text: string, pattern: RegExp): Stretch[] {
  return [...text.matchAll(pattern)].map(({ index, 0: found }) => [index, index + found.length]);
}

export function search(paths: string[], patches: ReadonlyMap<string, string>, query: string): Hit[] {
  const pattern = matcher(query);
  const hits: Hit[] = [];
  for (const path of paths) {
    if (path.search(pattern) >= 0) hits.push({ path });
    const patch = patches.get(path) ?? "";
    const lines = patch.search(pattern) < 0 ? [] : readHunks(patch).flatMap((hunk) => hunk.lines);
    for (const { text, before, after } of lines) {
      if (text.search(pattern) >= 0) hits.push({ path, old: after === undefined, line: after ?? before });
    }
    if (hits.length >= MOST_HITS) break;
  }
  return hits.slice(0, MOST_HITS);
}

/** Cuts git's patch of a whole change into each text file's. */
export function patchesByPath(whole: string): Map<string, string> {
  const patches = new Map<string, string>();
  for (const part of whole.split(/(?<=\n)(?=diff --git )/)) {
    const [, old, fresh] = /\n--- ([^\n]+)\n\+\+\+ ([^\n]+)\n@@ -/.exec(part) ?? [];
    const name = fresh === "/dev/null" ? old : fresh;
    if (name === undefined) continue;
    const path = unquote(name.replace(/\t$/, "")).slice("b/".length);
    // A file that became a link has two parts.
    patches.set(path, (patches.get(path) ?? "") + part);
  }
  return patches;
}

const ESCAPES: Record<string, string> = { a: "\u0007", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

function unquote(name: string): string {
  if (!name.startsWith('"')) return name;
  return name.slice(1, -1).replace(/(?:\\[0-7]{3})+|\\(.)/g, (octals, letter?: string) => {
    if (letter !== undefined) return ESCAPES[letter] ?? letter;
    return asText(Uint8Array.from(octals.split("\\").slice(1), (octal) => parseInt(octal, 8)));
  });
}
