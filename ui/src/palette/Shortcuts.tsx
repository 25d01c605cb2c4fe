import { Dialog } from "../kit/Dialog";
import { REVIEW_SHORTCUTS } from "../review/shortcuts";
import { closeOverlay } from "../state/nav";
import { capitalise } from "../text/format";

const GROUPS: Record<string, Record<string, string>> = {
  Anywhere: {
    "ctrl+k": "Commands and search",
    "g i": "Go to the inbox",
    "g a": "Go to all issues",
    "g s": "Go to the skills",
    "g 1–9": "Go to a repository",
    n: "New task",
    b: "Describe a bug",
    p: "Paste issues to fix",
    "ctrl+v": "Paste a link to GitHub",
    "ctrl+z": "Undo",
    "ctrl+,": "Settings",
    "ctrl+= ctrl+-": "Zoom in and out",
    "ctrl+q": "Quit",
    "j k": "Next and previous",
    o: "Open on GitHub",
    esc: "Go back, or clear",
  },
  "Follow-up": {
    "shift+p": "Show the run's pull request",
    "j k": "Next and previous item",
    x: "Include the item",
    s: "Ask GitHub now",
    "ctrl+enter": "Approve the round",
  },
  Issues: {
    "/": "Search",
    l: "Filter and sort",
    v: "Save the search as a view",
    x: "Select",
    "shift+j shift+k": "Select down and up",
    "ctrl+a": "Select all",
    f: "Fix this issue",
    "shift+f": "Fix the selected issues",
    a: "Choose the agent",
    ",": "Options",
    s: "Sync with GitHub",
  },
  Run: {
    enter: "Take the next action",
    "1–9": "Answer",
    r: "Write to the agent",
    d: "Show or leave the diff",
    t: "Terminal",
    "shift+t": "Preview",
    i: "Details and checkpoints",
    "shift+i": "Interrupt the agent",
  },
  Terminal: { "ctrl+shift+c": "Copy", "ctrl+shift+v": "Paste", "shift+esc": "Give the keys back to Darn" },
  Review: REVIEW_SHORTCUTS,
};

export function KeyCaps({ keys }: { keys: string }) {
  return (
    <span className="key-caps">
      {keys.split(" ").map((key) => (
        <kbd key={key}>{key.split("+").map(capitalise).join(" ")}</kbd>
      ))}
    </span>
  );
}

export function Shortcuts() {
  return (
    <Dialog title="Keyboard shortcuts" testId="shortcuts" look="wide" onClose={closeOverlay}>
      <div className="shortcuts" tabIndex={0}>
        {Object.entries(GROUPS).map(([group, shortcuts]) => (
          <section key={group}>
            <h3>{group}</h3>
            {Object.entries(shortcuts).map(([keys, label]) => (
              <div key={keys} className="row">
                <span className="grow soft">{label}</span>
                <KeyCaps keys={keys} />
              </div>
            ))}
          </section>
        ))}
      </div>
      <p className="small muted">Single keys are off while you type. Esc leaves a text field.</p>
    </Dialog>
  );
}
