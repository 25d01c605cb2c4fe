// What can be done to a run from its menu, and from the palette.

import {
  ArrowUpRight,
  Copy,
  GitBranch,
  RefreshCw,
  Repeat,
  RotateCw,
  Square,
  Terminal,
  Trash2,
  Undo2,
} from "lucide-react";
import type { RunView } from "../host";
import type { Command } from "../palette/commands";
import { type RunDialogKind, show } from "../state/nav";
import { copy } from "../state/toasts";
import { browse } from "../text/Link";
import { act, discard } from "./actions";
import { allows } from "./facts";

type Item = Command & { testId?: string };

/** The items, in groups. An empty group is left out. */
export function runMenu(run: RunView): Item[][] {
  const { branch, worktree, issue_url: issueUrl, pr_url: prUrl } = run;
  const dialog = (kind: RunDialogKind) => ({ testId: `menu-${kind}`, run: () => show({ kind, run: run.id }) });
  const groups: (Item | false | null | "")[][] = [
    [
      prUrl && { icon: <ArrowUpRight />, label: "Open the pull request", run: () => browse(prUrl) },
      issueUrl && { icon: <ArrowUpRight />, label: "Open the issue on GitHub", run: () => browse(issueUrl) },
      { icon: <Terminal />, label: "Copy the run's id", note: run.id, run: () => copy(run.id) },
      { icon: <Copy />, label: "Copy a link to the run", run: () => copy(`darn://run/${run.id}`) },
      branch && { icon: <GitBranch />, label: "Copy the branch name", run: () => copy(branch) },
      worktree && { icon: <Copy />, label: "Copy the worktree's path", run: () => copy(worktree) },
    ],
    [
      allows(run, "handoff") && { icon: <Repeat />, label: "Hand to another agent…", ...dialog("handoff") },
      allows(run, "redo") && { icon: <RotateCw />, label: "Do a stage again…", ...dialog("redo") },
      run.ask &&
        worktree && {
          icon: <RefreshCw />,
          label: "Look for my edits now",
          testId: "menu-refresh",
          run: () => act("refresh", run),
        },
      allows(run, "cancel") && {
        icon: <Square />,
        label: "Stop, with a reason…",
        ...dialog("stop"),
      },
      allows(run, "restore") && { icon: <Undo2 />, label: "Restore the worktree", run: () => act("restore", run) },
      allows(run, "discard") && {
        icon: <Trash2 />,
        label: run.state === "done" ? "Put the worktree away" : "Discard the run",
        testId: "menu-discard",
        run: () => discard(run),
      },
    ],
  ];
  return groups.map((items) => items.flatMap((item) => item || [])).filter((items) => items.length > 0);
}
