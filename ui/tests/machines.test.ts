import { expect, test } from "vitest";
import type { MachineView } from "../src/host";
import { choose } from "../src/machines/choice";
import { isElsewhere, standing } from "../src/machines/words";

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

test.each([
  ["On box: You are not signed in to github.com.", true],
  ["me@box runs Darn 0.2.0, and this machine 0.1.0.", true],
  ["You are not signed in to github.com.", false],
])("%s is another machine's: %s", (message, elsewhere) => {
  expect(isElsewhere({ code: "any", message, hint: "" })).toBe(elsewhere);
});
