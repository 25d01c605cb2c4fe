import { expect, test } from "vitest";
import { keyName } from "../src/kit/keys";
import { ago, duration, plainOutput } from "../src/text/format";

test("times are short", () => {
  expect([-5, 59_999, 65_000, 3_720_000].map(duration)).toEqual(["<1s", "59s", "1m 05s", "1h 02m"]);
  expect([ago(9, 0), ago(0, 3_600_000), ago(0, 2 * 86_400_000, "short")]).toEqual(["just now", "1 hour ago", "2d"]);
});

test("output loses its colour codes", () => {
  expect(plainOutput("\u001b[1;31mfailed\u001b[0m [1m]")).toBe("failed [1m]");
});

test("a key's name counts Shift for letters but not for signs", () => {
  const none = { ctrlKey: false, metaKey: false, altKey: false, shiftKey: false };
  expect(keyName({ ...none, key: "F", shiftKey: true })).toBe("shift+f");
  expect(keyName({ ...none, key: "F" })).toBe("f");
  expect(keyName({ ...none, key: "?", shiftKey: true })).toBe("?");
  expect(keyName({ ...none, key: "Enter", ctrlKey: true })).toBe("ctrl+enter");
});
