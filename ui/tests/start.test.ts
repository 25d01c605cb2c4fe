import { expect, test } from "vitest";
import { amount, PLAIN, readKept, runOptions } from "../src/start/choices";
import { findReferences } from "../src/start/references";

const sent = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

test("a plain start leaves everything to the settings", () => {
  expect(sent(runOptions(PLAIN, "fix"))).toEqual({});
});

test("options go out in the API's units, and only to the work that takes them", () => {
  const choices = {
    ...PLAIN,
    step: true,
    safe: true,
    cost: "$2.50",
    tokens: "1.5m",
    minutes: "20",
    route: "team",
    thread: " 7 ",
  };
  const always = {
    safe: true,
    max_cost_usd: 2.5,
    max_tokens: 1_500_000,
    max_time_ms: 1_200_000,
    notify: { route: "team", thread: "7" },
  };
  expect(sent(runOptions(choices, "fix"))).toEqual({ ...always, step: true });
  expect(sent(runOptions(choices, "review"))).toEqual(always);
});

test("a budget that cannot be read stops the start", () => {
  expect(amount("200,000", "tokens")).toBe(200_000);
  for (const text of ["2,50", "0,500", "0", "-1", "5k", "1e9", "five"]) expect(amount(text, "cost")).toBeNull();
  expect(() => runOptions({ ...PLAIN, minutes: "2h" }, "task")).toThrow("`2h` is not a budget.");
});

test("kept options survive damage, and hold no model", () => {
  expect(readKept('{"safe": true, "cost": 5, "model": "large", "gone": 1}')).toEqual({ ...PLAIN, safe: true });
  for (const json of [undefined, "null", "{"]) expect(readKept(json)).toEqual(PLAIN);
});

test("references are found as people paste them", () => {
  const link = "https://github.com/acme/shop/issues/12#issuecomment-3";
  const text = `1. [Crash in 2 places](${link})\r\n- acme/shop#4, PR #34.\n7 8 and #7\nSee 3 more at <https://github.com/acme/shop/pull/5/files>.`;
  expect(findReferences(text)).toEqual([
    link,
    "acme/shop#4",
    "PR#34",
    "#7",
    "#8",
    "https://github.com/acme/shop/pull/5/files",
  ]);
  expect(findReferences("It fails on Python 3 at https://github.com/acme/shop")).toEqual([]);
});
