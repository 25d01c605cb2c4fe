// Applies what the host sends.

import { asProblem, attach, type DarnEvent, type Message, switchDemo } from "../host";
import { useLive, withPlaces, withRun } from "./live";
import { firstScreen, go, openRun, useNav } from "./nav";
import { queries, recheck, refresh, refreshArea } from "./queries";
import { toast, toastProblem } from "./toasts";

export function connect(): void {
  attach(receive).catch((thrown) => useLive.setState({ lost: { error: asProblem(thrown) } }));
}

export async function showDemo(demo: boolean): Promise<void> {
  await switchDemo(demo);
  useLive.setState(useLive.getInitialState());
  useNav.setState(useNav.getInitialState());
  queries.clear();
  connect();
}

export const leaveDemo = () => void showDemo(false).catch(toastProblem);

function receive(message: Message): void {
  switch (message.kind) {
    case "connected":
      return useLive.setState({ lost: null, status: message.status, canLeaveDemo: message.can_leave_demo });
    case "lost":
      return useLive.setState({ lost: { error: message.error }, canLeaveDemo: message.can_leave_demo });
    case "event":
      return apply(message.event);
  }
}

function apply(event: DarnEvent): void {
  const live = useLive.getState();
  switch (event.type) {
    case "snapshot":
      if (!live.ready) go(firstScreen(event.runs, event.repos));
      useLive.setState({
        ready: true,
        runs: event.runs,
        repos: event.repos,
        machines: event.machines,
        snapshots: live.snapshots + 1,
        clones: {},
      });
      return void queries.invalidateQueries();
    case "run":
      return useLive.setState({ runs: withRun(live.runs, event.run) });
    case "queue":
      return useLive.setState({ runs: withPlaces(live.runs, event.machine, event.runs) });
    case "machines":
      return useLive.setState({ machines: event.machines });
    case "repos":
      return useLive.setState({ repos: event.repos });
    case "issues":
      refreshArea("search.");
      return refresh("issues.show", { repo: event.repo, refresh: false });
    case "log":
      return useLive.setState({ logEnds: { ...live.logEnds, [event.run]: event.end } });
    case "terminal":
      return useLive.setState({
        terminalNews: { ...live.terminalNews, [event.run]: (live.terminalNews[event.run] ?? 0) + 1 },
      });
    case "skills":
      return refreshArea("skills.");
    case "jobs":
      return refresh("jobs.list");
    case "preview":
      return refresh("preview.show", { run: event.run });
    case "settings":
      return recheck();
    case "cloning":
      return useLive.setState({
        clones: { ...live.clones, [event.path]: { repo: event.repo, percent: event.percent } },
      });
    case "open":
      return event.run === null ? undefined : openNamedRun(event.run);
    case "unknown":
      return;
  }
}

export function openNamedRun(name: string): void {
  const { runs } = useLive.getState();
  const [run, another] = runs.filter(({ id }) => id.startsWith(name)).toSorted((a, b) => a.id.length - b.id.length);
  if (run && (!another || run.id === name)) return openRun(run);
  const message = run ? `Several runs start with \`${name}\`.` : `There is no run \`${name}\`.`;
  toast({ code: "unknown_run_link", message, hint: "Pick one from the inbox." });
}
