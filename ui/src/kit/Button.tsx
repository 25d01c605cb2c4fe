import { Loader } from "lucide-react";
import { type ComponentProps, type ReactNode, useImperativeHandle, useRef } from "react";
import { textOf, useScreenCommands } from "./screenCommands";

interface Props extends ComponentProps<"button"> {
  look?: "plain" | "large" | "ghost" | "primary";
  icon?: ReactNode;
  /** The shortcut to show. */
  keys?: string;
  busy?: boolean;
  /** False keeps it out of the palette. */
  inPalette?: boolean;
  /** The palette shows this note, and only focuses the button. For what must not be done from the palette alone. */
  paletteFocusNote?: string;
}

export const Spinner = () => <Loader className="spin" />;

export function Button(props: Props) {
  const { look = "plain", icon, keys, busy, inPalette = true, paletteFocusNote, ...html } = props;
  const { ref, className = "", children, ...rest } = html;
  const disabled = rest.disabled || busy;
  const element = useRef<HTMLButtonElement>(null);
  useImperativeHandle<HTMLButtonElement | null, HTMLButtonElement | null>(ref, () => element.current, []);
  const run = () => {
    const button = element.current;
    if (paletteFocusNote) button?.focus();
    else if (rest["aria-haspopup"] !== "menu") button?.click();
    // A menu opens on a key or a pointer press, and ignores clicks.
    else button?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true, cancelable: true }));
  };
  useScreenCommands(() => {
    if (!inPalette || disabled) return [];
    const label = rest["aria-label"] ?? textOf(children);
    return [{ label, note: paletteFocusNote, keys: keys?.toLowerCase().replaceAll(" ", "+"), run }];
  });
  return (
    <button ref={element} type="button" className={`button ${look} ${className}`} {...rest} disabled={disabled}>
      {busy ? <Spinner /> : icon}
      {children}
      {keys && <kbd aria-hidden>{keys}</kbd>}
    </button>
  );
}

/** Its shortcut is shown in the tooltip. */
export function IconButton({ label, keys, ...rest }: Props & { label: string }) {
  const title = keys ? `${label} (${keys})` : label;
  return <Button look="ghost" className="icon" aria-label={label} title={title} {...rest} />;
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
  useScreenCommands(() =>
    options
      .filter((option) => option.value !== value)
      .map((option) => ({ label: `Show: ${option.label}`, note: label, run: () => onChange(option.value) })),
  );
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
