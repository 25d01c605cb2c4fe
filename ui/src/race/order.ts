// The order and the names of a race's attempts.

import type { AttemptView, RaceMode } from "../host";

export const MODES: Record<RaceMode, { label: string; about: string }> = {
  all: { label: "Let all finish", about: "Each attempt works alone. Darn then runs every test against every fix." },
  first_proven: { label: "Stop at the first proven", about: "The first proven fix stops the other attempts." },
  escalate: { label: "One at a time", about: "The next agent starts only if the last proves nothing." },
};

export const entrant = ({ agent, model }: { agent: string; model: string | null }) =>
  model === null ? agent : `${agent} · ${model}`;

export const ranked = (attempts: AttemptView[]) =>
  attempts.toSorted((one, other) => (one.rank ?? one.number) - (other.rank ?? other.number));

/** The two to show: those asked for, else the picked or best one, and the best with another fix. */
export function pairOf(attempts: AttemptView[], asked: (number | undefined)[]): AttemptView[] {
  const started = attempts.filter(({ id }) => id !== null);
  const [wantedLeft, wantedRight] = asked.map((wanted) => started.find(({ number }) => number === wanted));
  const left = wantedLeft ?? started.find(({ picked }) => picked) ?? started[0];
  const others = started.filter((attempt) => attempt !== left);
  const fixOf = (attempt?: AttemptView) => attempt?.same_as ?? attempt?.number;
  const right = wantedRight ?? others.find((attempt) => fixOf(attempt) !== fixOf(left)) ?? others[0];
  return [left, right].filter((attempt) => attempt !== undefined);
}
