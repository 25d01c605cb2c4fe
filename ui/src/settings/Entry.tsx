// One agent, host or route of config.toml, in a dialog.

import { Pencil, Plus } from "lucide-react";
import { useState } from "react";
import type { SettingChange } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Form, Input, Labelled } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { useAction } from "../state/queries";
import { Control } from "./Fields";
import { changeSettings, useSettings } from "./file";
import { FIELDS } from "./generated";
import { applies, changesOf, type Entries, entriesAt, type Field, textOf, valueAt } from "./values";

/** With no `name`, it adds one. */
export function EntryButton({ of, name }: { of: Entries; name?: string }) {
  const [open, setOpen] = useState(false);
  const values = useSettings().data?.values;
  const shared = { onClick: () => setOpen(true), disabled: !values };
  return (
    <>
      {name === undefined ? (
        <Button icon={<Plus />} data-testid={`add-${of.path.at(-1)}`} {...shared}>
          Add {of.noun}
        </Button>
      ) : (
        <IconButton label={`Change ${name}`} icon={<Pencil />} data-testid={`change-${name}`} {...shared} />
      )}
      {open && <EntryDialog of={of} name={name} values={values} onClose={() => setOpen(false)} />}
    </>
  );
}

/** The other keys that name an entry, and would be left naming nothing. */
function withoutMentions(values: unknown, [table]: string[], name: string): SettingChange[] {
  if (table === "agents") {
    const roles = FIELDS.Agents.map(({ key }) => key).filter((key) => valueAt(values, [key]) === name);
    return roles.map((key) => ({ path: [key], value: null }));
  }
  const path = ["notify", "default"];
  const routes = [valueAt(values, path)].flat();
  return table === "notify" && routes.includes(name) ? [{ path, value: routes.filter((one) => one !== name) }] : [];
}

interface Props {
  of: Entries;
  name: string | undefined;
  values: unknown;
  onClose: () => void;
}

function EntryDialog({ of, name: given, values, onClose }: Props) {
  const [typedName, setName] = useState("");
  const [edits, setEdits] = useState<Record<string, string>>({});
  const name = given ?? typedName.trim();
  const table = [...of.path, name];
  const saved = valueAt(values, table);
  const taken = given === undefined && saved !== undefined;
  const old = (field: Field) => (given === undefined ? undefined : valueAt(saved, [field.key]));
  const texts = Object.fromEntries(
    of.fields.map((field) => [field.key, edits[field.key] ?? textOf(field, old(field))]),
  );
  const shown = of.fields.filter((field) => applies(field, texts));

  const change = useAction(async (removing: boolean) => {
    const ofField = (field: Field): SettingChange[] => {
      if (shown.includes(field)) return changesOf(values, table, field, texts[field.key] ?? "");
      return old(field) === undefined ? [] : [{ path: [...table, field.key], value: null }];
    };
    const changes = removing ? [{ path: table, value: null }] : of.fields.flatMap(ofField);
    // An entry can matter by being there, as a host does.
    const isBare = (key: string) => changes.some(({ path, value }) => path.at(-1) === key && value === null);
    const emptied = changes.every(({ value }) => value === null) && entriesAt(saved, []).every(([key]) => isBare(key));
    if (!removing && emptied && (given === undefined || (of.path[0] === "hosts" && changes.length > 0))) {
      changes.push({ path: table, value: {} });
    }
    if (removing || texts.enabled === "false") changes.push(...withoutMentions(values, of.path, name));
    if (changes.length > 0) await changeSettings(changes, `${removing ? "Removed" : "Saved"} ${name}.`);
    onClose();
  });

  return (
    <Dialog title={given ?? `Add ${of.noun}`} testId="entry-dialog" look="roomy" onClose={onClose}>
      <Form onSubmit={() => change.mutate(false)}>
        <div className="entry-fields">
          {given === undefined && (
            <Labelled label={taken ? "That name is taken" : of.nameLabel}>
              <Input autoFocus testId="entry-name" aria-invalid={taken} value={typedName} onChange={setName} />
            </Labelled>
          )}
          {shown.map((field) => (
            <label key={field.key} className="labelled" data-kind={field.kind}>
              <span className={field.kind === "flag" ? "" : "small muted"}>{field.label}</span>
              <Control
                field={field.kind === "hidden" && old(field) ? { ...field, unset: "Saved, and not shown" } : field}
                text={texts[field.key] ?? ""}
                onChange={(text) => setEdits({ ...edits, [field.key]: text })}
              />
            </label>
          ))}
        </div>
        <ProblemNotice problem={change.error} />
        <div className="row">
          {given !== undefined && saved !== undefined && (
            <Button look="large" data-testid="entry-remove" onClick={() => change.mutate(true)}>
              Remove from the settings
            </Button>
          )}
          <span className="grow" />
          <Button
            type="submit"
            look="primary"
            data-testid="entry-save"
            busy={change.isPending}
            disabled={!name || taken}
          >
            Save
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
