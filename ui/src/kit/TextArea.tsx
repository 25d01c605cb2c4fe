import { type ComponentProps, type RefObject, useLayoutEffect, useRef } from "react";
import { keyName } from "./keys";

interface Props extends Omit<ComponentProps<"textarea">, "onChange" | "onSubmit" | "ref"> {
  value: string;
  ref?: RefObject<HTMLTextAreaElement | null>;
  onChange: (text: string) => void;
  /** Runs on Ctrl+Enter, and on Enter too with `enterSubmits`. */
  onSubmit?: () => void;
  enterSubmits?: boolean;
}

/** Grows with its text, up to its `max-height`. */
export function TextArea({ value, ref, onChange, onSubmit, enterSubmits, rows = 1, ...rest }: Props) {
  const own = useRef<HTMLTextAreaElement>(null);
  const area = ref ?? own;
  useLayoutEffect(() => fit(area.current), [area, value]);
  useLayoutEffect(() => {
    const refit = () => fit(area.current);
    void document.fonts.ready.then(refit);
    addEventListener("resize", refit);
    return () => removeEventListener("resize", refit);
  }, [area]);
  return (
    <textarea
      ref={area}
      rows={rows}
      value={value}
      onChange={(event) => onChange(event.target.value)}
      onKeyDown={(event) => {
        const key = keyName(event);
        const submits = key === "ctrl+enter" || (enterSubmits && key === "enter");
        if (!onSubmit || !submits || event.nativeEvent.isComposing) return;
        event.preventDefault();
        onSubmit();
      }}
      {...rest}
    />
  );
}

function fit(area: HTMLTextAreaElement | null): void {
  if (!area) return;
  // Shrinking to measure would otherwise scroll the pane that holds it.
  const pane = area.closest(".scroll");
  const scrolled = pane?.scrollTop ?? 0;
  area.style.height = "auto";
  area.style.overflowY = "hidden";
  area.style.height = `${area.scrollHeight + area.offsetHeight - area.clientHeight}px`;
  area.style.overflowY = "";
  pane?.scrollTo({ top: scrolled });
}
