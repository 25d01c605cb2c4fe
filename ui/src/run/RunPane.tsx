import { GitBranch } from "lucide-react";
import type { RunView } from "../host";
import { IssueText } from "../issues/IssueText";
import { useAgents } from "../settings/AgentPicker";
import type { RunTab } from "../state/nav";
import { Composer } from "./Composer";
import { Conversation } from "./Conversation";
import { takesReply } from "./facts";
import { NextStep } from "./NextStep";
import { RunBar } from "./RunBar";
import { Spending, Stages } from "./Status";
import "./run.css";

export function RunPane({ run, tab }: { run: RunView; tab: RunTab }) {
  const agent = useAgents().data?.find(({ name }) => name === run.agent);
  return (
    <section className="pane" data-testid="run" data-run={run.id} data-state={run.state} data-stage={run.stage}>
      <RunBar run={run} tab={tab} />
      {tab === "issue" && run.issue !== null ? (
        <IssueText repo={run.repo} number={run.issue} />
      ) : (
        <>
          <div className="run-head">
            <h1>{run.title}</h1>
            <div className="row small muted">
              <span className="fixed">{agent?.label ?? run.agent}</span>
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
          </div>
          <Conversation run={run} />
          <div className="run-foot stack">
            <NextStep run={run} />
            {takesReply(run) && <Composer run={run} />}
          </div>
        </>
      )}
    </section>
  );
}
