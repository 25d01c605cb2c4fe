// How a run is presented. What may be done to it is decided by the supervisor, and read with `allows`.

import type { CommandKind, Lane, NextAction, RunView, Stage, StageProgress, Verdict } from "../host";
import { mention } from "../issues/id";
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
  follow_up: "Follow up",
  mark_ready: "Mark ready",
};

/** Whether the run takes this command now. */
export const allows = (run: RunView, command: CommandKind) => run.allowed.includes(command);

/** It waits on its proposal, which can be edited even while a secret keeps it from being approved. */
export const isProposing = (run: RunView) => allows(run, "edit");

export const stageLabel = (stage: Stage) => humanise(stage);

/** The number of the follow-up round that is under way. */
export const roundOf = (run: RunView) => run.follow_up?.round?.number;

/** Its pull request is open, and Darn watches it. */
export const isFollowed = (run: RunView) => run.follow_up !== null && run.state !== "done" && !run.discarded;

/** A race in which no attempt has been picked yet. */
export const isRacing = (run: RunView) => run.race !== null && !run.attempts.some(({ picked }) => picked);

export const isBusy = (run: RunView) => run.state === "queued" || run.state === "working";

/** What the run waits for, or its place if it waits only for its turn. */
export const blockerOf = (run: RunView) => (run.place === null ? run.blocker : `Number ${run.place} in the queue`);

/** A review or a verification that has its result. */
export function endsInReport(run: RunView): boolean {
  return (
    run.state === "done" && (run.kind === "verify" ? run.proof !== null : run.kind === "review" && run.review !== null)
  );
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

/** The run's issue, or else its pull request, as in "#12". */
export function runSubject(run: RunView): string | undefined {
  const id = run.issue ?? run.pr_number;
  return id === null ? undefined : mention(id);
}

/** As in "ledger #12". */
export function runPlace(run: RunView): string {
  const repo = run.repo_name.split("/").at(-1);
  return `${repo} ${runSubject(run) ?? `· ${run.kind}`}`;
}
