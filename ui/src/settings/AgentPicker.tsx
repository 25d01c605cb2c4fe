import { ChevronsUpDown, SlidersHorizontal } from "lucide-react";
import { useState } from "react";
import type { AgentView } from "../host";
import { Button } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem } from "../kit/Menu";
import { useDraft } from "../state/drafts";
import { go } from "../state/nav";
import { useCall } from "../state/queries";

export const useAgents = () => useCall("agents.list", {});

/** The agent that the user last picked, else the default. */
export function useAgent(): AgentView | undefined {
  const agents = useAgents().data ?? [];
  const [picked] = useDraft("agent");
  return agents.find(({ name }) => name === picked) ?? agents.find((agent) => agent.default);
}

function note(agent: AgentView): string | undefined {
  if (agent.auth === "missing") return "Sign in first";
  if (agent.error) return "Not ready";
  return agent.default ? "Default" : undefined;
}

export function AgentPicker() {
  const agents = useAgents().data ?? [];
  const current = useAgent();
  const [, pick] = useDraft("agent");
  const [open, setOpen] = useState(false);
  useKeys({ a: () => setOpen(true) });
  const trigger = (
    <Button look="large" title="Choose the agent (A)" data-testid="agent-picker">
      {current?.label ?? "Agent"}
      <ChevronsUpDown className="muted" />
    </Button>
  );
  return (
    <Menu trigger={trigger} open={open} onOpenChange={setOpen}>
      {agents.map((agent) => (
        <MenuItem
          key={agent.name}
          label={agent.label}
          note={note(agent)}
          testId={`agent-option-${agent.name}`}
          checked={agent === current}
          onSelect={() => pick(agent.default ? undefined : agent.name)}
        />
      ))}
      <MenuItem icon={<SlidersHorizontal />} label="Set up agents" onSelect={() => go({ kind: "settings" })} />
    </Menu>
  );
}
