import type { FileChange } from "../src/host";

export function changed(path: string, how: Partial<FileChange> = {}): FileChange {
  const modes = { old_mode: "100644", new_mode: "100644" };
  return {
    path,
    old_path: null,
    status: "modified",
    additions: 1,
    deletions: 0,
    binary: false,
    blob: "blob",
    ...modes,
    ...how,
  };
}
