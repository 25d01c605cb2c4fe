import { BookMarked, ChevronsUpDown } from "lucide-react";
import { useState } from "react";
import { call } from "../host";
import { startFix } from "../issues/fix";
import { Button, Tabs } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Menu, MenuItem } from "../kit/Menu";
import { ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { AgentPicker, useAgent } from "../settings/AgentPicker";
import { useDraft } from "../state/drafts";
import { acceptRun, useLive } from "../state/live";
import { closeOverlay, openRun, show, useNav } from "../state/nav";
import { useAction } from "../state/queries";

const MODES = {
  task: {
    label: "New task",
    invitation: "What should the agent do?",
    about: "The agent makes the change, and Darn runs the test suite.",
    button: "Start the task",
  },
  bug: {
    label: "Describe a bug",
    invitation: "What goes wrong, and what should happen instead?",
    about: "The agent writes a failing test first, and Darn proves the fix.",
    button: "Fix this bug",
  },
};

const TABS = (["task", "bug"] as const).map((value) => ({ value, label: MODES[value].label }));
const SCRATCH = "A new, empty repository";

export function TaskDialog({ mode }: { mode: "task" | "bug" }) {
  const repos = useLive((live) => live.repos).filter(({ path }) => path !== null);
  const screen = useNav((nav) => nav.screen);
  const [picked, pick] = useState(screen.kind === "issues" ? screen.repo : undefined);
  const repo = picked === SCRATCH && mode === "task" ? undefined : (repos.find(({ id }) => id === picked) ?? repos[0]);
  const [text = "", setText] = useDraft("task");
  const agent = useAgent()?.name;
  const start = useAction(async () => {
    if (mode === "bug") {
      await startFix({ repo: repo?.id, text, agent });
    } else {
      const run = await call("runs.task", { repo: repo?.id, scratch: !repo, text, agent });
      acceptRun(run);
      openRun(run);
    }
    setText(undefined);
  });
  const lacksRepo = mode === "bug" && !repo;
  const ready = text.trim() !== "" && !lacksRepo && !start.isPending;
  const { label, invitation, about, button } = MODES[mode];
  return (
    <Dialog title={label} testId="task-dialog" onClose={closeOverlay}>
      <Tabs
        label="Kind of work"
        testId="task-mode"
        value={mode}
        options={TABS}
        onChange={(next) => show({ kind: "task", mode: next })}
      />
      <TextArea
        autoFocus
        className="field fixed"
        rows={6}
        aria-label={invitation}
        placeholder={invitation}
        data-testid="task-text"
        value={text}
        onChange={(typed) => setText(typed || undefined)}
        onSubmit={() => ready && start.mutate()}
      />
      <p className="small muted">
        {about} It starts from the last commit, and what you approve becomes a local branch.
      </p>
      <ProblemNotice problem={start.error} />
      <div className="row wrap">
        {lacksRepo ? (
          <Button look="large" onClick={() => show({ kind: "add-repo" })}>
            Add a repository first
          </Button>
        ) : (
          <Menu
            align="start"
            trigger={
              <Button look="large" icon={<BookMarked />} data-testid="task-repo">
                {repo?.name ?? SCRATCH}
                <ChevronsUpDown className="muted" />
              </Button>
            }
          >
            {repos.map(({ id, name }) => (
              <MenuItem key={id} label={name} checked={id === repo?.id} onSelect={() => pick(id)} />
            ))}
            {mode === "task" && <MenuItem label={SCRATCH} checked={!repo} onSelect={() => pick(SCRATCH)} />}
          </Menu>
        )}
        <AgentPicker />
        <span className="grow" />
        <Button
          look="primary"
          keys="Ctrl Enter"
          data-testid="task-start"
          busy={start.isPending}
          disabled={!ready}
          onClick={() => start.mutate()}
        >
          {button}
        </Button>
      </div>
    </Dialog>
  );
}
