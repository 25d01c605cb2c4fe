import { expect, test } from "vitest";
import { issueKey, mention, parseIssueKey } from "../src/issues/id";
import { compact, diskSize } from "../src/run/amounts";
import { optionsOf, revealed } from "../src/run/options";
import { withoutTicks } from "../src/text/format";

test("an option's label follows its topic, and an agent's own words are left alone", () => {
  expect(optionsOf({ topic: "plan", options: ["continue"], choices: ["continue"] })).toMatchObject([
    { value: "continue", choice: "continue", label: "Accept the plan" },
  ]);
  expect(optionsOf({ topic: "question", options: ["discard"], choices: [] })).toEqual([
    { value: "discard", label: "discard" },
  ]);
});

test("an issue's id is a number or a tracker's key", () => {
  expect([12, "SHOP-123"].map(mention)).toEqual(["#12", "SHOP-123"]);
  for (const id of [12, "SHOP-123"]) expect(parseIssueKey(issueKey("host/a/b", id))).toEqual({ repo: "host/a/b", id });
  expect(parseIssueKey("")).toBeUndefined();
});

test("a command shows the characters that would hide in it", () => {
  expect(revealed("ls\r\u202e\u00a0é\n\tpwd -P")).toBe("ls⟨U+000D⟩⟨U+202E⟩⟨U+00A0⟩é\n\tpwd -P");
});

test("a measured result loses the backticks that mark code, and no others", () => {
  expect(withoutTicks("2 fail: `a.b` and `c`.")).toBe("2 fail: a.b and c.");
  expect(withoutTicks("unexpected `\nat line `3`")).toBe("unexpected `\nat line 3");
});

test("amounts are short", () => {
  expect([999, 12_345, 2_000_000].map(compact)).toEqual(["999", "12.3k", "2M"]);
  expect([0, 1536, 300 << 20].map(diskSize)).toEqual(["0 bytes", "1.5 KiB", "300 MiB"]);
});
