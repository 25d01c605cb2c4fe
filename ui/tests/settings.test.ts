import { expect, test } from "vitest";
import { qualifier, toggleTerm } from "../src/issues/query";
import { ENTRIES } from "../src/settings/generated";
import { applies, changesOf, type Entries, type Field } from "../src/settings/values";

const changes = (kind: Field["kind"], old: unknown, typed: string) =>
  changesOf({ a: { b: old } }, ["a"], { key: "b", label: "B", kind, none: "none" }, typed).map(({ path, value }) => [
    path.join("."),
    value,
  ]);

test("a control's text becomes the least change", () => {
  expect(changes("amount", 4, " 4 ")).toEqual([]);
  expect(changes("amount", 4, "")).toEqual([["a.b", null]]);
  expect(changes("amount", 4, "2.50")).toEqual([["a.b", 2.5]]);
  expect(changes("amount", 4, "500.000")).toEqual([["a.b", "500.000"]]);
  expect(changes("words", "x", "x,y  z")).toEqual([["a.b", ["x", "y", "z"]]]);
  expect(changes("words", undefined, "None")).toEqual([["a.b", []]]);
  expect(changes("words", [], "none")).toEqual([]);
  expect(changes("lines", undefined, "sh\n\n/my path/a, b\n")).toEqual([["a.b", ["sh", "/my path/a, b"]]]);
  expect(changes("hidden", "(hidden)", "")).toEqual([]);
  expect(changes("variables", { KEPT: 1, GONE: "x" }, 'KEPT=1\nNEW = a=b\nKEY={"env": "K"}')).toEqual([
    ["a.b.NEW", "a=b"],
    ["a.b.KEY", { env: "K" }],
    ["a.b.GONE", null],
  ]);
  expect(() => changes("variables", undefined, "MODE quick")).toThrow("a line has no `=`");
});

test("an entry shows the fields that fit its other values", () => {
  const shown = ({ fields }: Entries, texts: Record<string, string>) =>
    fields.filter((field) => applies(field, texts)).map(({ key }) => key);
  const routes = ENTRIES["notify.routes"];
  expect(shown(routes, {})).toEqual(["kind", "url_env", "url", "token_env"]);
  expect(shown(routes, { kind: "slack", url_env: "HOOK", url: "x" })).toEqual(["kind", "url_env", "token_env"]);
  expect(shown(routes, { kind: "command" })).toEqual(["kind", "command"]);
  expect(shown(ENTRIES.agents, {})).not.toContain("preset");
  expect(shown(ENTRIES.agents, { protocol: "acp" })).toContain("preset");
  expect(shown(ENTRIES.agents, { preset: "gemini" })).toContain("preset");
  expect(shown(ENTRIES.agents, { protocol: "pi", preset: "gemini" })).not.toContain("preset");
});

test("a filter is written into the search, and taken out again", () => {
  const label = qualifier("label", 'good "first" issue');
  expect(toggleTerm("crash", label)).toBe('crash label:"good \\"first\\" issue" ');
  expect(toggleTerm(`${label} "two words"`, label)).toBe('"two words" ');
  expect(toggleTerm("Author:a label:x", "author:b")).toBe("label:x author:b ");
  expect(toggleTerm("LABEL:X", "label:x")).toBe("");
});
