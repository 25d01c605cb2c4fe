import { ChevronDown, Inbox as InboxIcon } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import type { RunView } from "../host";
import { Button } from "../kit/Button";
import { step, useKeys } from "../kit/keys";
import { Menu, MenuItem } from "../kit/Menu";
import { Boundary, Empty } from "../kit/States";
import { VirtualList } from "../kit/VirtualList";
import { MachineTag } from "../machines/Stale";
import { takeNextAction } from "../run/actions";
import { blockerOf, LANES, NEXT_ACTIONS, runPlace, toneOf } from "../run/facts";
import { RunPane } from "../run/RunPane";
import { LaneIcon, Stitches } from "../run/Status";
import { useLive } from "../state/live";
import { go, openRun, type RunTab, show, useNav } from "../state/nav";
import { Ticks } from "../text/Ticks";
import { Batches } from "./Batches";
import { laneRows } from "./lanes";

export function Inbox({ selected, tab }: { selected: RunView | undefined; tab: RunTab }) {
  const runs = useLive((live) => live.runs);
  const [repo, setRepo] = useState<string>();
  const repos = useMemo(() => new Map(runs.map((run) => [run.repo, run.repo_name])), [runs]);
  const rows = useMemo(() => laneRows(runs.filter((run) => !repo || run.repo === repo)), [runs, repo]);
  const listed = rows.flatMap((row) => (row.kind === "run" ? [row.run] : []));
  const first = listed[0]?.id;

  // The choice is written down, so that the pane does not follow the top row as runs change lanes.
  useEffect(() => {
    if (!selected && first) useNav.setState({ screen: { kind: "inbox", run: first } });
  }, [selected, first]);

  const move = (by: number) => () => {
    const next = step(
      listed,
      listed.findIndex(({ id }) => id === selected?.id),
      by,
    );
    if (next) openRun(next, "run");
  };
  useKeys({ j: move(1), k: move(-1), enter: selected && (() => takeNextAction(selected)) });

  if (runs.length === 0) return <NoRuns />;
  return (
    <>
      <section className="pane list-pane" data-testid="inbox">
        <header className="bar">
          <h2 className="grow">Inbox</h2>
          {repos.size > 1 && (
            <Menu
              trigger={
                <Button look="ghost">
                  {(repo && repos.get(repo)) ?? "All repositories"}
                  <ChevronDown />
                </Button>
              }
            >
              <MenuItem label="All repositories" checked={!repo} onSelect={() => setRepo(undefined)} />
              {[...repos].map(([id, name]) => (
                <MenuItem key={id} label={name} checked={id === repo} onSelect={() => setRepo(id)} />
              ))}
            </Menu>
          )}
        </header>
        <Batches runs={runs} selected={selected} />
        <VirtualList
          label="Runs"
          items={rows}
          itemKey={(row) => (row.kind === "run" ? row.run.id : row.lane)}
          height={(row) => (row.kind === "run" ? 64 : 30)}
          current={rows.findIndex((row) => row.kind === "run" && row.run.id === selected?.id)}
        >
          {(row) =>
            row.kind === "run" ? (
              <RunRow run={row.run} current={row.run.id === selected?.id} />
            ) : (
              <h3 className="lane row" data-testid={`lane-${row.lane}`}>
                <LaneIcon lane={row.lane} />
                {LANES[row.lane].label}
                <span className="small muted figures">{row.size}</span>
              </h3>
            )
          }
        </VirtualList>
      </section>
      {selected && (
        <Boundary key={selected.id}>
          <RunPane run={selected} tab={tab} />
        </Boundary>
      )}
    </>
  );
}

function RunRow({ run, current }: { run: RunView; current: boolean }) {
  const urgent = run.lane === "needs_you";
  return (
    <div
      className="list-row"
      aria-current={current}
      data-testid="run-row"
      data-run={run.id}
      data-lane={run.lane}
      data-stale={run.stale_since !== null}
      onClick={() => openRun(run, "run")}
    >
      <div className="row">
        <span className={`grow clip medium ${run.lane === "done" ? "soft" : ""}`} title={run.title}>
          {run.title}
        </span>
        <MachineTag run={run} />
        <Stitches run={run} />
      </div>
      <div className="row small">
        <span className="row-place clip muted">{runPlace(run)}</span>
        <span className={`grow clip ${urgent ? "toned" : "soft"}`} data-tone={toneOf(run)} title={run.blocker}>
          <Ticks text={blockerOf(run)} />
        </span>
        <Button
          look={urgent ? "plain" : "ghost"}
          data-testid="next-action"
          inPalette={false}
          onClick={(event) => {
            event.stopPropagation();
            takeNextAction(run);
          }}
        >
          {NEXT_ACTIONS[run.next_action]}
        </Button>
      </div>
    </div>
  );
}

function NoRuns() {
  const repo = useLive(({ repos }) => repos.find(({ host }) => host !== null));
  const actions = (
    <>
      {repo ? (
        <Button onClick={() => go({ kind: "issues", repo: repo.id })}>See the issues of {repo.name}</Button>
      ) : (
        <Button onClick={() => show({ kind: "add-repo" })}>Add a repository</Button>
      )}
      <Button keys="N" onClick={() => show({ kind: "task", mode: "task" })}>
        New task
      </Button>
    </>
  );
  return (
    <Empty icon={<InboxIcon />} title="No runs yet" actions={actions}>
      Fix an issue or start a task. Each run shows here what it waits for, and goes on while the window is closed.
    </Empty>
  );
}
