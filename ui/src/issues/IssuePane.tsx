import { ArrowUpRight, ChevronRight } from "lucide-react";
import { memo, useState } from "react";
import type { Check, IssueId, RepoView, RunView } from "../host";
import { Button } from "../kit/Button";
import { Checks } from "../kit/Checks";
import { useKeys } from "../kit/keys";
import { Loaded, ProblemNotice } from "../kit/States";
import { useSettled } from "../kit/time";
import { RunStatus, Stitches } from "../run/Status";
import { AgentPicker } from "../settings/AgentPicker";
import { Options } from "../start/Options";
import { useStart } from "../start/useStart";
import { openRun, openSettings } from "../state/nav";
import { useAction, useCall } from "../state/queries";
import { browse, LinkButton } from "../text/Link";
import { mention } from "./id";
import { IssueText, useCachedIssue } from "./IssueText";

interface Props {
  repo: RepoView;
  /** Set in a list of several repositories' issues. */
  view: string | undefined;
  number: IssueId;
  /** The issue's newest run. */
  run: RunView | undefined;
}

export const IssuePane = memo(function IssuePane({ repo, view, number, run }: Props) {
  const url = useCachedIssue(repo.id, number).data?.url;
  const [followed, setFollowed] = useState<string>();
  useKeys({ o: url !== undefined && (() => browse(url)), enter: run && (() => openRun(run)) });
  return (
    <section className="pane">
      <header className="bar wide">
        <span className="clip muted">{repo.name}</span>
        <ChevronRight className="chevron muted" />
        <strong className="grow">{mention(number)}</strong>
        {url && (
          <LinkButton href={url} look="ghost">
            Open on GitHub
            <ArrowUpRight />
          </LinkButton>
        )}
      </header>
      <IssueText repo={repo.id} number={number} />
      {run && run.lane !== "done" && run.state !== "failed" && run.id !== followed ? (
        <footer className="foot launch row">
          <Stitches run={run} />
          <RunStatus run={run} />
          <span className="grow" />
          {run.state === "in_review" && run.pr_url && (
            <Button look="large" data-testid="fix-again" onClick={() => setFollowed(run.id)}>
              Start another run…
            </Button>
          )}
          <Button look="primary" keys="Enter" data-testid="open-run" onClick={() => openRun(run)}>
            {run.next_action === "review" ? "Review the fix" : "Open the run"}
          </Button>
        </footer>
      ) : (
        <Launch repo={repo.id} view={view} number={number} last={run} />
      )}
    </section>
  );
});

function headline(checks: Check[] | undefined): string {
  if (!checks) return "Before a fix";
  return checks.some(({ status }) => status === "error") ? "Not ready to start" : "Ready to start";
}

function Launch({ repo, view, number, last }: { repo: string; view?: string; number: IssueId; last?: RunView }) {
  const start = useStart(repo, "fix", true, view === undefined ? undefined : { name: view, repo });
  const preflight = useCall(
    "issues.preflight",
    { repo, number, agent: start.agent.picked, machine: start.machine.param },
    { enabled: useSettled(400), staleTime: 30_000, version: [start.machine.name, start.machine.current?.state] },
  );
  const fix = useAction(() =>
    start.fix({ references: [mention(number)], ...(last?.state === "in_review" && { afresh: true }) }),
  );
  const failed = preflight.data?.find(({ status }) => status === "error");
  const blocked = failed !== undefined;
  useKeys({ f: !blocked && !fix.isPending && (() => fix.mutate()) });
  return (
    <footer className="foot launch stack">
      <div className="preflight small" data-testid="preflight">
        <div className="row">
          <h3 className="grow">{headline(preflight.data)}</h3>
          {blocked && (
            <Button look="ghost" onClick={() => openSettings(failed.name === "agent" ? "Agents" : "This machine")}>
              Open settings
            </Button>
          )}
          {blocked && (
            <Button busy={preflight.isFetching} onClick={() => void preflight.refetch()}>
              Check again
            </Button>
          )}
        </div>
        <Loaded query={preflight} waiting="Checking the issue, the branch, the agent and the sandbox">
          {(checks) => <Checks checks={checks} />}
        </Loaded>
      </div>
      <ProblemNotice problem={fix.error} />
      <div className="row start-row">
        {last ? (
          <button type="button" className="row grow small muted" onClick={() => openRun(last)}>
            <span className="fixed">Last run</span>
            <RunStatus run={last} />
          </button>
        ) : (
          <span className="grow clip small muted spare">Nothing is pushed until you approve.</span>
        )}
        <AgentPicker choice={start.agent} />
        <Options start={start} />
        <Button
          look="primary"
          keys="F"
          data-testid="fix"
          busy={fix.isPending}
          disabled={blocked}
          onClick={() => fix.mutate()}
        >
          Fix {mention(number)}
        </Button>
      </div>
    </footer>
  );
}
