// The options that make a fix a race.

import type { RaceMode } from "../host";
import { Labelled, Select, Toggle } from "../kit/Form";
import { MODES } from "../race/order";
import { agentChoices, useAgents } from "../settings/AgentPicker";
import { entrants, MOST_ATTEMPTS } from "./choices";
import type { Start } from "./useStart";

export function RaceFields({ start: { choices, set, agent } }: { start: Start }) {
  const others = agentChoices(useAgents(agent.machine).data ?? []).filter(({ value }) => value !== agent.name);
  const names = entrants(choices, agent.name);
  const rivals = names.slice(1);
  const attempts = Math.max(Number(choices.attempts), names.length, 1);
  const counts = Array.from({ length: MOST_ATTEMPTS }, (_, index) => index + 1).filter((it) => it >= names.length);
  const modes = (Object.keys(MODES) as RaceMode[]).map((value) => ({ value, label: MODES[value].label }));
  return (
    <div className="stack race-fields">
      <div className="row">
        <Labelled label="Attempts">
          <Select
            testId="option-attempts"
            value={String(attempts)}
            choices={counts.map((it) => ({ value: String(it), label: it === 1 ? "1, no race" : String(it) }))}
            onChange={(value) => set({ attempts: Number(value) > names.length ? value : "" })}
          />
        </Labelled>
        {attempts > 1 && (
          <Labelled label="Race">
            <Select
              testId="option-race-mode"
              value={choices.raceMode || "all"}
              choices={modes}
              onChange={(value) => set({ raceMode: value === "all" ? "" : value })}
            />
          </Labelled>
        )}
      </div>
      {others.length > 0 && (
        <div className="row wrap" role="group" aria-label="Agents to race">
          <span className="small muted">Race against</span>
          {others.map(({ value, label }) => (
            <Toggle
              key={value}
              label={label}
              testId={`option-rival-${value}`}
              checked={rivals.includes(value)}
              disabled={names.length >= MOST_ATTEMPTS && !rivals.includes(value)}
              onChange={(on) =>
                set({ rivals: (on ? [...rivals, value] : rivals.filter((it) => it !== value)).join("\n") })
              }
            />
          ))}
        </div>
      )}
      {choices.raceMode === "escalate" && rivals.length > 0 && (
        <p className="small muted">In this order, until a fix is proven: {names.join(", ")}.</p>
      )}
    </div>
  );
}
