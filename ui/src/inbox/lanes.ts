import type { Lane, RunView } from "../host";

export type Row = { kind: "lane"; lane: Lane; size: number } | { kind: "run"; run: RunView };

const ORDER: Lane[] = ["needs_you", "working", "in_review", "done"];

/** What is at work comes first, then the queue, then what is paused. */
const turnOf = ({ state, place }: RunView) => (state === "queued" ? (place ?? Number.MAX_SAFE_INTEGER) : 0);

/** Runs under their lanes. They keep their order, so that rows hold still, but for the queue and for Done. */
export function laneRows(runs: RunView[]): Row[] {
  return ORDER.flatMap((lane): Row[] => {
    const own = runs.filter((run) => run.lane === lane);
    if (lane === "done") own.sort((a, b) => b.updated_at - a.updated_at);
    if (lane === "working") own.sort((a, b) => turnOf(a) - turnOf(b));
    if (own.length === 0) return [];
    return [{ kind: "lane", lane, size: own.length }, ...own.map((run) => ({ kind: "run" as const, run }))];
  });
}
