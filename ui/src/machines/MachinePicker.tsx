import { ChevronsUpDown, Laptop, Pin, Server, ServerOff } from "lucide-react";
import { call } from "../host";
import { Button } from "../kit/Button";
import { Menu, MenuItem, MenuRule } from "../kit/Menu";
import { useLive } from "../state/live";
import { toastProblem } from "../state/toasts";
import { LOCAL, type MachineChoice } from "./choice";

const HERE = "This machine";

/** Shows nothing until a machine is added. `small` is an icon alone. */
export function MachinePicker({ choice, small }: { choice: MachineChoice; small?: boolean }) {
  const machines = useLive((live) => live.machines);
  if (machines.length === 0) return null;
  const { name, usual, current, repo, pick } = choice;
  const Icon = !current ? Laptop : current.state === "online" ? Server : ServerOff;
  const label = `Runs on ${current?.name ?? "this machine"}`;
  const trigger = (
    <Button
      look={small ? "plain" : "large"}
      icon={<Icon />}
      title={label}
      aria-label={label}
      data-testid={small ? "machine-picker-selected" : "machine-picker"}
      data-machine={name}
    >
      {!small && current && <span className="clip">{current.name}</span>}
      {!small && <ChevronsUpDown className="muted" />}
    </Button>
  );
  const item = (value: string, text: string, hindrance?: string) => (
    <MenuItem
      key={value}
      label={text}
      note={hindrance ?? (value === usual ? "Default" : undefined)}
      testId={`machine-option-${value}`}
      checked={value === name}
      onSelect={() => pick(value)}
    />
  );
  return (
    <Menu trigger={trigger}>
      {item(LOCAL, HERE)}
      {machines.map((one) => item(one.name, one.name, one.state === "online" ? undefined : "Offline"))}
      {repo !== undefined && name !== usual && (
        <>
          <MenuRule />
          <MenuItem
            icon={<Pin />}
            label={`Always use ${current?.name ?? "this machine"} for this repository`}
            testId="machine-always"
            onSelect={() => void call("machines.assign", { repo, name }).catch(toastProblem)}
          />
        </>
      )}
    </Menu>
  );
}
