import {
  BookMarked,
  Bug,
  CircleDot,
  ClipboardPaste,
  FileSearch,
  FolderPlus,
  GitPullRequest,
  Inbox,
  Keyboard,
  Layers,
  ListFilter,
  Monitor,
  Moon,
  Play,
  Plus,
  Power,
  ScanSearch,
  ShieldCheck,
  SlidersHorizontal,
  Sun,
  Undo2,
  ZoomIn,
  ZoomOut,
} from "lucide-react";
import type { ReactNode } from "react";
import type { View } from "../issues/views";
import type { ScreenCommand } from "../kit/screenCommands";
import { leaveDemo, showDemo } from "../state/connection";
import type { Live } from "../state/live";
import { type ExamineMode, go, show } from "../state/nav";
import { setTheme, zoomBy, zoomTo } from "../state/theme";
import { toast, toastProblem, undoLast } from "../state/toasts";

export interface Command extends ScreenCommand {
  id?: string;
  icon: ReactNode;
  /** It works on the screen behind the palette, so it runs once that has the focus again. */
  afterwards?: boolean;
}

const examine = (mode: ExamineMode) => () => show({ kind: "examine", mode });

/** What can be done from anywhere. */
export const GLOBAL: Command[] = [
  { label: "Go to the inbox", icon: <Inbox />, keys: "g i", run: () => go({ kind: "inbox" }) },
  { label: "Go to all issues", icon: <CircleDot />, keys: "g a", run: () => go({ kind: "issues" }) },
  { label: "New task", icon: <Plus />, keys: "n", run: () => show({ kind: "task", mode: "task" }) },
  { label: "Describe a bug", icon: <Bug />, keys: "b", run: () => show({ kind: "task", mode: "bug" }) },
  {
    label: "Fix issues from pasted links",
    icon: <ClipboardPaste />,
    keys: "p",
    run: () => show({ kind: "task", mode: "references" }),
  },
  { label: "Review my branch", icon: <ScanSearch />, run: examine("branch") },
  { label: "Audit…", icon: <FileSearch />, run: examine("audit") },
  { label: "Review a pull request", icon: <GitPullRequest />, run: examine("pull") },
  { label: "Verify a pull request", icon: <ShieldCheck />, run: examine("verify-pull") },
  { label: "Verify a range of commits", icon: <ShieldCheck />, run: examine("range") },
  { label: "Add or clone a repository", icon: <FolderPlus />, run: () => show({ kind: "add-repo" }) },
  { label: "Skills", icon: <Layers />, keys: "g s", run: () => go({ kind: "skills" }) },
  { label: "Settings", icon: <SlidersHorizontal />, keys: "ctrl+,", run: () => go({ kind: "settings" }) },
  { label: "Keyboard shortcuts", icon: <Keyboard />, keys: "?", run: () => show({ kind: "shortcuts" }) },
  { label: "Theme: light", icon: <Sun />, run: () => setTheme("light") },
  { label: "Theme: dark", icon: <Moon />, run: () => setTheme("dark") },
  { label: "Theme: follow the system", icon: <Monitor />, run: () => setTheme("system") },
  { label: "Zoom in", icon: <ZoomIn />, keys: "ctrl+=", run: () => zoomBy(1) },
  { label: "Zoom out", icon: <ZoomOut />, keys: "ctrl+-", run: () => zoomBy(-1) },
  { label: "Zoom to 100%", icon: <ZoomIn />, keys: "ctrl+0", run: () => zoomTo(1) },
  { label: "Undo", icon: <Undo2 />, keys: "ctrl+z", run: undoLast },
  { label: "Quit…", icon: <Power />, keys: "ctrl+q", run: () => show({ kind: "quit", closing: false }) },
];

export function repoCommands(repos: Live["repos"]): Command[] {
  return repos.map(({ id, name }, index) => ({
    id,
    label: name,
    icon: <BookMarked />,
    keys: index < 9 ? `g ${index + 1}` : undefined,
    run: () => go({ kind: "issues", repo: id }),
  }));
}

export function viewCommands(views: View[]): Command[] {
  return views.map(({ name, query }) => ({
    label: name,
    icon: <ListFilter />,
    note: query,
    run: () => go({ kind: "issues", view: name }),
  }));
}

export function demoCommands(inDemo: boolean, canLeave: boolean): Command[] {
  if (canLeave) return [{ label: "Leave the demo", icon: <Play />, run: leaveDemo }];
  const start = () => {
    toast({ message: "Starting the demo." });
    showDemo(true).catch(toastProblem);
  };
  return inDemo ? [] : [{ label: "Try the demo", icon: <Play />, run: start }];
}
