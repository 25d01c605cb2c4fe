import { ChevronRight, Ellipsis, Pause, Square } from "lucide-react";
import { Fragment } from "react";
import type { RunView } from "../host";
import { Button, IconButton, Tabs } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem, MenuRule } from "../kit/Menu";
import { MachineTag } from "../machines/Stale";
import { openRun, type RunTab } from "../state/nav";
import { browse } from "../text/Link";
import { act, stop } from "./actions";
import { allows, isBusy, roundOf, runSubject } from "./facts";
import { runMenu } from "./menu";
import { Spending } from "./Spending";

export function RunBar({ run, tab }: { run: RunView; tab: RunTab }) {
  const { issue_url: issueUrl, pr_url: prUrl } = run;
  const tabs: { value: RunTab; label: string }[] = [
    { value: "run", label: "Run" },
    { value: "review", label: (run.proposal ?? run.proof ?? run.review) ? "Review" : "Changes" },
  ];
  if (run.race) tabs.push({ value: "race", label: "Race" });
  if (run.follow_up) tabs.push({ value: "follow_up", label: "Follow-up" });
  if (issueUrl) tabs.push({ value: "issue", label: "Issue" });
  if (run.kind !== "verify")
    tabs.push({ value: "terminal", label: "Terminal" }, { value: "preview", label: "Preview" });
  tabs.push({ value: "details", label: "Details" });
  const offersInterrupt = run.in_turn && allows(run, "interrupt");
  const link = prUrl ?? issueUrl;
  useKeys({
    d: () => openRun(run, tab !== "review" ? "review" : roundOf(run) ? "follow_up" : "run"),
    "shift+p": run.follow_up !== null && (() => openRun(run, "follow_up")),
    t: run.kind !== "verify" && (() => openRun(run, "terminal")),
    "shift+t": run.kind !== "verify" && (() => openRun(run, "preview")),
    i: () => openRun(run, tab === "details" ? "run" : "details"),
    "shift+i": offersInterrupt && (() => act("interrupt", run)),
    escape: tab !== "run" && (() => openRun(run, "run")),
    o: link !== null && (() => browse(link)),
  });
  return (
    <header className="bar wide run-bar">
      <span className="clip muted spare">{run.repo_name}</span>
      <ChevronRight className="chevron muted spare" />
      <strong className="run-name">{runSubject(run) ?? run.id}</strong>
      <Tabs label="Views of the run" testId="tab" value={tab} options={tabs} onChange={(next) => openRun(run, next)} />
      <span className="grow" />
      <MachineTag run={run} />
      {(tab === "review" || tab === "follow_up") && <Spending brief run={run} />}
      {offersInterrupt && (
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
          disabled={!allows(run, "cancel")}
          onClick={() => stop(run)}
        >
          <span className="spare">Stop</span>
        </Button>
      )}
      <Menu trigger={<IconButton label="More" icon={<Ellipsis />} data-testid="run-menu" inPalette={false} />}>
        {runMenu(run).map((items, index) => (
          <Fragment key={index}>
            {index > 0 && <MenuRule />}
            {items.map(({ icon, label, note, testId, run: onSelect }) => (
              <MenuItem key={label} {...{ icon, label, note, testId, onSelect }} />
            ))}
          </Fragment>
        ))}
      </Menu>
    </header>
  );
}
