import { useState } from "react";
import { call } from "../host";
import { Button, Tabs } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Toggle } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { AgentPicker } from "../settings/AgentPicker";
import { useDraft } from "../state/drafts";
import { closeOverlay, show, type TaskMode } from "../state/nav";
import { useAction } from "../state/queries";
import { count } from "../text/format";
import { Options } from "./Options";
import { findReferences } from "./references";
import { RepoPicker, useRepoChoice } from "./RepoPicker";
import { showStarted, useStart } from "./useStart";

const MODES = {
  task: {
    label: "New task",
    invitation: "What should the agent do?",
    about: "The agent makes the change, and Darn runs the test suite.",
  },
  bug: {
    label: "Describe a bug",
    invitation: "What goes wrong, and what should happen instead?",
    about: "The agent writes a failing test first, and Darn proves the fix.",
  },
  references: {
    label: "Paste issues",
    invitation: "Paste links, owner/repo#12, #12 or numbers",
    about: "Each gets a run of its own. A number alone belongs to the repository below.",
  },
};

const TABS = (["task", "bug", "references"] as const).map((value) => ({ value, label: MODES[value].label }));

export function TaskDialog({ mode }: { mode: TaskMode }) {
  const choice = useRepoChoice(mode === "task");
  const { repo } = choice;
  const [text = "", setText] = useDraft(mode === "references" ? "references" : "task");
  const [wantsIssue, setWantsIssue] = useState(false);
  const canFile = mode === "task" && Boolean(repo?.host);
  const files = canFile && wantsIssue;
  const references = mode === "references" ? findReferences(text) : [];
  const start = useStart(repo?.id, mode === "task" ? "task" : "fix", mode === "references");
  const starting = useAction(async () => {
    if (mode === "task") {
      showStarted(await call("runs.task", { ...start.params(), text, scratch: !repo, file_issue: files }));
    } else {
      await start.fix(mode === "bug" ? { text } : { references });
    }
    setText(undefined);
  });
  const filled = mode === "references" ? references.length > 0 : text.trim() !== "";
  const ready = filled && (mode !== "bug" || repo !== undefined) && !starting.isPending;
  const { label, invitation, about } = MODES[mode];
  const buttons = {
    task: files ? "Draft the issue" : "Start the task",
    bug: "Fix this bug",
    references: filled ? `Fix ${count(references.length, "issue")}` : "Fix them",
  };
  return (
    <Dialog title={label} testId="task-dialog" look="roomy" onClose={closeOverlay}>
      <Tabs
        label="Kind of work"
        testId="task-mode"
        value={mode}
        options={TABS}
        onChange={(next) => show({ kind: "task", mode: next })}
      />
      <TextArea
        key={mode}
        autoFocus
        className="field fixed"
        rows={6}
        aria-label={invitation}
        placeholder={invitation}
        data-testid="task-text"
        value={text}
        onChange={(typed) => setText(typed || undefined)}
        onSubmit={() => ready && starting.mutate()}
      />
      {mode === "references" && text.trim() !== "" && (
        <div className="row wrap found" data-testid="found-references">
          {references.map((reference) => (
            <span key={reference} className="tag">
              <span className="clip">{reference}</span>
            </span>
          ))}
          {!filled && <span className="small soft">No issue is named in this text.</span>}
        </div>
      )}
      <p className="small muted">
        {about} {mode !== "references" && `What you approve becomes ${files ? "a pull request" : "a local branch"}.`}
      </p>
      {canFile && (
        <Toggle
          label="File it as a GitHub issue first"
          about="You approve the issue before it is filed."
          testId="task-file-issue"
          checked={wantsIssue}
          onChange={setWantsIssue}
        />
      )}
      <ProblemNotice problem={starting.error} />
      <div className="row start-row">
        <RepoPicker choice={choice} testId="task-repo" />
        <AgentPicker choice={start.agent} />
        <Options several={references.length > 1} start={start} />
        <span className="grow" />
        <Button
          look="primary"
          keys="Ctrl Enter"
          data-testid="task-start"
          busy={starting.isPending}
          disabled={!ready}
          onClick={() => starting.mutate()}
        >
          {buttons[mode]}
        </Button>
      </div>
    </Dialog>
  );
}
