// Findings and comments name lines of the tree that they were written on. This finds those lines in a later one.

import { followLine, readHunks } from "../diff/patch";
import type { FileChange } from "../host";

export interface Place {
  path: string;
  first: number;
  last: number;
}

/** `files` and `readPatch` give the change from the earlier tree to the later. Null if a line did not survive it. */
export async function follow(
  place: Place,
  files: FileChange[],
  readPatch: (path: string) => Promise<string | null>,
): Promise<Place | null> {
  const file = files.find(({ path, old_path: old, status }) => status !== "added" && (old ?? path) === place.path);
  if (!file) return place;
  const patch = file.status === "deleted" || file.binary ? null : await readPatch(file.path);
  if (patch === null) return null;
  const hunks = readHunks(patch);
  const [first, last] = [followLine(hunks, place.first), followLine(hunks, place.last)];
  return first === undefined || last === undefined ? null : { path: file.path, first, last };
}
