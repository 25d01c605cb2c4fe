import { Play, RefreshCw } from "lucide-react";
import { useEffect, useState } from "react";
import { Button } from "../kit/Button";
import { Checks } from "../kit/Checks";
import { useKeptScroll } from "../kit/scroll";
import { Loaded, ProblemNotice } from "../kit/States";
import { Machines } from "../machines/Machines";
import { Logo } from "../shell/Logo";
import { leaveDemo, showDemo } from "../state/connection";
import { useLive } from "../state/live";
import { useNav } from "../state/nav";
import { recheck, useAction, useCall } from "../state/queries";
import { humanise } from "../text/format";
import { Agents } from "./Agents";
import { Contents, showSection } from "./Contents";
import { Disk } from "./Disk";
import { useSettings } from "./file";
import { GitHub } from "./GitHub";
import { Section } from "./parts";
import { Repos } from "./Repos";
import { Routes } from "./Routes";
import { Conventions, OpenFile, Runs, WindowSettings } from "./Sections";
import { Usage } from "./Usage";

/** The first screen is the part of the settings that a first run needs, under a greeting. */
export function Settings({ welcome }: { welcome: boolean }) {
  const doctor = useCall("doctor", {}, { staleTime: 10_000 });
  const broken = useSettings().data?.error;
  const screen = useNav((nav) => nav.screen);
  const [page, setPage] = useState<HTMLElement | null>(null);
  const [aimed] = useState(screen.kind === "settings" && screen.section !== undefined);
  const keptScroll = useKeptScroll(screen.kind, setPage);
  useEffect(
    () => (page && screen.kind === "settings" && screen.section ? showSection(page, screen.section) : undefined),
    [page, screen],
  );
  const machine = (
    <Section
      title="This machine"
      about={
        <>
          The same checks as <code>darn doctor</code>.
        </>
      }
    >
      <Loaded query={doctor} waiting="Checking this machine">
        {(checks) => <Checks checks={checks} label={(name) => (name === "github" ? "GitHub" : humanise(name))} />}
      </Loaded>
    </Section>
  );
  // What stops every run comes first. Otherwise the steps to a first run do.
  const urgent = !welcome || doctor.data?.some(({ name, status }) => status === "error" && name !== "agents");
  return (
    <section className="pane settings-pane" data-testid={welcome ? "welcome" : "settings"}>
      <header className="bar wide">
        <h2 className="grow">{welcome ? "Welcome" : "Settings"}</h2>
        <Button look="ghost" icon={<RefreshCw />} data-testid="recheck" busy={doctor.isFetching} onClick={recheck}>
          Check again
        </Button>
      </header>
      <div className="settings-body">
        {page && !welcome && <Contents page={page} />}
        <div ref={aimed ? setPage : keptScroll} className="scroll">
          <div className="settings">
            {welcome && <Greeting />}
            <ProblemNotice problem={broken} actions={<OpenFile />} testId="settings-broken" />
            {urgent && machine}
            <GitHub brief={welcome} />
            <Agents brief={welcome} />
            <Repos brief={welcome} />
            {!urgent && machine}
            {!welcome && <Preferences />}
          </div>
        </div>
      </div>
    </section>
  );
}

function Greeting() {
  return (
    <div className="greeting">
      <Logo size={56} />
      <div className="stack">
        <h1>Click an issue, get a proven pull request</h1>
        <p className="soft">
          An agent writes the fix in a sandbox. Darn runs the new test without the fix and with it, and publishes only
          what you approve.
        </p>
        <Demo look="primary" />
      </div>
    </div>
  );
}

function Demo({ look }: { look: "primary" | "plain" }) {
  const inDemo = useLive(({ status }) => status?.demo);
  const canLeave = useLive((live) => live.canLeaveDemo);
  const start = useAction(() => showDemo(true));
  return (
    <div className="stack">
      <div className="row demo-offer">
        {!inDemo && (
          <Button
            look={look}
            icon={<Play />}
            data-testid="try-demo"
            busy={start.isPending}
            onClick={() => start.mutate()}
          >
            Try the demo
          </Button>
        )}
        {canLeave && <Button onClick={leaveDemo}>Leave the demo</Button>}
        <span className="small muted">
          {inDemo ? "This is the demo. " : "It needs no account, agent or network. "}Its data is kept apart from yours.
        </span>
      </div>
      <ProblemNotice problem={start.error} />
    </div>
  );
}

function Preferences() {
  const status = useLive((live) => live.status);
  return (
    <>
      <Runs />
      <Usage />
      <Disk />
      <Machines />
      <Routes />
      <Conventions />
      <WindowSettings />
      <Section title="Demo" about="A scripted agent and a stand-in for GitHub. The sandbox and the proof are real.">
        <Demo look="plain" />
      </Section>
      <Section title="Files" about={`Darn ${status?.version}`}>
        <dl className="facts">
          <dt>Settings</dt>
          <dd>
            <code>{status?.config_file}</code>
          </dd>
          <dt>Data</dt>
          <dd>
            <code>{status?.home}</code>
          </dd>
        </dl>
        <div className="row">
          <span className="grow small muted">Changes made here keep the file's comments and layout.</span>
          <OpenFile />
        </div>
      </Section>
    </>
  );
}
