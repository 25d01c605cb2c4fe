// What a run has spent, where it has been, and what it works with.

import { Copy, History } from "lucide-react";
import type { ReactNode } from "react";
import { call, type RunView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { useKeptScroll } from "../kit/scroll";
import { ProblemNotice } from "../kit/States";
import { useNow } from "../kit/time";
import { RunSkills } from "../skills/RunSkills";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { useAction, useCall } from "../state/queries";
import { copy } from "../state/toasts";
import { Ticks } from "../text/Ticks";
import { clockTime, diskSize } from "./amounts";
import { RunCommands } from "./Commands";
import { allows, stageLabel } from "./facts";
import { BudgetMeters, WindowMeter } from "./Meters";
import { useSpent } from "./Spending";

export function Details({ run }: { run: RunView }) {
  return (
    <div ref={useKeptScroll(`${run.id}/details`)} className="scroll" tabIndex={0} data-testid="details">
      <div className="details">
        {run.kind !== "verify" && (
          <Part title="Spending" about="At a limit, the run pauses and asks.">
            <Spent run={run} />
          </Part>
        )}
        {run.checkpoints.length > 0 && (
          <Part title="Checkpoints" about="A rewind loses nothing, and can be undone.">
            <Checkpoints run={run} />
          </Part>
        )}
        {run.commands && (
          <Part title="Commands" about="A try runs on a copy, and the run goes on meanwhile.">
            <RunCommands run={run} commands={run.commands} />
          </Part>
        )}
        {run.kind !== "verify" && run.checkpoints.length > 0 && (
          <Part title="Skills">
            <RunSkills run={run} />
          </Part>
        )}
        <Part title="Worktree">
          <Place run={run} />
        </Part>
      </div>
    </div>
  );
}

function Part({ title, about, children }: { title: string; about?: string; children: ReactNode }) {
  return (
    <section className="stack">
      <div className="row">
        <h2>{title}</h2>
        <span className="clip small muted">{about}</span>
      </div>
      {children}
    </section>
  );
}

function Spent({ run }: { run: RunView }) {
  const spent = useSpent(run);
  const noCost = spent.reportsNoCost ? "This agent reports no cost" : "None reported";
  return (
    <div className="meters">
      <BudgetMeters spent={spent} budget={run.budget} noCost={noCost} />
      {run.window && <WindowMeter window={run.window} />}
    </div>
  );
}

function Checkpoints({ run }: { run: RunView }) {
  const now = useNow();
  const rewind = useAction(async (checkpoint: number) => {
    acceptRun(await call("runs.rewind", { run: run.id, checkpoint }));
    // What to do next, or the undo, is asked there.
    openRun(run, "run");
  });
  return (
    <>
      <ol className="timeline">
        {run.checkpoints.map(({ number, label, at, stage, can_rewind: canRewind }, index) => {
          const latest = index === run.checkpoints.length - 1;
          return (
            <li key={number} className="row" aria-current={latest} data-testid="checkpoint" data-number={number}>
              <span className="small muted figures">{number}</span>
              <span className="grow clip" title={label}>
                <Ticks text={label} />
              </span>
              <span className="small muted figures">
                {stageLabel(stage)} · {clockTime(at, now)}
              </span>
              <span className="timeline-action small muted">
                {canRewind ? (
                  <Button
                    look="ghost"
                    icon={<History />}
                    data-testid="rewind"
                    disabled={rewind.isPending || !allows(run, "rewind")}
                    onClick={() => rewind.mutate(number)}
                  >
                    Rewind to here
                  </Button>
                ) : (
                  latest && "Latest"
                )}
              </span>
            </li>
          );
        })}
      </ol>
      <ProblemNotice problem={rewind.error} />
    </>
  );
}

function Place({ run }: { run: RunView }) {
  const disk = useCall(
    "runs.disk",
    { run: run.id },
    {
      version: [run.worktree, run.shelved, run.checkpoints.length],
      staleTime: 60_000,
      placeholderData: (last) => last,
    },
  );
  const bytes = disk.data?.reduce((sum, use) => sum + use.bytes, 0);
  const copyable = (text: string, what: string) => (
    <span className="row">
      <code>{text}</code>
      <IconButton label={`Copy the ${what}`} icon={<Copy />} onClick={() => copy(text)} />
    </span>
  );
  const list = (names: string[]) => names.length > 0 && <code>{names.join(", ")}</code>;
  const facts = {
    Path: run.worktree ? copyable(run.worktree, "path") : run.discarded ? "Put away" : "None",
    Files: run.shelved && <Shelved run={run} />,
    Branch: run.branch && copyable(run.branch, "branch name"),
    Base: run.base && <code>{run.base}</code>,
    Disk: bytes === undefined ? (disk.error?.message ?? "Measuring") : diskSize(bytes),
    "Included files": list(run.included),
    "Allowed hosts": list(run.hosts) || (run.agent && "Only the model"),
  };
  return (
    <dl className="facts" data-testid="worktree-facts">
      {Object.entries(facts).flatMap(([name, value]) =>
        value ? [<dt key={name}>{name}</dt>, <dd key={`${name}:`}>{value}</dd>] : [],
      )}
    </dl>
  );
}

function Shelved({ run }: { run: RunView }) {
  const restore = useAction(() => call("runs.restore", { run: run.id }));
  return (
    <div className="stack">
      <span className="row">
        Put away to free their disk, until something needs them.
        <Button data-testid="bring-back" busy={restore.isPending} onClick={() => restore.mutate()}>
          Bring back
        </Button>
      </span>
      <ProblemNotice problem={restore.error} />
    </div>
  );
}
