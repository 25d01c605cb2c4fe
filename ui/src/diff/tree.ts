// The changed files, as the rows of a tree.

import type { FileChange } from "../host";

export type TreeRow = { name: string; depth: number } & (
  { kind: "folder"; path: string; files: number } | { kind: "file"; index: number; file: FileChange }
);

/** In this order, each folder's files are together. */
export const inTreeOrder = (files: FileChange[]) => files.toSorted((a, b) => (a.path < b.path ? -1 : 1));

/** `files` are in tree order. A folder that holds only another shares its row. */
export function treeRows(files: FileChange[], closed: ReadonlySet<string>): TreeRow[] {
  const rows: TreeRow[] = [];
  const list = (from: number, to: number, parent: string, depth: number): void => {
    for (let index = from; index < to;) {
      const file = files[index] as FileChange;
      const folderAt = (start: number) => file.path.slice(0, file.path.indexOf("/", start) + 1);
      let path = folderAt(parent.length);
      if (path === "") {
        rows.push({ kind: "file", name: file.path.slice(parent.length), depth, index: index++, file });
        continue;
      }
      let end = index;
      while (end < to && files[end]?.path.startsWith(path)) end++;
      while (folderAt(path.length) && files[end - 1]?.path.startsWith(folderAt(path.length))) {
        path = folderAt(path.length);
      }
      rows.push({ kind: "folder", name: path.slice(parent.length, -1), depth, path, files: end - index });
      if (!closed.has(path)) list(index, end, path, depth + 1);
      index = end;
    }
  };
  list(0, files.length, "", 0);
  return rows;
}
