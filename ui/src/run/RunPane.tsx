import { GitBranch, ShieldCheck, TriangleAlert } from "lucide-react";
import type { RunView } from "../host";
import { IssueText } from "../issues/IssueText";
import { Fold } from "../kit/Fold";
import { Warnings } from "../kit/Warnings";
import { Preview } from "../preview/Preview";
import { useAgents } from "../settings/AgentPicker";
import { SkillNotices } from "../skills/SkillNotices";
import type { RunTab } from "../state/nav";
import { TerminalPane } from "../terminal/TerminalPane";
import { count } from "../text/format";
import { Composer } from "./Composer";
import { Conversation } from "./Conversation";
import { Details } from "./Details";
import { allows } from "./facts";
import { NextStep } from "./NextStep";
import { RunBar } from "./RunBar";
import { Spending } from "./Spending";
import { Stages } from "./Status";

export function RunPane({ run, tab }: { run: RunView; tab: RunTab }) {
  return (
    <section className="pane" data-testid="run" data-run={run.id} data-state={run.state} data-stage={run.stage}>
      <RunBar run={run} tab={tab} />
      <View run={run} tab={tab} />
    </section>
  );
}

function View({ run, tab }: { run: RunView; tab: RunTab }) {
  if (tab === "issue" && run.issue !== null) return <IssueText repo={run.repo} number={run.issue} />;
  if (tab === "terminal") return <TerminalPane run={run} />;
  if (tab === "preview") return <Preview run={run} />;
  if (tab === "details") return <Details run={run} />;
  return (
    <>
      <Head run={run} />
      <Conversation run={run} />
      <div className="run-foot stack">
        <SkillNotices run={run} />
        <NextStep run={run} />
        {allows(run, "reply") && <Composer run={run} />}
      </div>
    </>
  );
}

function Head({ run }: { run: RunView }) {
  const agent = useAgents(run.machine).data?.find(({ name }) => name === run.agent);
  const warned = (
    <span className="run-status toned" data-tone="amber">
      <TriangleAlert />
      {count(run.warnings.length, "warning")}
    </span>
  );
  return (
    <div className="run-head">
      <h1>{run.title}</h1>
      <div className="row wrap small muted">
        <span className="clip" data-testid="run-agent">
          {[(agent?.label ?? run.agent) || "No agent", run.model].filter(Boolean).join(" · ")}
        </span>
        {run.safe && (
          <span className="run-status" title="Each of the agent's commands waits for you">
            <ShieldCheck />
            Asks first
          </span>
        )}
        {run.branch && (
          <span className="run-status">
            <GitBranch />
            <code className="clip">{run.branch}</code>
          </span>
        )}
        <span className="grow" />
        <Spending run={run} />
      </div>
      <Stages run={run} />
      {run.warnings.length > 0 && (
        <Fold label={warned} testId="run-warnings">
          <Warnings warnings={run.warnings} testId="run-warning-texts" />
        </Fold>
      )}
    </div>
  );
}
