// The options of a run that is about to start.

import type { Budget, Problem, RaceOptions, RunOptions } from "../host";

/** As the user left the form. An empty text leaves the matter to the settings. */
export const PLAIN = {
  safe: false,
  step: false,
  noTestFirst: false,
  noReview: false,
  allowDirty: false,
  ready: false,
  afresh: false,
  model: "",
  reviewer: "",
  cost: "",
  tokens: "",
  minutes: "",
  batchCost: "",
  batchTokens: "",
  batchMinutes: "",
  route: "",
  target: "",
  thread: "",
  attempts: "",
  /** The agents that race against the chosen one, a line each. */
  rivals: "",
  raceMode: "",
};

export type Choices = typeof PLAIN;
export type Name = keyof Choices;
export type Work = "fix" | "task" | "review";

const ALL = Object.keys(PLAIN) as Name[];
const OF_RACES: Name[] = ["attempts", "rivals", "raceMode"];
const OF_BATCHES: Name[] = ["batchCost", "batchTokens", "batchMinutes"];
const NOT_FOR: Record<Work, Name[]> = {
  fix: [],
  task: ["noTestFirst", "ready", "afresh", ...OF_RACES, ...OF_BATCHES],
  review: ["step", "noTestFirst", "noReview", "allowDirty", "ready", "afresh", "reviewer", ...OF_RACES, ...OF_BATCHES],
};

export const applies = (name: Name, work: Work) => !NOT_FOR[work].includes(name);

/** What differs from a plain start, of what this kind of work takes. */
export const changed = (choices: Choices, work: Work) =>
  ALL.filter((name) => applies(name, work) && choices[name] !== PLAIN[name]);

/** The choices that were kept for later runs. A model belongs to one agent, so it is never among them. */
export function readKept(json: string | undefined): Choices {
  try {
    const kept: Record<string, unknown> = JSON.parse(json ?? "{}");
    const fitting = ALL.filter((name) => name !== "model" && typeof kept[name] === typeof PLAIN[name]);
    return { ...PLAIN, ...Object.fromEntries(fitting.map((name) => [name, kept[name]])) };
  } catch {
    return PLAIN;
  }
}

export type Unit = "cost" | "tokens" | "minutes";

/** The fields of a batch's budget. */
export const FOR_BATCH = { cost: "batchCost", tokens: "batchTokens", minutes: "batchMinutes" } as const;

/** Reads "2.50", "$5", "200,000", "200k" or "1.5m". Undefined for no text, and null for any other. */
export function amount(text: string, unit: Unit): number | undefined | null {
  if (text.trim() === "") return undefined;
  const [, sign, digits, scale] = /^(\$?)([1-9]\d{0,2}(?:,\d{3})+|\d*\.?\d+) ?([km]?)$/i.exec(text.trim()) ?? [];
  if (digits === undefined || (sign && unit !== "cost") || (scale && unit !== "tokens")) return null;
  const value = Number(digits.replaceAll(",", "")) * (scale ? (scale.toLowerCase() === "k" ? 1e3 : 1e6) : 1);
  return value > 0 && value <= 1e10 ? value : null;
}

function limit(text: string, unit: Unit): number | undefined {
  const value = amount(text, unit);
  if (value !== null) return value;
  const message = `\`${text}\` is not a budget.`;
  const hint = "Under Options, give a number above zero, or leave the field empty.";
  throw { code: "invalid_budget_field", message, hint } satisfies Problem;
}

export function runOptions(chosen: Choices, work: Work): RunOptions {
  const choices: Choices = {
    ...PLAIN,
    ...Object.fromEntries(changed(chosen, work).map((name) => [name, chosen[name]])),
  };
  const text = (typed: string) => typed.trim() || undefined;
  const [tokens, minutes] = [limit(choices.tokens, "tokens"), limit(choices.minutes, "minutes")];
  const { route, target, thread } = choices;
  return {
    model: text(choices.model),
    reviewer: choices.noReview ? undefined : text(choices.reviewer),
    safe: choices.safe || undefined,
    step: choices.step || undefined,
    no_review: choices.noReview || undefined,
    allow_dirty: choices.allowDirty || undefined,
    max_cost_usd: limit(choices.cost, "cost"),
    max_tokens: tokens && Math.ceil(tokens),
    max_time_ms: minutes && Math.ceil(minutes * 60_000),
    notify: route ? { route, target: text(target), thread: text(thread) } : undefined,
  };
}

export function batchBudget(choices: Choices): Budget {
  const read = (unit: Unit) => limit(choices[FOR_BATCH[unit]], unit) ?? null;
  const [tokens, minutes] = [read("tokens"), read("minutes")];
  return {
    cost_usd: read("cost"),
    tokens: tokens && Math.ceil(tokens),
    time_ms: minutes && Math.ceil(minutes * 60_000),
  };
}

export const MOST_ATTEMPTS = 8;

/** The chosen agent, then its rivals. */
export const entrants = ({ rivals }: Choices, agent: string | undefined) => [
  ...new Set([agent ?? "", ...rivals.split("\n")].filter(Boolean)),
];

/** Undefined for a single attempt. The model that was typed belongs to the chosen agent. */
export function raceOptions(choices: Choices, agent: string | undefined): RaceOptions | undefined {
  const [names, model] = [entrants(choices, agent), choices.model.trim()];
  const attempts = Math.max(Number(choices.attempts) || 1, names.length);
  const mode = (["first_proven", "escalate"] as const).find((known) => known === choices.raceMode);
  const agents = names.map((name) => (model && name === agent ? `${name}:${model}` : name));
  return attempts > 1 ? { agents, attempts, mode } : undefined;
}
