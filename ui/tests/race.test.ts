import { expect, test } from "vitest";
import { pairOf, ranked } from "../src/race/order";
import { PLAIN, raceOptions } from "../src/start/choices";

const attempt = (number, rank, more = {}) => ({
  number,
  rank,
  id: `k3f9.${number}`,
  same_as: null,
  picked: false,
  ...more,
});
const numbers = (attempts) => attempts.map(({ number }) => number);

test("the best attempt stands beside the best one with another fix", () => {
  const attempts = ranked([attempt(1, 3), attempt(2, 2, { same_as: 3 }), attempt(3, 1), attempt(4, 4, { id: null })]);
  expect(numbers(pairOf(attempts, []))).toEqual([3, 1]);
  expect(numbers(pairOf(attempts, [2, 3]))).toEqual([2, 3]);
  expect(numbers(pairOf(attempts, [4]))).toEqual([3, 1]);
});

test("rivals or several attempts make a race, and a typed model stays with the chosen agent", () => {
  expect(raceOptions({ ...PLAIN, rivals: "pi", raceMode: "escalate" }, "pi")).toBeUndefined();
  expect(raceOptions({ ...PLAIN, attempts: "3" }, "pi")).toEqual({ agents: ["pi"], attempts: 3 });
  expect(
    raceOptions({ ...PLAIN, rivals: "codex\nclaude", attempts: "2", model: "small", raceMode: "escalate" }, "pi"),
  ).toEqual({
    agents: ["pi:small", "codex", "claude"],
    attempts: 3,
    mode: "escalate",
  });
});
