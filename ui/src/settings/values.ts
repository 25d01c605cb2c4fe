// A setting's value as the text of its control, and back. The supervisor judges whether the value will do.

import type { Problem, SettingChange } from "../host";
import type { Choice } from "../kit/Form";

export interface Field {
  /** Dotted, from the table that the field is in. */
  key: string;
  label: string;
  about?: string;
  /**
   * `amount` is a number where it reads as one. `words` is a list with commas, and `lines` one with an item a line.
   * `variables` is a table of `NAME=value` lines. `hidden` is text that the supervisor never sends back.
   */
  kind: "text" | "duration" | "amount" | "words" | "lines" | "variables" | "json" | "hidden" | "flag" | "choice";
  /** What holds while it is not set: a placeholder, a choice's label, or "true" for a flag. */
  unset?: string;
  choices?: Choice[];
  /** For `words`: an empty list differs from no list, and is written as this word. */
  none?: string;
  /** It applies only while each of these keys has this value. */
  onlyWith?: [key: string, value: string][];
  /** It does not apply while one of these keys has this value. */
  notWith?: [key: string, value: string][];
}

/** A table whose entries the user names. */
export interface Entries {
  path: string[];
  /** As in "Add a host". */
  noun: string;
  nameLabel: string;
  fields: Field[];
}

/** Whether a field means anything beside the other fields' texts. */
export function applies({ key, onlyWith = [], notWith = [] }: Field, texts: Record<string, string>): boolean {
  const has = ([other, value]: [string, string]) => (texts[other] ?? "") === value;
  // A field that is filled in can stand for a key that is not, as a preset implies its protocol.
  const implies = ([other]: [string, string]) => !texts[other] && Boolean(texts[key]);
  return onlyWith.every((condition) => has(condition) || implies(condition)) && !notWith.some(has);
}

const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const valueAt = (values: unknown, path: string[]): unknown =>
  path.reduce((value, key) => (isTable(value) && Object.hasOwn(value, key) ? value[key] : undefined), values);

export function entriesAt(values: unknown, path: string[]): [string, unknown][] {
  const table = valueAt(values, path);
  return isTable(table) ? Object.entries(table) : [];
}

const plain = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));

export function textOf({ kind, none }: Field, value: unknown): string {
  if (value === undefined || kind === "hidden") return "";
  if (kind === "words" || kind === "lines") {
    return (
      [value]
        .flat()
        .map(plain)
        .join(kind === "words" ? ", " : "\n") ||
      (none ?? "")
    );
  }
  if (kind !== "variables") return plain(value);
  return entriesAt(value, [])
    .map(([name, text]) => `${name}=${plain(text)}`)
    .join("\n");
}

function refuse({ label }: Field, cause: string, hint: string): never {
  throw { code: "invalid_setting_field", message: `${label}: ${cause}`, hint } satisfies Problem;
}

function json(field: Field, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return refuse(field, "this is not JSON.", 'Write it as in `{"style": "short"}`.');
  }
}

function valueOf(field: Field, text: string): unknown {
  const items = (separator: RegExp) => text.split(separator).flatMap((item) => item.trim() || []);
  switch (field.kind) {
    case "amount":
      // `500.000` is half a million to some, so the supervisor must see it as it was typed.
      return /^\d{1,15}(\.\d{1,2})?$/.test(text) ? Number(text) : text;
    case "flag":
      return text === "true";
    case "words":
      return text.toLowerCase() === field.none ? [] : items(/[\s,]+/);
    case "lines":
      return items(/\n/);
    case "json":
      return json(field, text);
    case "variables":
      return Object.fromEntries(
        items(/\n/).map((line) => {
          const [, name, value = ""] = /^([^=]+?)\s*=\s*(.*)$/.exec(line) ?? [];
          if (!name) return refuse(field, "a line has no `=`.", "Write one `NAME=value` a line.");
          return [name, /^\{\s*"(env|keyring|source)"/.test(value) ? json(field, value) : value];
        }),
      );
    default:
      return text;
  }
}

/** What makes the file hold `typed`. Only what differs is touched, so that the comments beside the rest stay. */
export function changesOf(values: unknown, table: string[], field: Field, typed: string): SettingChange[] {
  const [path, text] = [[...table, ...field.key.split(".")], typed.trim()];
  const old = valueAt(values, path);
  if (text === textOf(field, old).trim()) return [];
  const value = text === "" ? null : valueOf(field, text);
  if (!isTable(value) || !isTable(old)) return [{ path, value }];
  const shown = (one: unknown) => (one === undefined ? undefined : plain(one));
  return [...new Set([...Object.keys(value), ...Object.keys(old)])]
    .filter((name) => shown(value[name]) !== shown(old[name]))
    .map((name) => ({ path: [...path, name], value: value[name] ?? null }));
}
