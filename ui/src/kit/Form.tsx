// Labelled controls.

import { ChevronsUpDown } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { Button } from "./Button";
import { Menu, MenuItem } from "./Menu";

/** Sends on Enter, without leaving the page. */
export function Form({ onSubmit, children }: { onSubmit: () => void; children: ReactNode }) {
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}

export function Labelled({ label, children }: { label: string; children: ReactNode }) {
  return (
    <label className="labelled">
      <span className="small muted">{label}</span>
      {children}
    </label>
  );
}

interface InputProps extends Omit<ComponentProps<"input">, "onChange"> {
  testId: string;
  mono?: boolean;
  onChange: (text: string) => void;
}

export function Input({ testId, mono, onChange, ...rest }: InputProps) {
  return (
    <input
      className={mono ? "field mono" : "field"}
      spellCheck={false}
      data-testid={testId}
      onChange={(event) => onChange(event.target.value)}
      {...rest}
    />
  );
}

interface ToggleProps {
  label: string;
  about?: ReactNode;
  testId: string;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Toggle({ label, about, testId, onChange, ...state }: ToggleProps) {
  return (
    <label className="toggle">
      <input type="checkbox" data-testid={testId} onChange={(event) => onChange(event.target.checked)} {...state} />
      <span className="grow">
        {label}
        {about && <span className="small muted">{about}</span>}
      </span>
    </label>
  );
}

export interface Choice {
  value: string;
  label: string;
  note?: string;
}

interface SelectProps {
  /** Each choice's test id is this, a hyphen and its value. */
  testId: string;
  value: string;
  choices: Choice[];
  onChange: (value: string) => void;
}

export function Select({ testId, value, choices, onChange }: SelectProps) {
  const trigger = (
    <Button className="select" data-testid={testId}>
      <span className="grow clip">{choices.find((choice) => choice.value === value)?.label ?? value}</span>
      <ChevronsUpDown className="muted" />
    </Button>
  );
  return (
    <Menu trigger={trigger} align="start">
      {choices.map((choice) => (
        <MenuItem
          key={choice.value}
          label={choice.label}
          note={choice.note}
          testId={`${testId}-${choice.value}`}
          checked={choice.value === value}
          onSelect={() => onChange(choice.value)}
        />
      ))}
    </Menu>
  );
}
