import type { IssueSummary, RunView } from "../host";
import { RunStatus } from "../run/Status";
import { ago } from "../text/format";

interface Props {
  issue: IssueSummary;
  run: RunView | undefined;
  now: number;
  current: boolean;
  ticked: boolean;
  onTick: () => void;
  onOpen: () => void;
}

export function IssueRow({ issue, run, now, current, ticked, onTick, onOpen }: Props) {
  const facts = [`#${issue.number}`, ago(issue.created_at, now, "short"), issue.labels.join(", ")];
  return (
    <div
      className="list-row issue-row"
      aria-current={current}
      data-ticked={ticked}
      data-testid={`issue-${issue.number}`}
      onClick={onOpen}
    >
      <label onClick={(event) => event.stopPropagation()}>
        <input
          type="checkbox"
          aria-label={`Select #${issue.number}`}
          data-testid={`select-${issue.number}`}
          checked={ticked}
          onChange={onTick}
        />
      </label>
      <span className="clip medium" title={issue.title}>
        {issue.title}
      </span>
      <div className="row">
        <span className="grow clip small muted">{facts.filter(Boolean).join(" · ")}</span>
        {run && <RunStatus run={run} />}
      </div>
    </div>
  );
}
