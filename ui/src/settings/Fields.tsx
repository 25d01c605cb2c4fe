// Controls for the keys of config.toml.

import { useState } from "react";
import { Input, Select } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { useAction } from "../state/queries";
import { changeSettings, useSettings } from "./file";
import { changesOf, type Field, textOf, valueAt } from "./values";

interface ControlProps {
  field: Field;
  text: string;
  invalid?: boolean;
  onChange: (text: string) => void;
  /** The user has finished with it. */
  onDone?: (text: string) => void;
}

export function Control({ field, text, invalid, onChange, onDone }: ControlProps) {
  const { kind, unset, choices = [] } = field;
  const testId = `setting-${field.key}`;
  const pick = (picked: string) => {
    onChange(picked);
    onDone?.(picked);
  };
  if (kind === "choice") {
    const others = choices.filter(({ label }) => label !== unset);
    return (
      <Select testId={testId} value={text} choices={[{ value: "", label: unset ?? "" }, ...others]} onChange={pick} />
    );
  }
  if (kind === "flag") {
    const onByDefault = unset === "true";
    return (
      <input
        type="checkbox"
        data-testid={testId}
        checked={text === "" ? onByDefault : text.toLowerCase() === "true"}
        onChange={({ target: { checked } }) => pick(checked === onByDefault ? "" : String(checked))}
      />
    );
  }
  const shared = { placeholder: unset, value: text, "aria-invalid": invalid, onChange, onBlur: () => onDone?.(text) };
  if (kind === "lines" || kind === "variables" || kind === "json") {
    return <TextArea className="field mono" spellCheck={false} data-testid={testId} {...shared} />;
  }
  return (
    <Input
      testId={testId}
      type={kind === "hidden" ? "password" : "text"}
      onKeyDown={(event) => event.key === "Enter" && onDone && event.currentTarget.blur()}
      {...shared}
    />
  );
}

/** Each is saved as the user leaves it. An empty one goes back to its default. */
export function Fields({ fields }: { fields: Field[] }) {
  return fields.map((field) => <Row key={field.key} field={field} />);
}

function Row({ field }: { field: Field }) {
  const values = useSettings().data?.values;
  const [typed, setTyped] = useState<string>();
  const save = useAction(async (text: string) => {
    const changes = changesOf(values, [], field, text);
    if (changes.length > 0) await changeSettings(changes, "Saved the setting.");
    setTyped((now) => (now === text ? undefined : now));
  });
  const text = typed ?? textOf(field, valueAt(values, field.key.split(".")));
  return (
    <div className="stack">
      <label className="setting-row">
        <span>
          {field.label}
          {field.about && <span className="small muted">{field.about}</span>}
        </span>
        <Control field={field} text={text} invalid={save.isError} onChange={setTyped} onDone={save.mutate} />
      </label>
      <ProblemNotice problem={save.error} />
    </div>
  );
}
