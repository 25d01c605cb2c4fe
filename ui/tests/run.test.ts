import { expect, test } from "vitest";
import rust from "../../crates/workflow/src/options.rs?raw";
import { compact, diskSize } from "../src/run/amounts";
import { optionWords, revealed } from "../src/run/options";
import { withoutTicks } from "../src/text/format";

test("every fixed option of the workflow is explained", () => {
  const options = [...rust.matchAll(/&str = "(\w+)"/g)].map(([, option]) => option ?? "");
  expect(options).toContain("allow_once");
  expect(options.filter((option) => !optionWords({ topic: "proposal" }, option).about)).toEqual([]);
});

test("an option's label follows its topic, and an agent's own words are left alone", () => {
  expect(optionWords({ topic: "plan" }, "continue").label).toBe("Accept the plan");
  expect(optionWords({ topic: "plan" }, "wait_a_while").label).toBe("Wait a while");
  expect(optionWords({ topic: "question" }, "try_again")).toEqual({ label: "try_again" });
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
