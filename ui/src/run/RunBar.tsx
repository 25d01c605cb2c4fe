import {
  ArrowUpRight,
  ChevronRight,
  Copy,
  Ellipsis,
  GitBranch,
  Pause,
  RefreshCw,
  Repeat,
  RotateCw,
  Square,
  Terminal,
  Trash2,
  Undo2,
} from "lucide-react";
import type { RunView } from "../host";
import { Button, IconButton, Tabs } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem, MenuRule } from "../kit/Menu";
import { MachineTag } from "../machines/Stale";
import { openRun, type RunTab, show } from "../state/nav";
import { copy } from "../state/toasts";
import { browse } from "../text/Link";
import { act, discard } from "./actions";
import { isBusy, mayHandOff, mayInterrupt, repeatableStages, roundOf } from "./facts";
import { Spending } from "./Spending";

export function RunBar({ run, tab }: { run: RunView; tab: RunTab }) {
  const { branch, worktree, issue_url: issueUrl, pr_url: prUrl } = run;
  const tabs: { value: RunTab; label: string }[] = [
    { value: "run", label: "Run" },
    { value: "review", label: (run.proposal ?? run.proof ?? run.review) ? "Review" : "Changes" },
  ];
  if (run.race) tabs.push({ value: "race", label: "Race" });
  if (run.follow_up) tabs.push({ value: "follow_up", label: "Follow-up" });
  if (issueUrl) tabs.push({ value: "issue", label: "Issue" });
  if (run.kind !== "verify") tabs.push({ value: "terminal", label: "Terminal" });
  tabs.push({ value: "details", label: "Details" });
  const number = run.issue ?? run.pr_number;
  const link = prUrl ?? issueUrl;
  useKeys({
    d: () => openRun(run, tab !== "review" ? "review" : roundOf(run) ? "follow_up" : "run"),
    "shift+p": run.follow_up !== null && (() => openRun(run, "follow_up")),
    t: run.kind !== "verify" && (() => openRun(run, "terminal")),
    i: () => openRun(run, tab === "details" ? "run" : "details"),
    "shift+i": mayInterrupt(run) && (() => act("interrupt", run)),
    escape: tab !== "run" && (() => openRun(run, "run")),
    o: link !== null && (() => browse(link)),
  });
  return (
    <header className="bar wide run-bar">
      <span className="clip muted spare">{run.repo_name}</span>
      <ChevronRight className="chevron muted spare" />
      <strong className="run-name">{number === null ? run.id : `#${number}`}</strong>
      <Tabs label="Views of the run" testId="tab" value={tab} options={tabs} onChange={(next) => openRun(run, next)} />
      <span className="grow" />
      <MachineTag run={run} />
      {(tab === "review" || tab === "follow_up") && <Spending brief run={run} />}
      {mayInterrupt(run) && (
        <Button
          look="ghost"
          icon={<Pause />}
          aria-label="Interrupt"
          title="End the agent's turn, and wait for you (Shift I)"
          data-testid="interrupt"
          onClick={() => act("interrupt", run)}
        >
          <span className="spare">Interrupt</span>
        </Button>
      )}
      {isBusy(run) && (
        <Button
          look="ghost"
          icon={<Square />}
          aria-label="Stop"
          title="Stop the run, and keep its work"
          data-testid="cancel"
          onClick={() => act("cancel", run)}
        >
          <span className="spare">Stop</span>
        </Button>
      )}
      <Menu trigger={<IconButton label="More" icon={<Ellipsis />} data-testid="run-menu" />}>
        {prUrl && <MenuItem icon={<ArrowUpRight />} label="Open the pull request" onSelect={() => browse(prUrl)} />}
        {issueUrl && (
          <MenuItem icon={<ArrowUpRight />} label="Open the issue on GitHub" onSelect={() => browse(issueUrl)} />
        )}
        <MenuItem icon={<Terminal />} label="Copy the run's id" note={run.id} onSelect={() => copy(run.id)} />
        {branch && <MenuItem icon={<GitBranch />} label="Copy the branch name" onSelect={() => copy(branch)} />}
        {worktree && <MenuItem icon={<Copy />} label="Copy the worktree's path" onSelect={() => copy(worktree)} />}
        <MenuRule />
        {mayHandOff(run) && (
          <MenuItem
            icon={<Repeat />}
            label="Hand to another agent…"
            testId="menu-handoff"
            onSelect={() => show({ kind: "handoff", run: run.id })}
          />
        )}
        {repeatableStages(run).length > 0 && (
          <MenuItem
            icon={<RotateCw />}
            label="Do a stage again…"
            testId="menu-redo"
            onSelect={() => show({ kind: "redo", run: run.id })}
          />
        )}
        {run.state === "needs_you" && worktree && (
          <MenuItem
            icon={<RefreshCw />}
            label="Look for my edits now"
            testId="menu-refresh"
            onSelect={() => act("refresh", run)}
          />
        )}
        {(isBusy(run) || run.state === "needs_you") && (
          <MenuItem
            icon={<Square />}
            label="Stop, with a reason…"
            testId="menu-stop"
            onSelect={() => show({ kind: "stop", run: run.id })}
          />
        )}
        {run.discarded ? (
          <MenuItem icon={<Undo2 />} label="Restore the worktree" onSelect={() => act("restore", run)} />
        ) : (
          <MenuItem
            icon={<Trash2 />}
            label={run.state === "done" ? "Put the worktree away" : "Discard the run"}
            testId="menu-discard"
            onSelect={() => discard(run)}
          />
        )}
      </Menu>
    </header>
  );
}
