import { useEffect } from "react";
import { Issues } from "../issues/Issues";
import { useKeys } from "../kit/keys";
import { InScreen } from "../kit/screenCommands";
import { Boundary } from "../kit/States";
import { StaleNotice } from "../machines/Stale";
import { GLOBAL, repoCommands } from "../palette/commands";
import { useLive } from "../state/live";
import { show, useNav } from "../state/nav";
import { zoomBy } from "../state/theme";
import { Connection, Starting } from "./Connection";
import { loadScreens, useScreens } from "./later";
import { DemoLabel, Sidebar } from "./Sidebar";
import { Toasts } from "./Toasts";

/** How long the other screens wait for a list of issues that is slow to come. */
const HEAD_START_MS = 400;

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
  const screens = useScreens();
  const isListing = useNav((nav) => nav.screen.kind === "issues" && !nav.overlay);
  useEffect(() => {
    const timer = setTimeout(loadScreens, isListing ? HEAD_START_MS : 0);
    return () => clearTimeout(timer);
  }, [isListing]);
  useKeys({
    "ctrl+k": () => show({ kind: "palette" }),
    "ctrl++": () => zoomBy(1),
    ...Object.fromEntries(
      [...GLOBAL, ...repoCommands(repos)].flatMap((one) => (one.keys ? [[one.keys, one.run]] : [])),
    ),
  });
  const wide = screens?.wideScreen(screen, run);
  const repo = screen.kind === "issues" ? repos.find(({ id }) => id === screen.repo) : undefined;
  const main =
    screen.kind === "issues" ? (
      <Issues key={repo?.id ?? `/${screen.view}`} repo={repo} view={screen.view} />
    ) : (
      screens && <screens.Main screen={screen} run={run} />
    );
  return (
    <div className="shell">
      <Sidebar screen={screen} folded={Boolean(wide)} />
      <div className="pane">
        <Connection />
        <StaleNotice run={run} />
        <main>
          <InScreen value>
            <Boundary key={screen.kind}>{wide || main}</Boundary>
          </InScreen>
        </main>
        <DemoLabel />
      </div>
      {screens && <screens.Overlays />}
    </div>
  );
}
