// Every screen and dialog but the list of issues. `later.ts` loads them.

import { FollowUp } from "../followup/FollowUp";
import type { RunView } from "../host";
import { Inbox } from "../inbox/Inbox";
import { Offer } from "../links/Offer";
import { Palette } from "../palette/Palette";
import { Shortcuts } from "../palette/Shortcuts";
import { Race } from "../race/Race";
import { Record } from "../race/Record";
import { Review } from "../review/Review";
import { RunDialog } from "../run/Dialogs";
import { OutputDialog } from "../run/Output";
import { RepoPreferences } from "../settings/RepoPreferences";
import { AddRepoDialog } from "../settings/Repos";
import { Settings } from "../settings/Settings";
import { Skills } from "../skills/Skills";
import { ExamineDialog } from "../start/ExamineDialog";
import { TaskDialog } from "../start/TaskDialog";
import { type Screen, useNav } from "../state/nav";
import { Quit } from "./Quit";

export { FilterMenu } from "../issues/FilterMenu";
export { IssuePane } from "../issues/IssuePane";
export { Pulls } from "../issues/Pulls";
export { Selection } from "../issues/Selection";
export { ViewDialog } from "../issues/ViewDialog";
export { SpentToday } from "../settings/Usage";

/** The run's screen, if it is one that wants the sidebar's room. */
export function wideScreen(screen: Screen, run: RunView | undefined) {
  const tab = screen.kind === "inbox" ? screen.tab : undefined;
  return (
    (tab === "review" && run && <Review key={run.id} run={run} />) ||
    (tab === "race" && run?.race && <Race key={run.id} run={run} race={run.race} />) ||
    (tab === "follow_up" && run?.follow_up && <FollowUp key={run.id} run={run} follow={run.follow_up} />)
  );
}

export function Main({ screen, run }: { screen: Screen; run: RunView | undefined }) {
  if (screen.kind === "skills") return <Skills repo={screen.repo} skill={screen.skill} />;
  if (screen.kind === "record") return <Record repo={screen.repo} name={screen.name} />;
  if (screen.kind === "inbox") return <Inbox selected={run} tab={screen.tab ?? "run"} />;
  return <Settings welcome={screen.kind === "welcome"} />;
}

export function Overlays() {
  const overlay = useNav((nav) => nav.overlay);
  switch (overlay?.kind) {
    case "palette":
      return <Palette />;
    case "shortcuts":
      return <Shortcuts />;
    case "quit":
      return <Quit closing={overlay.closing} />;
    case "offer":
      return <Offer key={overlay.link.url} link={overlay.link} fromOutside={overlay.fromOutside} />;
    case "add-repo":
      return <AddRepoDialog />;
    case "task":
      return <TaskDialog mode={overlay.mode} />;
    case "examine":
      return <ExamineDialog mode={overlay.mode} />;
    case "preferences":
      return <RepoPreferences repo={overlay.repo} />;
    case "stop":
    case "handoff":
    case "redo":
      return <RunDialog kind={overlay.kind} run={overlay.run} />;
    case "output":
      return <OutputDialog run={overlay.run} name={overlay.name} title={overlay.title} />;
    case undefined:
      return null;
  }
}
