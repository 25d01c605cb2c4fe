import { Play, RefreshCw } from "lucide-react";
import { Button, Tabs } from "../kit/Button";
import { Checks } from "../kit/Checks";
import { Loaded, ProblemNotice } from "../kit/States";
import { Machines } from "../machines/Machines";
import { Logo } from "../shell/Logo";
import { leaveDemo, showDemo } from "../state/connection";
import { useLive } from "../state/live";
import { useAction, useCall } from "../state/queries";
import { setTheme, type Theme, useTheme } from "../state/theme";
import { humanise } from "../text/format";
import { Agents } from "./Agents";
import { GitHub } from "./GitHub";
import { recheck, Section } from "./parts";
import { Repos } from "./Repos";
import { Routes } from "./Routes";
import { Usage } from "./Usage";
import "./settings.css";

const THEMES = (["system", "light", "dark"] satisfies Theme[]).map((value) => ({ value, label: humanise(value) }));

/** The first screen is the settings, under a greeting. */
export function Settings({ welcome }: { welcome: boolean }) {
  const doctor = useCall("doctor", {}, { staleTime: 10_000 });
  return (
    <section className="pane" data-testid={welcome ? "welcome" : "settings"}>
      <header className="bar wide">
        <h2 className="grow">{welcome ? "Welcome" : "Settings"}</h2>
        <Button look="ghost" icon={<RefreshCw />} data-testid="recheck" busy={doctor.isFetching} onClick={recheck}>
          Check again
        </Button>
      </header>
      <div className="scroll">
        <div className="settings">
          {welcome && <Greeting />}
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
          <GitHub />
          <Agents />
          <Repos />
          {!welcome && <Preferences />}
        </div>
      </div>
    </section>
  );
}

function Greeting() {
  return (
    <div className="setting greeting">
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
  const { theme } = useTheme();
  const status = useLive((live) => live.status);
  return (
    <>
      <Usage />
      <Machines />
      <Routes />
      <Section title="Appearance" about={null}>
        <Tabs label="Theme" testId="theme" value={theme} options={THEMES} onChange={setTheme} />
      </Section>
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
      </Section>
    </>
  );
}
