import { useEffect, useEffectEvent, useState } from "react";
import type { Sides } from "../diff/view";
import type { Changes, RunView } from "../host";
import { useDraft } from "../state/drafts";
import { useCall } from "../state/queries";

function sidesOf(run: string, changes: Changes | undefined): Sides | undefined {
  return changes?.from && changes.tree ? { run, from: changes.from, tree: changes.tree } : undefined;
}

/** A run's whole change, and on request only what differs from the proposal that the user saw before. */
export function useChanges(run: RunView) {
  const { proposal, proof, review } = run;
  const version = [proposal?.tree, proposal?.parent, proof?.split, review?.tree, run.checkpoints.length, run.stage];
  // The last list stays until the next has come, which keeps the reader's place.
  const whole = useCall("runs.changes", { run: run.id }, { version, placeholderData: (previous) => previous });
  const tree = whole.data?.tree ?? undefined;

  const [looks = "", setLooks] = useDraft(`${run.id}/looked`);
  const [last, beforeLast] = looks.split(" ");
  const remember = useEffectEvent((seen: string) => seen !== last && setLooks(`${seen} ${last}`));
  const proposed = tree === proposal?.tree ? tree : undefined;
  useEffect(() => void (proposed && remember(proposed)), [proposed]);
  const looked = tree === last ? beforeLast : last;
  // A tree on an earlier base, to which no rewind leads, would bring in all that others have changed since.
  const comparable = run.checkpoints.some((point) => point.tree === looked && point.can_rewind);
  const from = looked !== tree && comparable ? looked : undefined;

  const [wanted, setSince] = useState(false);
  const since = wanted && from !== undefined;
  const recent = useCall("runs.changes", { run: run.id, from }, { version: tree, enabled: since });
  const query = since ? recent : whole;
  return {
    query,
    /** Of the whole change, and of the part that is shown. */
    wholeSides: sidesOf(run.id, whole.data),
    sides: sidesOf(run.id, query.data),
    since,
    canCompare: from !== undefined,
    toggleSince: () => setSince(!since),
  };
}
