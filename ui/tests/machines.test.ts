import { expect, test } from "vitest";
import type { MachineView, Problem } from "../src/host";
import { choose } from "../src/machines/choice";
import { standing } from "../src/machines/standing";
import { remedyOf } from "../src/state/remedies";

const SHOP = "github.com/acme/shop";
const BOX: MachineView = {
  name: "box",
  target: "me@box",
  program: null,
  state: "offline",
  version: null,
  seen_at: 0,
  error: null,
  repos: [SHOP],
};

test.each([
  [SHOP, undefined, "box", undefined],
  [SHOP, "local", "local", "local"],
  [SHOP, "removed", "box", undefined],
  ["github.com/acme/till", undefined, "local", undefined],
  [undefined, "box", "box", "box"],
])("in %s, picking %s starts on %s", (repo, picked, name, param) => {
  expect(choose([BOX], repo, picked)).toMatchObject({ name, param });
});

test("a machine that is away has an age", () => {
  expect(standing(BOX, 2 * 3_600_000)).toBe("Offline, last seen 2 hours ago");
  expect(standing({ ...BOX, seen_at: null }, 0)).toBe("Offline");
});

test("only this machine's problem gets a button", () => {
  const problem: Problem = { code: "database", message: "", hint: "", remedy: { kind: "recover_database" } };
  expect(remedyOf(problem)?.label).toBe("Rebuild the database");
  expect(remedyOf({ ...problem, machine: "box" })).toBeUndefined();
});
