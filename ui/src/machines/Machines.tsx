// The other machines, in the settings.

import { Server, ServerOff, X } from "lucide-react";
import { useState } from "react";
import { call, type MachineView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Checks } from "../kit/Checks";
import { Fold } from "../kit/Fold";
import { Form, Input } from "../kit/Form";
import { Loaded, ProblemNotice } from "../kit/States";
import { useNow } from "../kit/time";
import { Section } from "../settings/parts";
import { useLive } from "../state/live";
import { useAction } from "../state/queries";
import { toast, toastProblem } from "../state/toasts";
import { humanise } from "../text/format";
import { LOCAL, useCallOn } from "./choice";
import { Reconnect } from "./Stale";
import { standing } from "./standing";

/** A machine's own desktop and its own list of machines do not matter from here. */
const BESIDE_THE_POINT = ["notifications", "machines"];

export function Machines() {
  const machines = useLive((live) => live.machines);
  const inDemo = useLive(({ status }) => status?.demo);
  if (inDemo) return null;
  return (
    <Section title="Other machines" about="SSH hosts that have Darn. Their runs go on while this one sleeps.">
      {machines.map((machine) => (
        <MachineRow key={machine.name} machine={machine} />
      ))}
      <AddMachine />
    </Section>
  );
}

function remove({ name, target, program, repos }: MachineView): void {
  const addAgain = async () => {
    await call("machines.add", { name, target, program: program ?? undefined });
    for (const repo of repos) await call("machines.assign", { repo, name });
  };
  const action = { label: "Undo", run: () => void addAgain().catch(toastProblem) };
  call("machines.remove", { name }).then(
    () => toast({ message: `Removed ${name}. Its runs go on there.`, action }),
    toastProblem,
  );
}

function MachineRow({ machine }: { machine: MachineView }) {
  const { name, target, state, error, repos } = machine;
  const now = useNow();
  return (
    <div className="stack" data-testid={`machine-${name}`} data-state={state}>
      <div className="row">
        {state === "online" ? <Server className="muted" /> : <ServerOff className="toned" data-tone="amber" />}
        <span className="medium fixed">{name}</span>
        {target !== name && <code className="clip small muted">{target}</code>}
        <span className="grow clip soft">{standing(machine, now)}</span>
        {state === "offline" && <Reconnect />}
        <Button look="ghost" data-testid="machine-remove" onClick={() => remove(machine)}>
          Remove
        </Button>
      </div>
      <ProblemNotice problem={error} tone="amber" />
      {repos.length > 0 && (
        <div className="row wrap small muted machine-more">
          Takes the issues of
          {repos.map((repo) => (
            <span key={repo} className="tag machine-repo" title={repo} data-testid="machine-repo">
              <span className="clip">{repo.split("/").slice(1).join("/")}</span>
              <IconButton
                label="Work on them on this machine"
                icon={<X />}
                onClick={() => void call("machines.assign", { repo, name: LOCAL }).catch(toastProblem)}
              />
            </span>
          ))}
        </div>
      )}
      {state === "online" && (
        <div className="machine-more">
          <Fold label="Check its git, sandbox, agents and GitHub sign-in" testId="machine-checks">
            <Doctor name={name} />
          </Fold>
        </div>
      )}
    </div>
  );
}

function Doctor({ name }: { name: string }) {
  return (
    <Loaded query={useCallOn(name, "doctor", {}, { staleTime: 0 })} waiting={`Checking ${name}`}>
      {(checks) => (
        <Checks
          checks={checks.filter((check) => !BESIDE_THE_POINT.includes(check.name))}
          label={(check) => (check === "github" ? "GitHub" : humanise(check))}
        />
      )}
    </Loaded>
  );
}

const BLANK = { target: "", name: "", program: "" };

function AddMachine() {
  const [typed, setTyped] = useState(BLANK);
  const add = useAction(async () => {
    await call("machines.add", typed);
    setTyped(BLANK);
  });
  const field = (key: keyof typeof BLANK, label: string, placeholder: string) => (
    <Input
      aria-label={label}
      placeholder={placeholder}
      testId={`machine-new-${key}`}
      value={typed[key]}
      onChange={(text) => setTyped({ ...typed, [key]: text })}
    />
  );
  const isBlank = typed.target.trim() === "";
  return (
    <Form onSubmit={() => add.mutate()}>
      <div className="row">
        {field("target", "The machine, as ssh takes it", "user@host, or a Host from ~/.ssh/config")}
        <Button type="submit" data-testid="machine-add" busy={add.isPending} disabled={isBlank}>
          Add
        </Button>
      </div>
      {!isBlank && (
        <div className="row">
          {field("name", "Its name", "Its name here, if not the host's")}
          {field("program", "The path of darn there", "The path of darn there, if it is not found")}
        </div>
      )}
      <ProblemNotice problem={add.error} />
    </Form>
  );
}
