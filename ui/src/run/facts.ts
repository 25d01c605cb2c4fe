// What can be read off a run.

import type { Ask, Lane, NextAction, RunView, Stage, StageProgress, Verdict } from "../host";
import type { Tone } from "../kit/States";
import { humanise } from "../text/format";
import { optionWords } from "./options";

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
  follow_up: "Follow up",
  mark_ready: "Mark ready",
};

export const optionLabel = (ask: Ask, option: string) => optionWords(ask, option).label;

export const stageLabel = (stage: Stage) => humanise(stage);

/** The number of the follow-up round that is under way. */
export const roundOf = (run: RunView) => run.follow_up?.round?.number;

/** Its pull request is open, and Darn watches it. */
export const isFollowed = (run: RunView) => run.follow_up !== null && run.state !== "done" && !run.discarded;

/** It is a race that has taken on no attempt yet. */
export const isRacing = (run: RunView) => run.race !== null && !run.attempts.some(({ picked }) => picked);

export const isBusy = (run: RunView) => run.state === "queued" || run.state === "working";

export function awaitsApproval(run: RunView): boolean {
  return run.proposal !== null && (run.ask?.kind === "approval" || run.ask?.kind === "stuck");
}

/** A review or a verification that has its result. */
export function endsInReport(run: RunView): boolean {
  return (
    run.state === "done" && (run.kind === "verify" ? run.proof !== null : run.kind === "review" && run.review !== null)
  );
}

/** The change was approved, and did not get all the way out. */
export const failedToPublish = (run: RunView) =>
  run.state === "failed" && run.stage === "publish" && !run.discarded && Boolean(run.proposal?.tree) && !roundOf(run);

const AGENT_STAGES: Stage[] = ["analyse", "reproduce", "fix", "review"];

export const mayInterrupt = (run: RunView) => run.in_turn && run.resumes_at === null;

export const mayHandOff = (run: RunView) =>
  !isRacing(run) &&
  run.kind !== "verify" &&
  (run.commit === null || isFollowed(run)) &&
  run.state !== "done" &&
  !run.discarded;

/** The stages that the run has reached, and that `runs.retry` can do again. */
export function repeatableStages(run: RunView): Stage[] {
  if (isRacing(run)) return [];
  if (run.kind !== "verify" && (run.worktree === null || run.commit !== null || run.follow_up)) return [];
  const reached = run.stages.filter(({ status }) => status === "done" || status === "current");
  return reached.map(({ stage }) => stage).filter((stage) => stage === "prove" || AGENT_STAGES.includes(stage));
}

/** Whether `runs.reply` would reach the agent. */
export function takesReply(run: RunView): boolean {
  if (run.kind === "verify" || (run.proposal?.destination.kind === "issue" && run.issue === null)) return false;
  if (isFollowed(run) && run.state === "in_review") return true;
  return run.ask !== null || (isBusy(run) && run.stage !== "publish") || (run.next_action === "retry" && !run.pr_url);
}

export const VERDICTS: Record<Verdict, Tone> = { proven: "green", weak: "amber", unproven: "grey", failed: "red" };

export function toneOf(run: RunView): Tone {
  if (run.kind === "verify" && run.state === "done" && run.proof) return VERDICTS[run.proof.verdict];
  if (run.kind === "review" && run.state === "done" && run.review && run.review.risk !== "low") {
    return run.review.risk === "high" ? "red" : "amber";
  }
  if (run.state === "failed") return "red";
  return run.state === "cancelled" || run.state === "queued" ? "grey" : LANES[run.lane].tone;
}

export function stageTime({ elapsed_ms, running_since }: StageProgress, now: number): number {
  return elapsed_ms + (running_since === null ? 0 : Math.max(0, now - running_since));
}

/** As in "ledger #12". */
export function runPlace(run: RunView): string {
  const repo = run.repo_name.split("/").at(-1);
  const number = run.issue ?? run.pr_number;
  return number === null ? `${repo} · ${run.kind}` : `${repo} #${number}`;
}
