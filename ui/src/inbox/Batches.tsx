// A progress line for each batch that is under way, and for that of the run on show.

import { keepPreviousData } from "@tanstack/react-query";
import { Ellipsis } from "lucide-react";
import { type BatchView, type BulkCommand, call, type RunView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { useConfirm } from "../kit/Confirm";
import { Menu, MenuItem } from "../kit/Menu";
import { useNow } from "../kit/time";
import { clockTime, compact, roundTime } from "../run/amounts";
import { allows, isBusy } from "../run/facts";
import { acceptRun } from "../state/live";
import { useAction, useCall } from "../state/queries";
import { toast, toastProblem } from "../state/toasts";
import { count, dollars } from "../text/format";

const DONE: Record<BulkCommand, string> = {
  cancel: "Stopped",
  retry: "Went on with",
  discard: "Put away",
  dismiss: "Dismissed",
};

export function Batches({ runs, selected }: { runs: RunView[]; selected: RunView | undefined }) {
  const shown = runs.filter((run) => isBusy(run) || run.id === selected?.id);
  const ids = [...new Set(shown.flatMap(({ batch }) => batch ?? []))];
  if (ids.length === 0) return null;
  return (
    <div className="batches">
      {ids.map((id) => (
        <Batch key={id} id={id} runs={runs.filter(({ batch }) => batch === id)} />
      ))}
    </div>
  );
}

async function send(command: BulkCommand, ids: string[]): Promise<void> {
  const changed = await call("runs.bulk", { runs: ids, command });
  changed.forEach(acceptRun);
  const undo = () =>
    void send(
      "retry",
      changed.map(({ id }) => id),
    ).catch(toastProblem);
  toast({
    message: `${DONE[command]} ${count(changed.length, "run")}.`,
    undo: command === "cancel" ? undo : undefined,
  });
}

function Batch({ id, runs }: { id: string; runs: RunView[] }) {
  // Any step of any of its runs raises the sum.
  const version = runs.reduce((sum, run) => sum + run.updated_at, 0);
  const batch = useCall("batches.show", { batch: id }, { version, placeholderData: keepPreviousData }).data;
  const sending = useAction((command: BulkCommand) => send(command, [id]).catch(toastProblem));
  const { dialog, confirm } = useConfirm();
  const now = useNow();
  if (!batch) return null;
  const stopped = runs.filter((run) => !isBusy(run));
  const discard = () =>
    confirm({
      title: "Discard the whole batch?",
      text: "Its runs stop, and their worktrees are put away. Each can be restored. Open pull requests stay followed.",
      label: "Discard them",
      run: () => sending.mutate("discard"),
    });
  const button = (command: BulkCommand, label: string, name: string) => (
    <Button
      look="ghost"
      aria-label={name}
      data-testid={`batch-${command}`}
      disabled={sending.isPending}
      onClick={() => sending.mutate(command)}
    >
      {label}
    </Button>
  );
  return (
    <section className="batch small" aria-label={id} data-testid="batch">
      <div className="row">
        <span className="grow clip medium">{id}</span>
        {batch.budget_reached
          ? button("retry", "Spend more", "Spend more on the batch")
          : stopped.some((run) => allows(run, "retry")) && button("retry", "Retry", "Retry the batch")}
        {stopped.length < runs.length && button("cancel", "Stop", "Stop the batch")}
        <Menu trigger={<IconButton label="More for the batch" icon={<Ellipsis />} data-testid="batch-menu" />}>
          <MenuItem label="Stop all its runs" onSelect={() => sending.mutate("cancel")} />
          <MenuItem label="Dismiss its failures" onSelect={() => sending.mutate("dismiss")} />
          <MenuItem label="Discard all its runs…" testId="batch-discard" onSelect={discard} />
        </Menu>
      </div>
      <p className="soft figures" data-testid="batch-progress">
        {[batch.progress, ...spending(batch)].join(" · ")}
      </p>
      {batch.blocker && (
        <p className="toned" data-tone="amber">
          {batch.blocker}
          {batch.resumes_at !== null && !batch.budget_reached && `, at ${clockTime(batch.resumes_at, now)}`}
        </p>
      )}
      <span className="meter-track" data-tone="blue" aria-hidden>
        <i style={{ width: `${(100 * stopped.length) / runs.length}%` }} />
      </span>
      {dialog}
    </section>
  );
}

/** The cost, and whatever else has a limit. */
function spending({ spent, budget }: BatchView): string[] {
  const cost = budget.cost_usd === null ? "" : ` of ${dollars(budget.cost_usd)}`;
  return [
    spent.cost_usd > 0 || cost ? dollars(spent.cost_usd) + cost : [],
    budget.tokens === null ? [] : `${compact(spent.tokens)} of ${compact(budget.tokens)} tokens`,
    budget.time_ms === null ? [] : `${roundTime(spent.time_ms)} of ${roundTime(budget.time_ms)}`,
  ].flat();
}
