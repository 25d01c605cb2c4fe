import { FollowUp } from "../followup/FollowUp";
import type { RunView } from "../host";
import { Inbox } from "../inbox/Inbox";
import { Issues } from "../issues/Issues";
import { useKeys } from "../kit/keys";
import { Boundary } from "../kit/States";
import { Offer } from "../links/Offer";
import { StaleNotice } from "../machines/Stale";
import { GLOBAL, repoCommands } from "../palette/commands";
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
import { useLive } from "../state/live";
import { type Screen, show, useNav } from "../state/nav";
import { zoomBy } from "../state/theme";
import { Connection, Starting } from "./Connection";
import { Quit } from "./Quit";
import { DemoLabel, Sidebar } from "./Sidebar";
import { Toasts } from "./Toasts";
import "./shell.css";

export function App() {
  const ready = useLive((live) => live.ready);
  return (
    <>
      {ready ? <Shell /> : <Starting />}
      <Toasts />
    </>
  );
}

function Shell() {
  const screen = useNav((nav) => nav.screen);
  const repos = useLive((live) => live.repos);
  const run = useLive(({ runs }) => (screen.kind === "inbox" ? runs.find(({ id }) => id === screen.run) : undefined));
  const tab = screen.kind === "inbox" ? screen.tab : undefined;
  const approving =
    (tab === "review" && run && <Review key={run.id} run={run} />) ||
    (tab === "race" && run?.race && <Race key={run.id} run={run} race={run.race} />) ||
    (tab === "follow_up" && run?.follow_up && <FollowUp key={run.id} run={run} follow={run.follow_up} />);
  useKeys({
    "ctrl+k": () => show({ kind: "palette" }),
    "ctrl++": () => zoomBy(1),
    ...Object.fromEntries(
      [...GLOBAL, ...repoCommands(repos)].flatMap((one) => (one.keys ? [[one.keys, one.run]] : [])),
    ),
  });
  return (
    <div className="shell">
      <Sidebar screen={screen} folded={Boolean(approving)} />
      <div className="pane">
        <Connection />
        <StaleNotice run={run} />
        <main>
          <Boundary key={screen.kind}>{approving || <Main screen={screen} run={run} />}</Boundary>
        </main>
        <DemoLabel />
      </div>
      <Overlays />
    </div>
  );
}

function Main({ screen, run }: { screen: Screen; run: RunView | undefined }) {
  const repo = useLive(({ repos }) =>
    screen.kind === "issues" ? repos.find(({ id }) => id === screen.repo) : undefined,
  );
  if (screen.kind === "issues") return <Issues key={repo?.id ?? `/${screen.view}`} repo={repo} view={screen.view} />;
  if (screen.kind === "skills") return <Skills repo={screen.repo} skill={screen.skill} />;
  if (screen.kind === "record") return <Record repo={screen.repo} name={screen.name} />;
  if (screen.kind === "inbox") return <Inbox selected={run} tab={screen.tab ?? "run"} />;
  return <Settings welcome={screen.kind === "welcome"} />;
}

function Overlays() {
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
