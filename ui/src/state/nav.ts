// What the window shows.

import { create } from "zustand";
import type { IssueId, RepoView, RunView } from "../host";
import { issueKey } from "../issues/id";
import type { GitHubLink } from "../links/parse";
import { endsInReport, isFollowed, isProposing, isRacing } from "../run/facts";
import { writeDraft } from "./drafts";
import { useLive } from "./live";
import { keep, recall } from "./places";

export type RunTab = "run" | "review" | "race" | "follow_up" | "issue" | "terminal" | "preview" | "details";
export type TaskMode = "task" | "bug" | "references";
export type ExamineMode = "branch" | "audit" | "pull" | "verify-pull" | "range";
export type RunDialogKind = "stop" | "handoff" | "redo";

export type Screen =
  | { kind: "welcome" }
  | { kind: "settings"; section?: string }
  | { kind: "skills"; repo?: string; skill?: string }
  | { kind: "record"; repo: string; name: string }
  | { kind: "inbox"; run?: string; tab?: RunTab }
  /** With no repository, those of all. */
  | { kind: "issues"; repo?: string; view?: string };

export type Overlay =
  | { kind: "palette" }
  | { kind: "shortcuts" }
  | { kind: "quit"; closing: boolean }
  | { kind: "offer"; link: GitHubLink; fromOutside: boolean }
  | { kind: "add-repo" }
  | { kind: "task"; mode: TaskMode }
  | { kind: "examine"; mode: ExamineMode }
  | { kind: "preferences"; repo: string }
  | { kind: RunDialogKind; run: string }
  | { kind: "output"; run: string; name: string; title: string };

interface Nav {
  screen: Screen;
  overlay: Overlay | null;
}

export const useNav = create<Nav>(() => ({ screen: { kind: "inbox" }, overlay: null }));

// With no status, the window is between the demo and the user's own data.
useNav.subscribe(
  ({ screen }, before) => screen !== before.screen && useLive.getState().status && keep("screen", screen),
);

export const go = (screen: Screen) => useNav.setState({ screen, overlay: null });
export const openSettings = (section?: string) => go({ kind: "settings", section });
export const show = (overlay: Overlay) => useNav.setState({ overlay });
export const closeOverlay = () => useNav.setState({ overlay: null });

/** Where the run has the most to show. */
function usualTab(run: RunView): RunTab {
  if (isFollowed(run)) return "follow_up";
  if (isRacing(run) || (run.race && isProposing(run))) return "race";
  return isProposing(run) || endsInReport(run) ? "review" : "run";
}

export function openRun(run: RunView, tab = usualTab(run)): void {
  go({ kind: "inbox", run: run.id, tab });
}

export function openIssue(repo: string, id: IssueId): void {
  writeDraft(`issues/${repo}/query`, undefined);
  writeDraft(`issues/${repo}/chosen`, issueKey(repo, id));
  go({ kind: "issues", repo });
}

/** The screen that the user left, if it is still there. */
function lastScreen(runs: RunView[], repos: RepoView[]): Screen | undefined {
  const last = recall("screen") as Screen | undefined;
  if (last?.kind === "inbox") return runs.some(({ id }) => id === last.run) ? last : undefined;
  if (last?.kind === "issues") return repos.some(({ id }) => id === (last.repo ?? id)) ? last : undefined;
  if (last?.kind === "settings" && repos.length > 0) return { kind: "settings" };
  return last?.kind === "skills" && repos.length > 0 ? { kind: "skills" } : undefined;
}

export function firstScreen(runs: RunView[], repos: RepoView[]): Screen {
  const last = lastScreen(runs, repos);
  if (last) return last;
  const [repo] = repos;
  if (runs.some(({ lane }) => lane === "needs_you" || lane === "working")) return { kind: "inbox" };
  if (repo) return { kind: "issues", repo: repo.id };
  return runs.length > 0 ? { kind: "inbox" } : { kind: "welcome" };
}
