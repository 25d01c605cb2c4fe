// The actions of the screen behind the palette. They are read off its buttons, so that none can be missing.

import { CornerDownRight } from "lucide-react";
import { actionOf } from "../kit/keys";
import { REVIEW_SHORTCUTS } from "../review/shortcuts";
import type { Command } from "./commands";

const BUTTONS = "main :is(button, a).button:not(:disabled), main .tabs button:not([aria-pressed=true])";
/** Keys that act on a diff, and have no single button. */
const DIFF_KEYS = ["c", "v", "z", "w", "delete", "/", "s", "f", "a", "shift+a", "shift+f", "e", "x"];

function labelOf(button: HTMLElement): string {
  const words = [...button.childNodes].filter(({ nodeName }) => nodeName !== "KBD").map((node) => node.textContent);
  const label = (button.ariaLabel ?? words.join("")).replace(/ \([^()]*\)$/, "").trim();
  return button.parentElement?.matches(".tabs") ? `Show: ${label}` : label;
}

function noteOf(button: HTMLElement): string | undefined {
  if (button.dataset.testid === "approve") return "Approve, with one more Enter";
  return button.closest(".tabs")?.ariaLabel ?? undefined;
}

function press(button: HTMLElement): void {
  // Publishing takes a key of its own, with the proposal in view.
  if (button.dataset.testid === "approve") return button.focus();
  if (button.ariaHasPopup !== "menu") return button.click();
  button.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true, cancelable: true }));
}

export function commandsHere(): Command[] {
  const shared = { icon: <CornerDownRight />, afterwards: true };
  const buttons = [...document.querySelectorAll<HTMLElement>(BUTTONS)]
    .filter((button) => button.offsetParent !== null && !button.closest(".list-row, [data-in-palette]"))
    .map((button) => ({
      ...shared,
      label: labelOf(button),
      note: noteOf(button),
      keys: button.querySelector("kbd")?.textContent.toLowerCase().replaceAll(" ", "+"),
      run: () => press(button),
    }));
  // Of two buttons with one name, the palette could not say which it presses.
  const named = buttons.map((button) => ({ ...button, id: `${button.label} ${button.note}` }));
  const distinct = named.filter(({ id }) => named.filter((other) => other.id === id).length === 1);
  const keys = document.querySelector("[data-testid=review]") ? DIFF_KEYS.filter(actionOf) : [];
  const onDiff = keys.map((key) => ({
    ...shared,
    label: REVIEW_SHORTCUTS[key] ?? key,
    keys: key,
    run: () => (actionOf(key) || undefined)?.(),
  }));
  return [...distinct, ...onDiff];
}
