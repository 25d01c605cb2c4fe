// How fresh the cached issues are.

import { useQueries } from "@tanstack/react-query";
import { CloudOff, RefreshCw, SlidersHorizontal, Trophy } from "lucide-react";
import { memo } from "react";
import { call, type RepoView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Notice, ProblemNotice } from "../kit/States";
import { useNow } from "../kit/time";
import { useScreens } from "../shell/later";
import { go, show } from "../state/nav";
import { GITHUB_STALE_MS, refresh } from "../state/queries";
import { ago } from "../text/format";

const syncNow = () => refresh("issues.sync");

/** When the least fresh of them was synced, or null if one never was. */
function oldest(repos: RepoView[]): number | null {
  const times = repos.flatMap(({ synced_at: at }) => at ?? []);
  return times.length < repos.length ? null : Math.min(...times);
}

export const SyncBar = memo(function SyncBar({
  title,
  repo,
  repos,
}: {
  title: string;
  repo: RepoView | undefined;
  repos: RepoView[];
}) {
  // The cached list is drawn first, and the other screens load after it.
  const enabled = useScreens() !== undefined;
  // A failure comes back as the repository's `sync_error`.
  useQueries({
    queries: repos.map(({ id }) => ({
      queryKey: ["issues.sync", { repo: id }],
      queryFn: () => call("issues.sync", { repo: id }),
      staleTime: GITHUB_STALE_MS,
      enabled,
    })),
  });
  const [syncing, syncedAt, now] = [repos.some((one) => one.syncing), oldest(repos), useNow()];
  useKeys({ s: !syncing && syncNow });
  return (
    <header className="bar sync-bar">
      <h2 className="clip">{title}</h2>
      <span className="grow" />
      <span className="small muted sync-state" data-testid="sync-state">
        {syncing ? "Syncing" : syncedAt === null ? "Not synced" : `Synced ${ago(syncedAt, now)}`}
      </span>
      <IconButton
        label="Sync with GitHub"
        keys="S"
        icon={<RefreshCw />}
        data-testid="sync"
        busy={syncing}
        onClick={syncNow}
      />
      {repo && (
        <IconButton
          label="The agents' record"
          icon={<Trophy />}
          data-testid="open-record"
          onClick={() => go({ kind: "record", repo: repo.id, name: repo.name })}
        />
      )}
      {repo && (
        <IconButton
          label="Preferences for this repository"
          icon={<SlidersHorizontal />}
          data-testid="repo-preferences"
          onClick={() => show({ kind: "preferences", repo: repo.id })}
        />
      )}
    </header>
  );
});

export function SyncProblem({ repos }: { repos: RepoView[] }) {
  const now = useNow();
  const failing = repos.filter(({ sync_error: error }) => error !== null);
  const [problem, syncedAt] = [failing[0]?.sync_error, oldest(failing)];
  if (!problem) return null;
  const retry = <Button onClick={syncNow}>Try again</Button>;
  return (
    <div className="sync-problem">
      {problem.code === "network" && syncedAt !== null ? (
        <Notice tone="grey" icon={<CloudOff />} testId="offline">
          <div className="row small">
            <span className="grow soft" title={problem.message}>
              GitHub is out of reach. The last sync was {ago(syncedAt, now)}.
            </span>
            {retry}
          </div>
        </Notice>
      ) : (
        <ProblemNotice problem={problem} tone="amber" testId="sync-error" actions={retry} />
      )}
    </div>
  );
}
