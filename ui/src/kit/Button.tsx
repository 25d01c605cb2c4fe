import { Loader } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

interface Props extends ComponentProps<"button"> {
  look?: "plain" | "large" | "ghost" | "primary";
  icon?: ReactNode;
  /** The shortcut to show. */
  keys?: string;
  busy?: boolean;
}

export const Spinner = () => <Loader className="spin" />;

export function Button({ look = "plain", icon, keys, busy, disabled, className = "", children, ...rest }: Props) {
  return (
    <button type="button" className={`button ${look} ${className}`} disabled={disabled || busy} {...rest}>
      {busy ? <Spinner /> : icon}
      {children}
      {keys && <kbd aria-hidden>{keys}</kbd>}
    </button>
  );
}

export function IconButton({ label, ...rest }: Props & { label: string }) {
  return <Button look="ghost" className="icon" aria-label={label} title={label} {...rest} />;
}

interface TabsProps<T> {
  label: string;
  /** Each tab's test id is this, a hyphen and its value. */
  testId: string;
  value: T;
  options: { value: T; label: string }[];
  onChange: (value: T) => void;
}

export function Tabs<T extends string>({ label, testId, value, options, onChange }: TabsProps<T>) {
  return (
    <div className="tabs" role="group" aria-label={label}>
      {options.map((option) => (
        <button
          key={option.value}
          type="button"
          aria-pressed={option.value === value}
          data-testid={`${testId}-${option.value}`}
          onClick={() => onChange(option.value)}
        >
          {option.label}
        </button>
      ))}
    </div>
  );
}
