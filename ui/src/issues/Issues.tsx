import { keepPreviousData } from "@tanstack/react-query";
import { CircleCheck, CircleDot, FolderGit2, SearchX } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import type { FoundIssue, FoundIssues, RepoView, RunView } from "../host";
import { Button } from "../kit/Button";
import { step, useKeys } from "../kit/keys";
import { useStable } from "../kit/stable";
import { Boundary, Empty, Loaded, Loading } from "../kit/States";
import { useNow, useRested } from "../kit/time";
import { VirtualList } from "../kit/VirtualList";
import { CancelJob, useJob } from "../shell/Jobs";
import { loadScreens, useScreens } from "../shell/later";
import { useDraft } from "../state/drafts";
import { useLive } from "../state/live";
import { show } from "../state/nav";
import { useCall } from "../state/queries";
import { Filters } from "./Filters";
import { issueKey, parseIssueKey } from "./id";
import { IssueRow } from "./IssueRow";
import { FIRST_ROWS, listedRepos, scopeOf, searchOf } from "./search";
import { SyncBar, SyncProblem } from "./Sync";
import { useTicked } from "./ticked";
import { useViews, type View } from "./views";

const ROW_HEIGHT = 56;
const PAUSE_MS = 300;

const describeBug = () => show({ kind: "task", mode: "bug" });
const keyOf = ({ repo, number }: FoundIssue) => issueKey(repo, number);

