import { useState } from "react";
import { call, type Params, type PickedVerdict, type RunView } from "../host";
import { useMachineChoice } from "../machines/choice";
import { useAgentChoice } from "../settings/AgentPicker";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { batchBudget, type Choices, raceOptions, readKept, runOptions, type Work } from "./choices";

/** Shows the first of the runs that have just started. */
export function showStarted(...runs: RunView[]): void {
  runs.forEach(acceptRun);
  if (runs[0]) openRun(runs[0], runs[0].race ? "race" : "run");
}

export type Start = ReturnType<typeof useStart>;

/** A list of several repositories' issues, and the repository of the issue that is open in it. */
export interface InView {
  name: string;
  repo: string | undefined;
}

/** The agent and the options for one start. They begin as those that the user kept. */
export function useStart(repo: string | undefined, work: Work, fromGitHub = work === "fix", view?: InView) {
  const machine = useMachineChoice(repo, fromGitHub);
  const agent = useAgentChoice(
    repo ?? view?.repo,
    work === "review" ? "reviewer" : "agent",
    machine.current?.name,
    view?.name,
  );
  const [keptJson, setKept] = useDraft("options");
  const [edits, setEdits] = useState<Partial<Choices>>({});
  const [verdict, setVerdict] = useState<PickedVerdict | null>(null);
  const kept = readKept(keptJson);
  const choices = { ...kept, ...edits };
  const params = () => ({ repo, machine: machine.param, agent: agent.picked, options: runOptions(choices, work) });
  return {
    work,
    machine,
    agent,
    choices,
    verdict: work === "fix" ? verdict : null,
    isKept: JSON.stringify(readKept(JSON.stringify(choices))) === JSON.stringify(kept),
    setVerdict,
    set: (more: Partial<Choices>) => setEdits({ ...edits, ...more }),
    keep: () => setKept(JSON.stringify(choices)),
    params,
    fix: async (what: Pick<Params<"runs.fix">, "references" | "text" | "afresh">) => {
      const race = raceOptions(choices, agent.name);
      const own = {
        race,
        batch_budget: (what.references?.length ?? 0) > 1 ? batchBudget(choices) : undefined,
        options: runOptions(race ? { ...choices, model: "" } : choices, work),
        no_test_first: choices.noTestFirst,
        ready: choices.ready,
        afresh: choices.afresh,
        verdict: verdict?.verdict,
      };
      showStarted(...(await call("runs.fix", { ...params(), ...own, ...what })));
    },
  };
}
