import { create } from "zustand";
import { asProblem, type Problem } from "../host";

export interface Toast extends Partial<Problem> {
  id: number;
  message: string;
  /** Only a problem has one. It stays until it is closed. */
  hint?: string;
  action?: { label: string; run: () => void };
  /** Also on Ctrl+Z, for as long as the toast shows. */
  undo?: () => void;
}

export const useToasts = create<{ toasts: Toast[] }>(() => ({ toasts: [] }));

let lastId = 0;

export function closeToast(id: number): void {
  useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((other) => other.id !== id) }));
}

export function toast(content: Omit<Toast, "id">): void {
  const id = ++lastId;
  useToasts.setState(({ toasts }) => ({
    toasts: [...toasts.filter(({ message }) => message !== content.message).slice(-2), { ...content, id }],
  }));
  if (content.hint === undefined) setTimeout(() => closeToast(id), (content.action ?? content.undo) ? 12_000 : 3000);
}

export function toastProblem(thrown: unknown): void {
  const problem = asProblem(thrown);
  if (problem.code !== "cancelled") toast(problem);
}

export function undoLast(): void {
  const last = useToasts.getState().toasts.findLast(({ undo }) => undo);
  if (!last) return toast({ message: "There is nothing to undo." });
  closeToast(last.id);
  last.undo?.();
}

export function copy(text: string): void {
  navigator.clipboard.writeText(text).then(
    () => toast({ message: "Copied." }),
    () => toast({ message: "The clipboard refused the text.", hint: `Select it and copy it: ${text}` }),
  );
}
