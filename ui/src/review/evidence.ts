// How a proof's results are put in order and summed up.

import type { Outcome, TestEvidence } from "../host";

/** A test that fails with the fix comes first, then one that has a failing assertion to show. */
export function failingFirst(tests: TestEvidence[]): TestEvidence[] {
  const rank = ({ green, red_message: message }: TestEvidence) =>
    green.some((outcome) => outcome !== "passed") ? 0 : message ? 1 : 2;
  return tests.toSorted((a, b) => rank(a) - rank(b));
}

/** Each outcome with how often it came, passes last. */
export function tally(outcomes: Outcome[]): [Outcome, number][] {
  return [...new Set(outcomes)]
    .sort((a, b) => Number(a === "passed") - Number(b === "passed"))
    .map((outcome) => [outcome, outcomes.filter((other) => other === outcome).length]);
}
