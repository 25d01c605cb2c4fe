// What the window shows.

import { create } from "zustand";
import type { RepoView, RunView } from "../host";
import { awaitsApproval, endsInReport, isFollowed, isRacing } from "../run/facts";

export type RunTab = "run" | "review" | "race" | "follow_up" | "issue" | "terminal" | "details";
export type TaskMode = "task" | "bug" | "references";
export type ExamineMode = "branch" | "audit" | "pull" | "verify-pull" | "range";
export type RunDialogKind = "stop" | "handoff" | "redo";

export type Screen =
  | { kind: "welcome" }
  | { kind: "settings" }
  | { kind: "skills"; repo?: string; skill?: string }
  | { kind: "record"; repo: string; name: string }
  | { kind: "inbox"; run?: string; tab?: RunTab }
  | { kind: "issues"; repo: string };

export type Overlay =
  | { kind: "palette" }
  | { kind: "shortcuts" }
  | { kind: "add-repo" }
  | { kind: "task"; mode: TaskMode }
  | { kind: "examine"; mode: ExamineMode }
  | { kind: "preferences"; repo: string }
  | { kind: RunDialogKind; run: string }
  | { kind: "output"; run: string; name: string; title: string };

interface Nav {
  screen: Screen;
  overlay: Overlay | null;
  /** The issue last looked at in each repository. */
  issues: Record<string, number>;
}

export const useNav = create<Nav>(() => ({ screen: { kind: "inbox" }, overlay: null, issues: {} }));

export const go = (screen: Screen) => useNav.setState({ screen, overlay: null });
export const show = (overlay: Overlay) => useNav.setState({ overlay });
export const closeOverlay = () => useNav.setState({ overlay: null });

/** Where the run has the most to show. */
function usualTab(run: RunView): RunTab {
  if (isFollowed(run)) return "follow_up";
  if (isRacing(run) || (run.race && awaitsApproval(run))) return "race";
  return awaitsApproval(run) || endsInReport(run) ? "review" : "run";
}

export function openRun(run: RunView, tab = usualTab(run)): void {
  go({ kind: "inbox", run: run.id, tab });
}

export function openIssue(repo: string, number: number): void {
  useNav.setState(({ issues }) => ({ issues: { ...issues, [repo]: number } }));
  go({ kind: "issues", repo });
}

export function firstScreen(runs: RunView[], repos: RepoView[]): Screen {
  const [repo] = repos;
  if (runs.some(({ lane }) => lane === "needs_you" || lane === "working")) return { kind: "inbox" };
  if (repo) return { kind: "issues", repo: repo.id };
  return runs.length > 0 ? { kind: "inbox" } : { kind: "welcome" };
}
