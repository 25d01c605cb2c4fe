import { useState } from "react";
import { call, type CommitView, type HistoryEdit, type RunView } from "../host";
import { Button, Tabs } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Form, Input, Labelled, Select } from "../kit/Form";
import { Loaded, ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { acceptRun } from "../state/live";
import { useAction, useCall } from "../state/queries";

const EDITS: { value: HistoryEdit["edit"]; label: string }[] = [
  { value: "reword", label: "Reword" },
  { value: "squash", label: "Squash" },
  { value: "drop_trailer", label: "Drop a trailer" },
  { value: "rebase", label: "Only rebase" },
];

const subject = ({ message }: CommitView) => message.split("\n", 1)[0] ?? "";

export function HistoryDialog({ run, head, onClose }: { run: RunView; head: string; onClose: () => void }) {
  const commits = useCall("pulls.commits", { run: run.id }, { version: head });
  return (
    <Dialog title="Edit the history" testId="history-dialog" onClose={onClose}>
      <Loaded query={commits} waiting="Reading the commits">
        {(list) => <Fields run={run} commits={list} onClose={onClose} />}
      </Loaded>
    </Dialog>
  );
}

function Fields({ run, commits, onClose }: { run: RunView; commits: CommitView[]; onClose: () => void }) {
  const own = commits.filter((commit) => commit.own);
  const [edit, setEdit] = useState<HistoryEdit["edit"]>("reword");
  const [commit, setCommit] = useState(own.at(-1)?.id ?? "");
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [key, setKey] = useState("Co-Authored-By");
  const place = edit === "reword" ? commit : edit;
  const message = typed[place] ?? own.find(({ id }) => id === place)?.message.trimEnd() ?? "";
  const edits: Record<typeof edit, HistoryEdit> = {
    reword: { edit: "reword", commit, message },
    squash: { edit: "squash", message: message.trim() || null },
    drop_trailer: { edit: "drop_trailer", key },
    rebase: { edit: "rebase" },
  };
  const start = useAction(async () => {
    acceptRun(await call("pulls.history", { run: run.id, edit: edits[edit] }));
    onClose();
  });
  return (
    <Form onSubmit={() => start.mutate()}>
      <ol className="round-files small">
        {commits.map((one) => (
          <li key={one.id} className="row">
            <code className="muted">{one.id.slice(0, 7)}</code>
            <span className="grow clip">{subject(one)}</span>
            {!one.own && <span className="clip muted">By {one.author}, kept as it is</span>}
          </li>
        ))}
      </ol>
      <Tabs label="The edit" testId="history" value={edit} options={EDITS} onChange={setEdit} />
      {edit === "reword" && own.length > 1 && (
        <Select
          testId="history-commit"
          value={commit}
          choices={own.map((one) => ({ value: one.id, label: subject(one), note: one.id.slice(0, 7) }))}
          onChange={setCommit}
        />
      )}
      {(edit === "reword" || edit === "squash") && (
        <TextArea
          className="field commit-message"
          rows={4}
          aria-label="Commit message"
          placeholder={edit === "squash" ? "The first commit's message" : undefined}
          data-testid="history-message"
          value={message}
          onChange={(text) => setTyped({ ...typed, [place]: text })}
          onSubmit={() => start.mutate()}
        />
      )}
      {edit === "drop_trailer" && (
        <Labelled label="The trailer's key">
          <Input mono testId="history-key" value={key} onChange={setKey} />
        </Labelled>
      )}
      <ProblemNotice problem={start.error} />
      <div className="row">
        <span className="grow small muted">
          The commits are replayed on the latest {run.base}. Nothing is pushed until you approve.
        </span>
        <Button type="submit" look="primary" data-testid="history-start" busy={start.isPending}>
          Start a round
        </Button>
      </div>
    </Form>
  );
}
