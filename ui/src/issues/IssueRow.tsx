import { memo } from "react";
import type { FoundIssue, RunView } from "../host";
import { RunStatus } from "../run/Status";
import { ago } from "../text/format";
import { mention } from "./id";

interface Props {
  issue: FoundIssue;
  withRepo: boolean;
  run: RunView | undefined;
  now: number;
  current: boolean;
  ticked: boolean;
  /** With Shift, for every row from the current one up to this. */
  onTick: (issue: FoundIssue, upTo: boolean) => void;
  onOpen: (issue: FoundIssue) => void;
}

export const IssueRow = memo(function IssueRow({ issue, withRepo, run, now, current, ticked, onTick, onOpen }: Props) {
  const name = `${withRepo ? `${issue.repo_name.split("/").at(-1)} ` : ""}${mention(issue.number)}`;
  const facts = [name, ago(issue.created_at, now, "short"), issue.labels.join(", "), issue.assignees.join(", ")];
  return (
    <div
      className="list-row issue-row"
      aria-current={current}
      data-ticked={ticked}
      data-testid={`issue-${issue.number}`}
      onClick={({ shiftKey }) => (shiftKey ? onTick(issue, true) : onOpen(issue))}
    >
      <label onClick={(event) => event.stopPropagation()}>
        <input
          type="checkbox"
          aria-label={`Select ${name}`}
          data-testid={`select-${issue.number}`}
          checked={ticked}
          onChange={({ nativeEvent: click }) => onTick(issue, click instanceof MouseEvent && click.shiftKey)}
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
});
