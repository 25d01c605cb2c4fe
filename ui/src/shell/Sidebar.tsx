import {
  BookMarked,
  CircleDot,
  FlaskConical,
  Inbox,
  Layers,
  ListFilter,
  Plus,
  ScanSearch,
  SlidersHorizontal,
} from "lucide-react";
import { type ReactNode, useSyncExternalStore } from "react";
import { useViews } from "../issues/views";
import { IconButton } from "../kit/Button";
import { leaveDemo } from "../state/connection";
import { useLive } from "../state/live";
import { go, type Screen, show } from "../state/nav";
import { Jobs } from "./Jobs";
import { useScreens } from "./later";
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
    <button type="button" className="nav-item" aria-current={current && "page"} data-testid={testId} onClick={onClick}>
      <span title={label} aria-hidden>
        {icon}
      </span>
      <span className="grow clip nav-label">{label}</span>
      {children}
    </button>
  );
}

const NARROW = matchMedia("(max-width: 1040px)");

function onWidth(changed: () => void) {
  NARROW.addEventListener("change", changed);
  return () => NARROW.removeEventListener("change", changed);
}

export function Sidebar({ screen, folded: asked }: { screen: Screen; folded: boolean }) {
  const folded = useSyncExternalStore(onWidth, () => NARROW.matches) || asked;
  const screens = useScreens();
  const views = useViews();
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
      <Item
        label="All issues"
        icon={<CircleDot />}
        testId="nav-issues"
        current={screen.kind === "issues" && !screen.repo && !screen.view}
        onClick={() => go({ kind: "issues" })}
      />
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
            icon={folded ? <Initials name={name} /> : <BookMarked />}
            testId="nav-repo"
            current={screen.kind === "issues" && screen.repo === id}
            onClick={() => go({ kind: "issues", repo: id })}
          >
            {host !== null && <span className="small muted figures unfolded">{open}</span>}
          </Item>
        ))}
        {repos.length === 0 && <p className="nav-none small muted unfolded">None yet</p>}
        {views.length > 0 && <p className="nav-heading nav-views small muted unfolded">Views</p>}
        {views.map(({ name }) => (
          <Item
            key={name}
            label={name}
            icon={<ListFilter />}
            testId="nav-view"
            current={screen.kind === "issues" && screen.view === name}
            onClick={() => go({ kind: "issues", view: name })}
          />
        ))}
      </div>
      <Jobs />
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
        {screens && <screens.SpentToday />}
      </Item>
    </nav>
  );
}

/** Tells repositories apart where there is no room for their names. */
const Initials = ({ name }: { name: string }) => (
  <span className="initials">{name.split("/").at(-1)?.slice(0, 2)}</span>
);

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
