// The popover beside a start button.

import * as Popover from "@radix-ui/react-popover";
import { FileJson, Settings2, X } from "lucide-react";
import { useState } from "react";
import { pickVerdict } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Input, Labelled, Select, Toggle } from "../kit/Form";
import { useKeys } from "../kit/keys";
import { ProblemNotice } from "../kit/States";
import { useCallOn } from "../machines/choice";
import { MachinePicker } from "../machines/MachinePicker";
import { agentChoices, useAgents } from "../settings/AgentPicker";
import { useAction } from "../state/queries";
import { amount, applies, changed, FOR_BATCH, PLAIN, type Unit } from "./choices";
import { RaceFields } from "./RaceFields";
import type { Start } from "./useStart";

const SWITCHES = [
  ["safe", "Ask before each command", "Edits stay free."],
  ["step", "Confirm each step", "The plan, the test and the fix wait for you."],
  ["noTestFirst", "No test first", "For a change with no behaviour. It ends unproven."],
  ["noReview", "No review", "No second agent reads the change before you."],
  ["allowDirty", "Take my uncommitted edits", "Your checkout stays as it is."],
  ["ready", "Ready for review", "The pull request is not a draft."],
  ["afresh", "Start afresh", "Even if a pull request of yours is open for the issue."],
] as const;

interface Props {
  start: Start;
  /** An icon alone, with no shortcut. */
  small?: boolean;
  /** It starts a batch. */
  several?: boolean;
}

export function Options({ start, small, several }: Props) {
  const [open, setOpen] = useState(false);
  useKeys({ ",": !small && (() => setOpen(true)) });
  const set = changed(start.choices, start.work).length + (start.verdict ? 1 : 0);
  return (
    <Popover.Root modal open={open} onOpenChange={setOpen}>
      <MachinePicker choice={start.machine} small={small} />
      <Popover.Trigger asChild>
        <Button
          look={small ? "plain" : "large"}
          icon={<Settings2 />}
          title={small ? "Options" : "Options (,)"}
          aria-label={set > 0 ? `Options, ${set} set` : "Options"}
          data-testid={small ? "options-selected" : "options"}
        >
          {!small && "Options"}
          {set > 0 && <span className="tag figures">{set}</span>}
        </Button>
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          className="menu options"
          side="bottom"
          align="center"
          sideOffset={6}
          collisionPadding={12}
          aria-label="Options"
          data-testid="options-popover"
        >
          <Switches start={start} />
          <Fields start={start} several={several} />
          <footer className="row">
            <span className="grow small muted">
              {start.isKept && !start.verdict && !start.choices.model
                ? "Every run starts like this."
                : "For this start only."}
            </span>
            <Button
              look="ghost"
              data-testid="options-clear"
              disabled={set === 0}
              onClick={() => {
                start.set(PLAIN);
                start.setVerdict(null);
              }}
            >
              Clear
            </Button>
            <Button data-testid="options-keep" disabled={start.isKept} onClick={start.keep}>
              Keep for later runs
            </Button>
          </footer>
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

function Switches({ start: { choices, set, work, agent } }: Props) {
  const cannotAsk = agent.current?.abilities.permissions === false;
  return (
    <div className="stack">
      {SWITCHES.filter(([name]) => applies(name, work)).map(([name, label, about]) => (
        <Toggle
          key={name}
          label={label}
          about={name === "safe" && cannotAsk ? "This agent cannot ask. Choose another." : about}
          testId={`option-${name}`}
          checked={choices[name]}
          disabled={name === "safe" && cannotAsk && !choices.safe}
          onChange={(checked) => set({ [name]: checked })}
        />
      ))}
    </div>
  );
}

function Fields({ start, several }: Props) {
  const { choices, set, work, agent } = start;
  const agents = useAgents(agent.machine).data ?? [];
  const routes = useCallOn(agent.machine, "notify.routes", {}, { staleTime: 10_000 }).data ?? [];
  const usual = useCallOn(agent.machine, "budget", {}, { staleTime: 10_000 }).data?.run;
  const field = (name: "model" | "target" | "thread", label: string, placeholder: string) => (
    <Labelled label={label}>
      <Input
        testId={`option-${name}`}
        placeholder={placeholder}
        value={choices[name]}
        onChange={(text) => set({ [name]: text })}
      />
    </Labelled>
  );
  const limit = (
    unit: Unit,
    label: string,
    otherwise?: number | null,
    name: Unit | (typeof FOR_BATCH)[Unit] = unit,
  ) => (
    <Labelled label={label}>
      <Input
        testId={`option-${name}`}
        placeholder={otherwise?.toLocaleString("en") ?? (usual && "No limit")}
        aria-invalid={amount(choices[name], unit) === null}
        value={choices[name]}
        onChange={(text) => set({ [name]: text })}
      />
    </Labelled>
  );
  return (
    <div className="stack">
      <div className="row">
        {field("model", "Model", agent.model ?? "The agent's own")}
        {applies("reviewer", work) && !choices.noReview && (
          <Labelled label="Reviewer">
            <Select
              testId="option-reviewer"
              value={choices.reviewer}
              choices={[{ value: "", label: "The usual one" }, ...agentChoices(agents)]}
              onChange={(reviewer) => set({ reviewer })}
            />
          </Labelled>
        )}
      </div>
      <div className="row">
        {limit("cost", "Pause at, in $", usual?.cost_usd)}
        {limit("tokens", "or tokens", usual?.tokens)}
        {limit("minutes", "or minutes", usual?.time_ms && usual.time_ms / 60_000)}
      </div>
      {several && (
        <div className="row">
          {limit("cost", "All runs, in $", null, FOR_BATCH.cost)}
          {limit("tokens", "or tokens in all", null, FOR_BATCH.tokens)}
          {limit("minutes", "or minutes in all", null, FOR_BATCH.minutes)}
        </div>
      )}
      <Labelled label="Notify">
        <Select
          testId="option-route"
          value={choices.route}
          choices={[
            { value: "", label: "The default routes" },
            ...routes.map(({ name, kind, error }) => ({
              value: name,
              label: name,
              note: error ? "Not working" : kind === name ? undefined : kind,
            })),
          ]}
          onChange={(route) => set({ route, target: "", thread: "" })}
        />
      </Labelled>
      {choices.route !== "" && choices.route !== "desktop" && (
        <div className="row">
          {field("target", "Channel or recipient", "The route's own")}
          {field("thread", "Thread", "None")}
        </div>
      )}
      {work === "fix" && <RaceFields start={start} />}
      {work === "fix" && <Verdict start={start} />}
    </div>
  );
}

function Verdict({ start: { verdict, setVerdict } }: Props) {
  const pick = useAction(async () => setVerdict(await pickVerdict()));
  if (verdict) {
    const names = [verdict.path.split("/").slice(-2).join("/"), ...Object.keys(verdict.verdict.files)];
    return (
      <div className="row" data-testid="option-verdict-picked" title={verdict.path}>
        <FileJson className="muted" />
        <span className="grow small soft">{names.join(", ")}</span>
        <IconButton label="Leave it out" icon={<X />} onClick={() => setVerdict(null)} />
      </div>
    );
  }
  return (
    <>
      <Button icon={<FileJson />} data-testid="option-verdict" busy={pick.isPending} onClick={() => pick.mutate()}>
        Start from a verdict.json…
      </Button>
      <ProblemNotice problem={pick.error} />
    </>
  );
}
