import { BookMarked, FlaskConical, Inbox, Layers, Plus, ScanSearch, SlidersHorizontal } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "../kit/Button";
import { useBudget } from "../settings/Usage";
import { leaveDemo } from "../state/connection";
import { useLive } from "../state/live";
import { go, type Screen, show } from "../state/nav";
import { dollars } from "../text/format";
import { Logo } from "./Logo";

interface ItemProps {
  label: string;
  icon: ReactNode;
  testId: string;
  current?: boolean;
  onClick: () => void;
  children?: ReactNode;
}

function Item({ label, icon, testId, current, onClick, children }: ItemProps) {
  return (
    <button
      type="button"
      className="nav-item"
      aria-label={label}
      aria-current={current && "page"}
      data-testid={testId}
      onClick={onClick}
    >
      <span title={label}>{icon}</span>
      <span className="grow clip unfolded">{label}</span>
      {children}
    </button>
  );
}

export function Sidebar({ screen, folded }: { screen: Screen; folded: boolean }) {
  const repos = useLive((live) => live.repos);
  const waiting = useLive(({ runs }) => runs.filter(({ lane }) => lane === "needs_you").length);
  return (
    <nav className="sidebar" data-folded={folded}>
      <button
        type="button"
        className="nav-item brand"
        title="Commands and search (Ctrl K)"
        data-testid="open-palette"
        onClick={() => show({ kind: "palette" })}
      >
        <Logo size={20} />
        <strong className="grow unfolded">Darn</strong>
        <kbd className="unfolded">Ctrl K</kbd>
      </button>
      <Item
        label="Inbox"
        icon={<Inbox />}
        testId="nav-inbox"
        current={screen.kind === "inbox"}
        onClick={() => go({ kind: "inbox" })}
      >
        {waiting > 0 && (
          <span className="badge" data-testid="inbox-count">
            {waiting}
          </span>
        )}
      </Item>
      <Item label="New task" icon={<Plus />} testId="new-task" onClick={() => show({ kind: "task", mode: "task" })} />
      <Item
        label="Review or verify"
        icon={<ScanSearch />}
        testId="new-review"
        onClick={() => show({ kind: "examine", mode: "branch" })}
      />
      <div className="nav-heading row unfolded">
        <span className="grow small muted">Repositories</span>
        <IconButton
          label="Add a repository"
          icon={<Plus />}
          data-testid="add-repo"
          onClick={() => show({ kind: "add-repo" })}
        />
      </div>
      <div className="scroll">
        {repos.map(({ id, name, host, open_issues: open }) => (
          <Item
            key={id}
            label={name}
            icon={<BookMarked />}
            testId="nav-repo"
            current={screen.kind === "issues" && screen.repo === id}
            onClick={() => go({ kind: "issues", repo: id })}
          >
            {host !== null && <span className="small muted figures unfolded">{open}</span>}
          </Item>
        ))}
        {repos.length === 0 && <p className="nav-none small muted unfolded">None yet</p>}
      </div>
      <Item
        label="Skills"
        icon={<Layers />}
        testId="nav-skills"
        current={screen.kind === "skills"}
        onClick={() => go({ kind: "skills" })}
      />
      <Item
        label="Settings"
        icon={<SlidersHorizontal />}
        testId="nav-settings"
        current={screen.kind === "settings" || screen.kind === "welcome"}
        onClick={() => go({ kind: "settings" })}
      >
        <Today />
      </Item>
    </nav>
  );
}

function Today() {
  const cost = useBudget().data?.today.cost_usd;
  return cost ? <span className="small muted figures unfolded">{dollars(cost)} today</span> : null;
}

/** Below every screen, because the sidebar folds away just where the user approves. */
export function DemoLabel() {
  const inDemo = useLive(({ status }) => status?.demo);
  const canLeave = useLive((live) => live.canLeaveDemo);
  if (!inDemo) return null;
  return (
    <footer className="demo-label row small">
      <FlaskConical />
      <span className="medium" data-testid="demo-label">
        Demo: scripted agent, stand-in GitHub
      </span>
      <span className="grow clip muted">The sandbox, the tests and the proof are real.</span>
      {canLeave && (
        <button type="button" className="fold-head" data-testid="leave-demo" onClick={leaveDemo}>
          Leave the demo
        </button>
      )}
    </footer>
  );
}
