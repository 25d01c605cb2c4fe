// What the first frame waits for. A frame that is drawn without it only holds up the one that replaces it.

import { listedRepos, scopeOf, searchOf } from "../issues/search";
import { readDraft } from "../state/drafts";
import { ready } from "../state/frame";
import { useLive } from "../state/live";
import { useNav } from "../state/nav";
import { prefetch } from "../state/queries";
import { loadScreens } from "./later";

/** After this the window says what it is waiting for. */
const PATIENCE_MS = 250;

async function firstScreen(): Promise<void> {
  await ready();
  const [{ screen }, all] = [useNav.getState(), useLive.getState().repos];
  if (screen.kind !== "issues") return loadScreens();
  const repo = all.find(({ id }) => id === screen.repo);
  const repos = listedRepos(repo, all);
  // A view's search is in the settings, which have not come yet.
  if (screen.view !== undefined || repos.length === 0) return;
  const { params, version } = searchOf(repo, repos, readDraft(`issues/${scopeOf(repo)}/query`) ?? "");
  await prefetch("search.issues", params, version);
}

export function firstFrame(): Promise<unknown> {
  const font = document.fonts.load('1em "Inter Variable"');
  return Promise.race([
    Promise.allSettled([firstScreen(), font]),
    new Promise((done) => setTimeout(done, PATIENCE_MS)),
  ]);
}
