import { keepPreviousData } from "@tanstack/react-query";
import { CircleCheck, FolderGit2, RefreshCw, SearchX, SlidersHorizontal, Trophy } from "lucide-react";
import { useMemo, useState } from "react";
import type { IssueSummary, RepoView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { step, useKeys } from "../kit/keys";
import { Boundary, Empty, Loaded, Loading, ProblemNotice } from "../kit/States";
import { useNow } from "../kit/time";
import { VirtualList } from "../kit/VirtualList";
import { runsByIssue } from "../run/facts";
import { Options } from "../start/Options";
import { useStart } from "../start/useStart";
import { useLive } from "../state/live";
import { go, openIssue, show, useNav } from "../state/nav";
import { GITHUB_STALE_MS, useAction, useCall } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { ago, count } from "../text/format";
import { type Filter, Filters, NO_FILTER } from "./Filters";
import { linkedIssue } from "./fix";
import { IssuePane } from "./IssuePane";
import { IssueRow } from "./IssueRow";
import { Pulls } from "./Pulls";
import "./issues.css";

const describeBug = () => show({ kind: "task", mode: "bug" });

export function Issues({ repo }: { repo: RepoView }) {
  if (repo.host !== null) return <GitHubIssues repo={repo} />;
  const actions = (
    <>
      <Button keys="B" onClick={describeBug}>
        Describe a bug
      </Button>
      <Button keys="N" onClick={() => show({ kind: "task", mode: "task" })}>
        New task
      </Button>
      <Button onClick={() => show({ kind: "examine", mode: "branch" })}>Review my branch</Button>
    </>
  );
  return (
    <Empty icon={<FolderGit2 />} title={`${repo.name} is not on GitHub`} actions={actions}>
      It has no issues to list, but you can describe the work in words. What you approve becomes a local branch.
    </Empty>
  );
}

function GitHubIssues({ repo }: { repo: RepoView }) {
  const [filter, setFilter] = useState<Filter>(NO_FILTER);
  const [ticked, setTicked] = useState<number[]>([]);
  const linked = linkedIssue(filter.query, repo.id);
  const query = linked === undefined ? filter.query.trim() : String(linked);
  const filtered = query !== "" || filter.labels.length > 0;
  const all = useCall("issues.list", { repo: repo.id });
  const found = useCall("issues.list", filtered ? { repo: repo.id, query, labels: filter.labels } : { repo: repo.id }, {
    placeholderData: keepPreviousData,
  });
  const issues = found.data ?? [];
  const chosen = useNav((nav) => nav.issues[repo.id]);
  const index = Math.max(
    0,
    issues.findIndex(({ number }) => number === (linked ?? chosen)),
  );
  const current = linked ?? issues[index]?.number;

  const allRuns = useLive((live) => live.runs);
  const runs = useMemo(() => runsByIssue(allRuns, repo.id), [allRuns, repo.id]);
  const start = useStart(repo.id, "fix");
  const now = useNow();
  const fixTicked = useAction(() =>
    start.fix({ references: ticked.map((number) => `#${number}`) }).catch(toastProblem),
  );

  const tick = (number: number) =>
    setTicked(ticked.includes(number) ? ticked.filter((n) => n !== number) : [...ticked, number]);
  const move = (by: number) => () => {
    const next = step(issues, index, by);
    if (next) openIssue(repo.id, next.number);
  };
  useKeys({
    j: move(1),
    k: move(-1),
    x: current !== undefined && (() => tick(current)),
    "shift+f": ticked.length > 0 && !fixTicked.isPending && (() => fixTicked.mutate()),
    escape: () => (ticked.length > 0 ? setTicked([]) : setFilter(NO_FILTER)),
  });

  const list = (items: IssueSummary[]) =>
    items.length === 0 ? (
      <NoIssues repo={repo} onClear={filtered ? () => setFilter(NO_FILTER) : undefined} />
    ) : (
      <VirtualList label="Issues" items={items} itemKey={({ number }) => number} height={() => 56} current={index}>
        {(issue) => (
          <IssueRow
            issue={issue}
            run={runs.get(issue.number)}
            now={now}
            current={issue.number === current}
            ticked={ticked.includes(issue.number)}
            onTick={() => tick(issue.number)}
            onOpen={() => openIssue(repo.id, issue.number)}
          />
        )}
      </VirtualList>
    );

  return (
    <>
      <section className="pane list-pane" data-testid="issues">
        <SyncBar repo={repo} now={now} />
        <Pulls repo={repo.id} quiet={repo.sync_error !== null} />
        <Filters
          filter={filter}
          onChange={setFilter}
          all={all.data ?? []}
          shown={issues.length}
          onMove={(by) => move(by)()}
        />
        {repo.sync_error && (
          <div className="sync-problem">
            <ProblemNotice
              problem={repo.sync_error}
              tone="amber"
              testId="sync-error"
              actions={<Button onClick={() => go({ kind: "settings" })}>Open settings</Button>}
            />
          </div>
        )}
        <Loaded query={found} waiting="Reading the issues" className="padded grow">
          {list}
        </Loaded>
        {ticked.length > 0 && (
          <footer className="foot row">
            <Button look="ghost" onClick={() => setTicked([])}>
              Clear
            </Button>
            <span className="grow" />
            <Options small start={start} />
            <Button
              keys="Shift F"
              data-testid="fix-selected"
              busy={fixTicked.isPending}
              onClick={() => fixTicked.mutate()}
            >
              Fix {count(ticked.length, "issue")}
            </Button>
          </footer>
        )}
      </section>
      {current !== undefined && (
        <Boundary key={current}>
          <IssuePane
            repo={repo}
            number={current}
            url={issues.find(({ number }) => number === current)?.url}
            run={runs.get(current)}
          />
        </Boundary>
      )}
    </>
  );
}

function SyncBar({ repo, now }: { repo: RepoView; now: number }) {
  // A failure comes back as the repository's `sync_error`.
  const query = useCall("issues.sync", { repo: repo.id }, { staleTime: GITHUB_STALE_MS });
  const sync = () => void query.refetch();
  const syncing = repo.syncing || query.isFetching;
  useKeys({ s: !syncing && sync });
  const synced = repo.synced_at === null ? "Not synced" : `Synced ${ago(repo.synced_at, now)}`;
  return (
    <header className="bar sync-bar">
      <h2>Issues</h2>
      <span className="grow clip muted">{repo.name}</span>
      <span className="small muted" data-testid="sync-state">
        {syncing ? "Syncing" : synced}
      </span>
      <IconButton label="Sync with GitHub (S)" icon={<RefreshCw />} data-testid="sync" busy={syncing} onClick={sync} />
      <IconButton
        label="The agents' record"
        icon={<Trophy />}
        data-testid="open-record"
        onClick={() => go({ kind: "record", repo: repo.id, name: repo.name })}
      />
      <IconButton
        label="Preferences for this repository"
        icon={<SlidersHorizontal />}
        data-testid="repo-preferences"
        onClick={() => show({ kind: "preferences", repo: repo.id })}
      />
    </header>
  );
}

function NoIssues({ repo, onClear }: { repo: RepoView; onClear?: () => void }) {
  if (onClear) {
    return (
      <Empty
        icon={<SearchX />}
        title="No open issue matches"
        actions={
          <Button keys="Esc" onClick={onClear}>
            Clear the filters
          </Button>
        }
      />
    );
  }
  if (repo.synced_at === null) {
    return <div className="padded">{!repo.sync_error && <Loading>Fetching the issues from GitHub</Loading>}</div>;
  }
  return (
    <Empty
      icon={<CircleCheck />}
      title="No open issues"
      actions={
        <Button keys="B" onClick={describeBug}>
          Describe a bug
        </Button>
      }
    />
  );
}
