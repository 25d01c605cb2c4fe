import { BookMarked, ChevronsUpDown } from "lucide-react";
import { useState } from "react";
import type { RepoView } from "../host";
import { Button } from "../kit/Button";
import { Menu, MenuItem } from "../kit/Menu";
import { useLive } from "../state/live";
import { show, useNav } from "../state/nav";

const SCRATCH = "A new, empty repository";

interface RepoChoice {
  repos: RepoView[];
  /** Absent for a scratch repository, and where there is none to choose. */
  repo: RepoView | undefined;
  orScratch: boolean;
  pick: (id: string) => void;
}

/** Begins as the repository on screen. */
export function useRepoChoice(orScratch: boolean): RepoChoice {
  const repos = useLive((live) => live.repos).filter(({ path }) => path !== null);
  const screen = useNav((nav) => nav.screen);
  const ofRun = useLive(({ runs }) => runs.find(({ id }) => screen.kind === "inbox" && id === screen.run)?.repo);
  const [picked, pick] = useState(screen.kind === "issues" ? screen.repo : ofRun);
  const repo = picked === SCRATCH && orScratch ? undefined : (repos.find(({ id }) => id === picked) ?? repos[0]);
  return { repos, repo, orScratch, pick };
}

export function RepoPicker({
  choice: { repos, repo, orScratch, pick },
  testId,
}: {
  choice: RepoChoice;
  testId: string;
}) {
  if (!repo && !orScratch) {
    return (
      <Button look="large" onClick={() => show({ kind: "add-repo" })}>
        Add a repository
      </Button>
    );
  }
  const trigger = (
    <Button look="large" icon={<BookMarked />} data-testid={testId}>
      <span className="clip">{repo?.name ?? SCRATCH}</span>
      <ChevronsUpDown className="muted" />
    </Button>
  );
  return (
    <Menu align="start" trigger={trigger}>
      {repos.map(({ id, name }) => (
        <MenuItem key={id} label={name} checked={id === repo?.id} onSelect={() => pick(id)} />
      ))}
      {orScratch && (
        <MenuItem label={SCRATCH} testId={`${testId}-scratch`} checked={!repo} onSelect={() => pick(SCRATCH)} />
      )}
    </Menu>
  );
}
