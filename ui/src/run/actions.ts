import { call, type RunView } from "../host";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { toast, toastProblem } from "../state/toasts";
import { browse } from "../text/Link";

type Verb = "retry" | "dismiss" | "cancel" | "restore";

export function act(verb: Verb, run: RunView): void {
  call(`runs.${verb}`, { run: run.id }).then(acceptRun, toastProblem);
}

/** Nothing is lost, so this offers the way back and asks no question. */
export function discard(run: RunView): void {
  call("runs.discard", { run: run.id }).then((discarded) => {
    acceptRun(discarded);
    if (run.worktree === null) return;
    toast({
      message: "Run discarded. Its work is saved.",
      action: { label: "Restore", run: () => act("restore", run) },
    });
  }, toastProblem);
}

export function checkPull(run: RunView): void {
  call("runs.sync", { run: run.id }).then(
    ([synced]) => toast({ message: `${(synced ?? run).blocker}.` }),
    toastProblem,
  );
}

export function takeNextAction(run: RunView): void {
  const next = run.next_action;
  if (next === "view_pr" && run.pr_url) return browse(run.pr_url);
  if (next === "retry" || next === "dismiss" || next === "restore") act(next, run);
  openRun(run, next === "review" ? "review" : "run");
}
