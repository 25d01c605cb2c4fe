// The search behind a list of issues.

import type { RepoView } from "../host";

/** The matches that each keystroke fetches. Scrolling on doubles it. */
export const FIRST_ROWS = 40;

/** The repositories whose issues are listed: `repo`, or with none, all. */
export const listedRepos = (repo: RepoView | undefined, all: RepoView[]) =>
  (repo ? [repo] : all).filter(({ host }) => host !== null);

/** What a list's drafts and its place are kept under. */
export const scopeOf = (repo: RepoView | undefined, view?: string) => repo?.id ?? (view ? `view ${view}` : "all");

export function searchOf(repo: RepoView | undefined, repos: RepoView[], query: string, limit = FIRST_ROWS) {
  return { params: { repo: repo?.id, query: query.trim(), limit }, version: repos.map(({ id }) => id).join() };
}