/** The issues of one repository, or with none, of all. */
export function Issues({ repo, view: name }: { repo: RepoView | undefined; view: string | undefined }) {
  const all = useLive((live) => live.repos);
  const view = useViews().find((one) => one.name === name);
  const repos = useMemo(() => listedRepos(repo, all), [repo, all]);
  if (repos.length > 0) return <GitHubIssues repo={repo} repos={repos} view={view} />;
  if (!repo) {
    const add = <Button onClick={() => show({ kind: "add-repo" })}>Add a repository</Button>;
    return (
      <Empty icon={<CircleDot />} title="No repository on GitHub yet" actions={add}>
        The open issues of every repository that you add are listed here.
      </Empty>
    );
  }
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

interface Props {
  repo: RepoView | undefined;
  repos: RepoView[];
  view: View | undefined;
}

function GitHubIssues({ repo, repos, view }: Props) {
  const scope = scopeOf(repo, view?.name);
  const [typed, setTyped] = useDraft(`issues/${scope}/query`);
  const [chosen, choose] = useDraft(`issues/${scope}/chosen`);
  const [limit, setLimit] = useState(FIRST_ROWS);
  const query = typed ?? view?.query ?? "";
  const search = (text: string | undefined) => {
    setTyped(text === "" && !view ? undefined : text);
    setLimit(FIRST_ROWS);
    if (chosen !== undefined) choose(undefined);
  };
  const { params, version } = searchOf(repo, repos, query, limit);
  const result = useCall("search.issues", params, { placeholderData: keepPreviousData, version });
  const issues = result.data?.issues ?? [];
  const isListed = result.isSuccess;
  const screens = useScreens();
  useEffect(() => {
    if (!isListed) return;
    requestAnimationFrame(() => {
      // `scripts/bench` times the launch by this mark.
      performance.mark("usable");
      setTimeout(loadScreens);
    });
  }, [isListed]);
  // An issue that was opened by name is shown, although the list may not have reached it.
  const current = chosen ?? (issues[0] && keyOf(issues[0]));
  const index = issues.findIndex((issue) => keyOf(issue) === current);
  // While the user types, the pane waits for a pause. Its keys are off then, so none can act on the issue before.
  const [typing, setTyping] = useState(false);
  const rested = useRested(current, PAUSE_MS);
  const shownKey = (typing && !chosen ? rested : current) ?? "";
  const shown = parseIssueKey(shownKey);
  const paneRepo = repos.find(({ id }) => id === shown?.repo);

  const allRuns = useLive((live) => live.runs);
  const runs = useMemo(() => {
    const byIssue = new Map<string, RunView>();
    for (const run of allRuns.toReversed()) if (run.issue !== null) byIssue.set(issueKey(run.repo, run.issue), run);
    return byIssue;
  }, [allRuns]);
  const now = useNow();
  const ticked = useTicked(scope);
  const open = useStable((issue: FoundIssue) => choose(keyOf(issue)));
  const tick = useStable((issue: FoundIssue, upTo: boolean) => {
    const ends = [issues.indexOf(issue), upTo && index >= 0 ? index : issues.indexOf(issue)];
    ticked.set(issues.slice(Math.min(...ends), Math.max(...ends) + 1), !ticked.urls.has(issue.url));
    open(issue);
  });
  const move = (by: number, ticking = false) => {
    const next = step(issues, index, by);
    if (next) choose(keyOf(next));
    if (next && ticking) ticked.set([issues[index] ?? next, next], true);
  };
  const issue = issues[index];
  useKeys({
    j: () => move(1),
    k: () => move(-1),
    arrowdown: () => move(1),
    arrowup: () => move(-1),
    "shift+j": () => move(1, true),
    "shift+k": () => move(-1, true),
    x: issue && (() => tick(issue, false)),
    "ctrl+a": () => ticked.set(issues, true),
    escape: () => (ticked.urls.size > 0 ? ticked.clear() : typed !== undefined && search(undefined)),
  });

  const list = ({ issues: items, found }: FoundIssues) =>
    found === 0 ? (
      <NoIssues
        repos={repos}
        searched={query.trim() !== ""}
        onClear={typed === undefined ? undefined : () => search(undefined)}
      />
    ) : (
      <VirtualList
        label="Issues"
        place={`issues/${scope}`}
        items={items}
        itemKey={keyOf}
        height={() => ROW_HEIGHT}
        current={index}
        more={{
          count: found - items.length,
          height: ROW_HEIGHT,
          onReach: (rows) => setLimit(FIRST_ROWS * 2 ** Math.ceil(Math.log2(Math.max(1, rows / FIRST_ROWS)))),
        }}
      >
        {(one) => (
          <IssueRow
            issue={one}
            withRepo={repo === undefined && repos.length > 1}
            run={runs.get(keyOf(one))}
            now={now}
            current={keyOf(one) === current}
            ticked={ticked.urls.has(one.url)}
            onTick={tick}
            onOpen={open}
          />
        )}
      </VirtualList>
    );

  return (
    <>
      <section className="pane list-pane" data-testid="issues">
        <SyncBar title={repo?.name ?? view?.name ?? "All issues"} repo={repo} repos={repos} />
        {repo && screens && <screens.Pulls repo={repo.id} quiet={repo.sync_error !== null} />}
        <Filters
          repo={repo}
          view={view}
          query={query}
          result={result.data}
          onChange={search}
          onMove={move}
          onTyping={setTyping}
        />
        <SyncProblem repos={repos} />
        <Loaded query={result} waiting="Reading the issues" className="padded grow">
          {list}
        </Loaded>
        {ticked.urls.size > 0 && screens && (
          <screens.Selection
            repo={repo?.id}
            view={repo ? undefined : { name: scope, repo: paneRepo?.id }}
            ticked={ticked}
          />
        )}
      </section>
      {shown && paneRepo && screens && (
        <Boundary key={shownKey}>
          <screens.IssuePane
            repo={paneRepo}
            view={repo ? undefined : scope}
            number={shown.id}
            run={runs.get(shownKey)}
          />
        </Boundary>
      )}
    </>
  );
}

function NoIssues({ repos, searched, onClear }: { repos: RepoView[]; searched: boolean; onClear?: () => void }) {
  const unsynced = repos.find(({ synced_at: at }) => at === null);
  const job = useJob("sync", unsynced?.id);
  if (unsynced) {
    return (
      <div className="padded row wrap">
        {unsynced.syncing && <Loading>{["Fetching the issues", job?.progress].filter(Boolean).join(" · ")}</Loading>}
        {unsynced.syncing && <CancelJob kind="sync" subject={unsynced.id} />}
      </div>
    );
  }
  if (searched) {
    const clear = onClear && (
      <Button keys="Esc" onClick={onClear}>
        Clear the search
      </Button>
    );
    return <Empty icon={<SearchX />} title="No open issue matches" actions={clear} />;
  }
  const describe = (
    <Button keys="B" onClick={describeBug}>
      Describe a bug
    </Button>
  );
  return <Empty icon={<CircleCheck />} title="No open issues" actions={describe} />;
}
