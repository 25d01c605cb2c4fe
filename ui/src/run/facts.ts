// What can be read off a run.

import type { Ask, Lane, NextAction, RunView, Stage, StageProgress } from "../host";
import type { Tone } from "../kit/States";
import { humanise } from "../text/format";

export const LANES: Record<Lane, { label: string; tone: Tone }> = {
  needs_you: { label: "Needs you", tone: "amber" },
  working: { label: "Working", tone: "blue" },
  in_review: { label: "In review", tone: "violet" },
  done: { label: "Done", tone: "green" },
};

export const NEXT_ACTIONS: Record<NextAction, string> = {
  watch: "Watch",
  answer: "Answer",
  give_hint: "Give a hint",
  review: "Review",
  retry: "Retry",
  dismiss: "Dismiss",
  view_pr: "View PR",
  restore: "Restore",
  view: "View",
  permit: "Allow or deny",
};

const OPTIONS = new Map([
  ["try_again", "Try again"],
  ["fix_anyway", "Fix it without a test"],
  ["continue", "Go ahead"],
  ["discard", "Discard the run"],
]);

export function optionLabel(ask: Ask, option: string): string {
  return ask.kind === "question" ? option : (OPTIONS.get(option) ?? humanise(option));
}

export const stageLabel = (stage: Stage) => humanise(stage);

export const isBusy = (run: RunView) => run.state === "queued" || run.state === "working";

export function awaitsApproval(run: RunView): boolean {
  return run.proposal !== null && (run.ask?.kind === "approval" || run.ask?.kind === "stuck");
}

/** Whether `runs.reply` would reach the agent. */
export function takesReply(run: RunView): boolean {
  return run.ask !== null || (isBusy(run) && run.stage !== "publish") || (run.next_action === "retry" && !run.pr_url);
}

export function toneOf(run: RunView): Tone {
  if (run.state === "failed") return "red";
  return run.state === "cancelled" || run.state === "queued" ? "grey" : LANES[run.lane].tone;
}

export function stageTime({ elapsed_ms, running_since }: StageProgress, now: number): number {
  return elapsed_ms + (running_since === null ? 0 : Math.max(0, now - running_since));
}

/** As in "ledger #12". */
export function runPlace(run: RunView): string {
  const repo = run.repo_name.split("/").at(-1);
  return run.issue === null ? `${repo} · ${run.kind}` : `${repo} #${run.issue}`;
}

/** The newest run of each of a repository's issues. `runs` is newest first. */
export function runsByIssue(runs: RunView[], repo: string): Map<number, RunView> {
  return new Map(
    runs.toReversed().flatMap((run) => (run.repo === repo && run.issue !== null ? [[run.issue, run]] : [])),
  );
}
