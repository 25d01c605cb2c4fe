import { ArrowUpRight, ChevronRight, Copy, Ellipsis, GitBranch, Square, Terminal, Trash2, Undo2 } from "lucide-react";
import type { RunView } from "../host";
import { Button, IconButton, Tabs } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem } from "../kit/Menu";
import { openRun, type RunTab } from "../state/nav";
import { copy } from "../state/toasts";
import { browse } from "../text/Link";
import { act, discard } from "./actions";
import { isBusy } from "./facts";
import { Spending } from "./Status";

export function RunBar({ run, tab }: { run: RunView; tab: RunTab }) {
  const { branch, worktree, issue_url: issueUrl, pr_url: prUrl } = run;
  const tabs: { value: RunTab; label: string }[] = [
    { value: "run", label: "Run" },
    { value: "review", label: run.proposal ? "Review" : "Changes" },
  ];
  if (issueUrl) tabs.push({ value: "issue", label: "Issue" });
  const link = prUrl ?? issueUrl;
  useKeys({
    d: () => openRun(run, tab === "review" ? "run" : "review"),
    escape: tab !== "run" && (() => openRun(run, "run")),
    o: link !== null && (() => browse(link)),
  });
  return (
    <header className="bar wide">
      <span className="clip muted">{run.repo_name}</span>
      <ChevronRight className="chevron muted" />
      <strong className="run-name">{run.issue === null ? run.id : `#${run.issue}`}</strong>
      <Tabs label="Views of the run" testId="tab" value={tab} options={tabs} onChange={(next) => openRun(run, next)} />
      <span className="grow" />
      {tab === "review" && <Spending run={run} />}
      {isBusy(run) && (
        <Button look="ghost" icon={<Square />} data-testid="cancel" onClick={() => act("cancel", run)}>
          Stop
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
        {run.state === "needs_you" && (
          <MenuItem icon={<Square />} label="Stop, and keep the work" onSelect={() => act("cancel", run)} />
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
