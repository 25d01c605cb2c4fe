import { call, type RunView } from "../host";
import { send } from "../review/actions";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { toast, toastProblem } from "../state/toasts";
import { browse } from "../text/Link";
import { endsInReport, isRacing, roundOf, runPlace } from "./facts";

type Verb = "retry" | "dismiss" | "cancel" | "interrupt" | "refresh" | "restore";

export function act(verb: Verb, run: RunView): void {
  call(`runs.${verb}`, { run: run.id }).then(acceptRun, toastProblem);
}

/** Nothing is lost, so this asks no question, and shows the way back. */
export function discard(run: RunView): void {
  call("runs.discard", { run: run.id }).then((discarded) => {
    acceptRun(discarded);
    const undo = () => {
      act("restore", run);
      openRun(run, "run");
    };
    toast({ message: `Put ${runPlace(run)} away.`, undo });
  }, toastProblem);
  openRun(run, "run");
}

export function stop(run: RunView): void {
  call("runs.cancel", { run: run.id }).then((stopped) => {
    acceptRun(stopped);
    toast({ message: `Stopped ${runPlace(run)}. Its work is kept.`, undo: () => act("retry", run) });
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
  if (next === "mark_ready") send("pulls.mark_ready", { run: run.id });
  if (
    next === "follow_up" ||
    next === "mark_ready" ||
    (roundOf(run) && (next === "review" || run.ask?.topic === "feedback"))
  )
    return openRun(run, "follow_up");
  if (next === "retry" || next === "dismiss" || next === "restore") act(next, run);
  if (run.race && (isRacing(run) || next === "review")) return openRun(run, "race");
  openRun(run, next === "review" || (next === "view" && endsInReport(run)) ? "review" : "run");
}
