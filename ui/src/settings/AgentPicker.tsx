import { ChevronsUpDown, SlidersHorizontal } from "lucide-react";
import { useState } from "react";
import type { AgentView } from "../host";
import { Button } from "../kit/Button";
import type { Choice } from "../kit/Form";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem } from "../kit/Menu";
import { useCallOn } from "../machines/choice";
import { useDraft } from "../state/drafts";
import { go } from "../state/nav";

/** Those of an added machine, or with none, this one's. */
export const useAgents = (machine?: string | null) => useCallOn(machine, "agents.list", {});

export type AgentChoice = ReturnType<typeof useAgentChoice>;

/**
 * The agent that the user last picked here for this role, else the repository's, else the default. `view` names a list
 * of several repositories' issues, which has one pick for all of them.
 */
export function useAgentChoice(
  repo: string | undefined,
  role: "agent" | "reviewer" = "agent",
  machine?: string,
  view?: string,
) {
  const agents = useAgents(machine).data ?? [];
  const preferences = useCallOn(
    machine,
    "repos.preferences",
    { repo: repo ?? "" },
    { enabled: repo !== undefined, staleTime: 10_000 },
  ).data;
  const [picked, setPicked] = useDraft(`${view ?? repo}/${role}${machine ? `@${machine}` : ""}`);
  const usual = preferences?.agent ?? agents.find((agent) => agent.default)?.name;
  const name = picked ?? usual;
  const current = agents.find((agent) => agent.name === name);
  return {
    machine,
    name,
    usual,
    current,
    /** Absent where the supervisor makes the same choice by itself. In a view, another repository's would differ. */
    picked: view === undefined && name === usual ? undefined : name,
    model: (name === usual ? preferences?.model : null) ?? current?.model,
    pick: (next: string | undefined) => setPicked(view === undefined && next === usual ? undefined : next),
  };
}

function hindrance(agent: AgentView): string | undefined {
  if (agent.auth === "missing") return "Sign in first";
  return agent.error ? "Not ready" : undefined;
}

export function agentChoices(agents: AgentView[]): Choice[] {
  const installed = agents.filter((agent) => agent.installed);
  return installed.map((agent) => ({ value: agent.name, label: agent.label, note: hindrance(agent) }));
}

interface Props {
  choice: AgentChoice;
  /** For the bar of ticked issues, beside a pane that has the shortcut. */
  small?: boolean;
}

export function AgentPicker({ choice: { machine, name, usual, current, pick }, small }: Props) {
  const agents = useAgents(machine).data ?? [];
  const [open, setOpen] = useState(false);
  useKeys({ a: !small && (() => setOpen(true)) });
  const trigger = (
    <Button
      look={small ? "plain" : "large"}
      title={small ? "Choose the agent" : "Choose the agent (A)"}
      inPalette={!small}
      data-testid={small ? "agent-selected" : "agent-picker"}
    >
      <span className="clip">{current?.label ?? name ?? "Agent"}</span>
      <ChevronsUpDown className="muted" />
    </Button>
  );
  return (
    <Menu trigger={trigger} open={open} onOpenChange={setOpen}>
      {agentChoices(agents).map(({ value, label, note }) => (
        <MenuItem
          key={value}
          label={label}
          note={note ?? (value === usual ? "Default" : undefined)}
          testId={`agent-option-${value}`}
          checked={value === name}
          onSelect={() => pick(value)}
        />
      ))}
      <MenuItem icon={<SlidersHorizontal />} label="Set up agents" onSelect={() => go({ kind: "settings" })} />
    </Menu>
  );
}
