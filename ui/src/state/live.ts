// The supervisor's state, as its events describe it.

import { create } from "zustand";
import type { MachineView, Problem, RepoView, RunView, SupervisorStatus } from "../host";

export interface Live {
  /** The first snapshot has arrived. */
  ready: boolean;
  /** Set while the supervisor is away. */
  lost: { error: Problem | null } | null;
  status: SupervisorStatus | null;
  canLeaveDemo: boolean;
  /** Newest first. */
  runs: RunView[];
  repos: RepoView[];
  /** The other machines, whose runs are among `runs`. */
  machines: MachineView[];
  logEnds: Record<string, number>;
  /** Counts the events of each run's terminal. */
  terminalNews: Record<string, number>;
  /** Counts the snapshots. Events may have been missed before each. */
  snapshots: number;
  /** The last news of each clone, by its folder. */
  clones: Record<string, { repo: string; percent: number }>;
}

export const useLive = create<Live>(() => ({
  ready: false,
  lost: null,
  status: null,
  canLeaveDemo: false,
  runs: [],
  repos: [],
  machines: [],
  logEnds: {},
  terminalNews: {},
  snapshots: 0,
  clones: {},
}));

export function withRun(runs: RunView[], run: RunView): RunView[] {
  return runs.some(({ id }) => id === run.id) ? runs.map((old) => (old.id === run.id ? run : old)) : [run, ...runs];
}

/** Gives the queued runs of one machine their places in `order`. */
export function withPlaces(runs: RunView[], machine: string | null, order: string[]): RunView[] {
  const places = new Map(order.map((id, index) => [id, index + 1]));
  const placed = (run: RunView) => {
    if (run.machine !== machine || run.state !== "queued") return run;
    const place = places.get(run.id) ?? null;
    return place === run.place ? run : { ...run, place };
  };
  return runs.map(placed);
}

/** Takes a run from a reply, unless an event has already brought a state at least as new. */
export function acceptRun(run: RunView): void {
  const { runs } = useLive.getState();
  const known = runs.find(({ id }) => id === run.id);
  if (!known || known.updated_at < run.updated_at) useLive.setState({ runs: withRun(runs, run) });
}
