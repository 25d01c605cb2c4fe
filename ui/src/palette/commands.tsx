import {
  BookMarked,
  Bug,
  ClipboardPaste,
  FileSearch,
  FolderPlus,
  GitPullRequest,
  Inbox,
  Keyboard,
  Layers,
  Monitor,
  Moon,
  Play,
  Plus,
  ScanSearch,
  ShieldCheck,
  SlidersHorizontal,
  Sun,
} from "lucide-react";
import type { ReactNode } from "react";
import { leaveDemo, showDemo } from "../state/connection";
import type { Live } from "../state/live";
import { type ExamineMode, go, show } from "../state/nav";
import { setTheme } from "../state/theme";
import { toast, toastProblem } from "../state/toasts";

export interface Command {
  id?: string;
  label: string;
  icon: ReactNode;
  note?: string;
  /** Its shortcut, named as `useKeys` names it. */
  keys?: string;
  run: () => void;
}

const examine = (mode: ExamineMode) => () => show({ kind: "examine", mode });

/** What can be done from anywhere. */
export const GLOBAL: Command[] = [
  { label: "Go to the inbox", icon: <Inbox />, keys: "g i", run: () => go({ kind: "inbox" }) },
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

export function demoCommands(inDemo: boolean, canLeave: boolean): Command[] {
  if (canLeave) return [{ label: "Leave the demo", icon: <Play />, run: leaveDemo }];
  const start = () => {
    toast({ message: "Starting the demo." });
    showDemo(true).catch(toastProblem);
  };
  return inDemo ? [] : [{ label: "Try the demo", icon: <Play />, run: start }];
}
