import { call, type FileChange, type RunView } from "../host";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { reveal } from "../text/reveal";

interface Dropped {
  /** The checkpoint that still holds it. */
  checkpoint: number;
  what: string;
}

/** Takes files and hunks out of the proposal. The last one can be put back for as long as nothing else has changed. */
export function useDrop(run: RunView) {
  const [stored, store] = useDraft(`${run.id}/dropped`);
  const dropped = stored === undefined ? undefined : (JSON.parse(stored) as Dropped);
  const undoable = dropped?.checkpoint === run.checkpoints.length - 2 && run.checkpoints.at(-2)?.can_rewind;

  const dropping = useAction(async ({ tree, file, hunk }: { tree: string; file: FileChange; hunk?: number }) => {
    const next = await call("runs.drop", { run: run.id, tree, path: file.path, hunk });
    const what = `${hunk === undefined ? "" : "a hunk of "}\`${reveal(file.path)}\``;
    store(JSON.stringify({ checkpoint: run.checkpoints.length - 1, what } satisfies Dropped));
    acceptRun(next);
  });
  const undoing = useAction(async (checkpoint: number) => {
    acceptRun(await call("runs.rewind", { run: run.id, checkpoint }));
    store(undefined);
    const rewound = await call("runs.wait", { run: run.id });
    if (rewound.ask?.topic === "rewound") acceptRun(await call("runs.answer", { run: run.id, option: "continue" }));
  });

  return {
    drop: (tree: string, file: FileChange, hunk?: number) =>
      dropping.mutate({ tree, file, hunk }, { onError: toastProblem }),
    last: dropped && undoable && !undoing.isPending ? dropped.what : undefined,
    undoing: undoing.isPending,
    undo: () => dropped && undoing.mutate(dropped.checkpoint, { onError: toastProblem }),
  };
}
