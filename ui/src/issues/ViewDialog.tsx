import { useState } from "react";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Form, Input, Labelled } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { changeSettings } from "../settings/file";
import { go } from "../state/nav";
import { useAction } from "../state/queries";
import { useViews } from "./views";

interface Props {
  /** The view that is being changed. */
  view: string | undefined;
  query: string;
  onSaved: () => void;
  onClose: () => void;
}

export function ViewDialog({ view, query: first, onSaved, onClose }: Props) {
  const [typed, setName] = useState(view ?? "");
  const [query, setQuery] = useState(first.trim());
  const name = typed.trim();
  const replaces = useViews().some((other) => other.name === name && name !== view);
  const old = view === undefined ? [] : [{ path: ["views", view], value: null }];
  const save = useAction(async () => {
    const changes = [{ path: ["views", name], value: query.trim() }, ...(name === view ? [] : old)];
    await changeSettings(changes, `Saved the view ${name}.`);
    onSaved();
    onClose();
    go({ kind: "issues", view: name });
  });
  const remove = useAction(async () => {
    await changeSettings(old, `Deleted the view ${view}.`);
    go({ kind: "issues" });
  });
  return (
    <Dialog title={view ? "Change the view" : "Save as a view"} testId="view-dialog" onClose={onClose}>
      <Form onSubmit={() => save.mutate()}>
        <Labelled label="Name">
          <Input autoFocus testId="view-name" maxLength={60} value={typed} onChange={setName} />
        </Labelled>
        <Labelled label="Search, in all repositories">
          <Input mono testId="view-query" value={query} onChange={setQuery} />
        </Labelled>
        <ProblemNotice problem={save.error ?? remove.error} />
        <div className="row">
          {view && (
            <Button look="large" data-testid="view-delete" onClick={() => remove.mutate()}>
              Delete the view
            </Button>
          )}
          <span className="grow" />
          <Button
            type="submit"
            look="primary"
            data-testid="view-save"
            busy={save.isPending}
            disabled={!name || !query.trim()}
          >
            {replaces ? `Replace ${name}` : "Save"}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
