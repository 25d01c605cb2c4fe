import { actionOf } from "../kit/keys";
import type { ScreenCommand } from "../kit/screenCommands";

/** The review screen's keys, as the list of shortcuts shows them. */
export const REVIEW_SHORTCUTS: Record<string, string> = {
  "[ ]": "Previous and next file",
  "j k": "Next and previous line; Shift selects",
  c: "Comment on the lines",
  v: "Mark the file as viewed",
  z: "Fold the file",
  w: "Show the whole file",
  m: "More for the file",
  delete: "Drop the hunk",
  u: "Undo the drop",
  "/": "Search the diff",
  s: "Unified or split",
  l: "Changes since I last looked",
  f: "Next finding",
  "shift+f": "The review's report",
  a: "All of the proof's commands",
  "shift+a": "Check that the test holds the whole fix",
  e: "Edit the text",
  x: "Include the decision log",
  r: "Ask for changes",
  h: "Hand back",
  "ctrl+enter": "Approve, or send the comments",
};

/** Keys that act on a diff, and have no single button. */
const DIFF_KEYS = ["c", "v", "z", "w", "delete", "/", "s", "f", "a", "shift+a", "shift+f", "e", "x"];

/** The diff's keys that do something now, as commands for the palette. */
export function diffCommands(): ScreenCommand[] {
  return DIFF_KEYS.filter(actionOf).map((key) => ({
    label: REVIEW_SHORTCUTS[key] ?? key,
    keys: key,
    run: () => (actionOf(key) || undefined)?.(),
  }));
}
