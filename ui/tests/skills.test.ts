import { expect, test } from "vitest";
import type { RunSkill } from "../src/host";
import { completions, goesToTool } from "../src/skills/complete";
import { totalCostLabel } from "../src/skills/labels";
import { isSource } from "../src/skills/source";
import { unwrapped } from "../src/skills/unwrap";

const cost = { characters: 0, tokens: 0 };
const skills = ["flash", "shrink", null, "sh"].map((command): RunSkill => ({
  name: command ?? "inner",
  description: "",
  source: "managed",
  command,
  tool: command === "sh" ? "shell" : null,
  cost,
}));
const names = (text: string) => completions(text, skills).map(({ name }) => name);

test("a slash completes the names that the user may invoke, the closest first", () => {
  expect(names("/SH")).toEqual(["sh", "shrink", "flash"]);
  expect(names("/")).toEqual(["flash", "sh", "shrink"]);
  expect(["/sh ls", "/usr/sh", "see /sh", "/inner"].flatMap(names)).toEqual([]);
});

test("only a skill with a tool goes past the model", () => {
  const texts = [" /SH ls", "/sh", "/shrink it", "/", "sh"];
  expect(texts.map((text) => goesToTool(text, skills))).toEqual([true, true, false, false, false]);
});

test("a path, a URL or an owner's skill is fetched, and other words are searched for", () => {
  expect(["/a/b", "~/a", "./a", "https://x.test/a", "git@work:a/b", "@acme/pdf"].every(isSource)).toBe(true);
  expect(["pdf", "ci/cd", "use: pdf"].some(isSource)).toBe(false);
});

test("a total that no prompt holds says so", () => {
  const one = { cost: { characters: 20_000, tokens: 5000 } };
  expect(totalCostLabel([one])).toBe("20,000 characters, about 5,000 tokens");
  expect(totalCostLabel([one, one])).toContain("only the first 30,000 characters");
});

test("a wrapped paragraph is joined, and code, lists and tables keep their lines", () => {
  expect(unwrapped("One\ntwo.\n\n- A\n  b.\n- C")).toBe("One two.\n\n- A b.\n- C");
  const kept = "# Title\nWords\n```sh\nls\npwd\n```\n| a |\n|---|\n\n    one\n    two";
  expect(unwrapped(kept)).toBe(kept);
});
