import { CircleCheck, CircleDashed, CircleDot, CircleSlash, CircleX, GitPullRequest } from "lucide-react";
import type { Lane, RunView, StageProgress } from "../host";
import { useNow } from "../kit/time";
import { count, duration } from "../text/format";
import { Ticks } from "../text/Ticks";
import { blockerOf, LANES, stageLabel, stageTime, toneOf } from "./facts";

const ICONS = { needs_you: CircleDot, working: CircleDashed, in_review: GitPullRequest, done: CircleCheck };

export function LaneIcon({ lane }: { lane: Lane }) {
  const Icon = ICONS[lane];
  return <Icon className="toned" data-tone={LANES[lane].tone} />;
}

export function RunIcon({ run }: { run: RunView }) {
  const Icon = toneOf(run) === "red" ? CircleX : run.state === "cancelled" ? CircleSlash : ICONS[run.lane];
  return <Icon className="toned" data-tone={toneOf(run)} />;
}

export function RunStatus({ run }: { run: RunView }) {
  return (
    <span
      className="run-status small toned"
      data-tone={toneOf(run)}
      data-testid="run-status"
      data-state={run.state}
      title={run.blocker}
    >
      <RunIcon run={run} />
      <span className="clip">
        <Ticks text={blockerOf(run)} />
      </span>
    </span>
  );
}

/** The checklist at its smallest: one stitch a stage. */
export function Stitches({ run }: { run: RunView }) {
  return (
    <span className="stitches" data-tone={toneOf(run)} title={stageLabel(run.stage)}>
      {run.stages.map(({ stage, status }) => (
        <i key={stage} data-status={status} />
      ))}
    </span>
  );
}

/** It stands still for a run whose machine is away. */
export function useRunClock(run: RunView): number {
  const now = useNow(run.state === "working" && run.stale_since === null ? 1000 : 60_000);
  return run.stale_since ?? now;
}

/** A round names its stages for what they do to its items. */
function roundStage(run: RunView, { stage, status }: StageProgress): [label?: string, note?: string] {
  const round = run.follow_up?.round;
  if (!round) return [];
  const changes = round.items.filter(({ change, included }) => change && included).length;
  if (stage === "follow_up") return ["Triage", count(round.items.length, "item")];
  if (stage === "fix") return ["Repair", changes > 0 ? count(changes, "change") : undefined];
  if (stage === "approve")
    return [`Approve round ${round.number}`, status === "current" ? "Waiting for you" : undefined];
  return [];
}

export function Stages({ run }: { run: RunView }) {
  const now = useRunClock(run);
  return (
    <ol className="stages" data-tone={toneOf(run)} aria-label="Stages">
      {run.stages.map((progress) => {
        const { stage, status } = progress;
        const time = stageTime(progress, now);
        const [label = stageLabel(stage), note] = roundStage(run, progress);
        return (
          <li
            key={stage}
            data-status={status}
            data-testid={`stage-${stage}`}
            aria-current={status === "current" && "step"}
          >
            <svg aria-hidden>
              <line x1="12" x2="100%" y1="6" y2="6" />
              {status === "current" && (
                <path d="M11 6q0-2.2 4-2.2L42 6 15 8.2Q11 8.2 11 6Zm2.5 0q3 1.6 7 0-4-1.6-7 0Z" />
              )}
              <circle cx="4" cy="6" r={status === "current" ? 4 : 2.6} />
            </svg>
            <span className="clip">{label}</span>
            <span className="muted figures">
              {status === "skipped" ? "Skipped" : (note ?? (time > 0 && duration(time)))}
            </span>
          </li>
        );
      })}
    </ol>
  );
}
