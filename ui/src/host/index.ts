// The only module that talks to the host. `src-tauri/src/commands.rs` is the other end.

import { Channel, invoke } from "@tauri-apps/api/core";
import { toBase64 } from "./base64";
import type { Code, DarnEvent, Methods, Problem as HostProblem, SupervisorStatus, VerdictInput } from "./generated";

export type * from "./generated";

/** Errors that the page makes itself. */
type PageCode = "proposal_changed" | "unknown_run_link" | "invalid_budget_field" | "invalid_setting_field";

export type Problem = Omit<HostProblem, "code"> & { code: Code | PageCode };

export type Method = keyof Methods;
/** Any method is served on the added `machine` that it names. */
export type Params<M extends Method> = Methods[M]["params"] & { machine?: string };
export type Result<M extends Method> = Methods[M]["result"];

export type Message =
  | { kind: "connected"; status: SupervisorStatus; can_leave_demo: boolean }
  | { kind: "lost"; error: Problem | null; can_leave_demo: boolean }
  | { kind: "event"; event: DarnEvent };

export interface SignIn {
  /** Whether a terminal is running `command`. */
  opened: boolean;
  command: string;
}

export interface PickedVerdict {
  path: string;
  verdict: VerdictInput;
}

/** Whatever was thrown, in the one form that the window shows. */
export function asProblem(thrown: unknown): Problem {
  if (typeof thrown === "object" && thrown !== null && "code" in thrown && "message" in thrown && "hint" in thrown) {
    return thrown as Problem;
  }
  return {
    code: "internal",
    message: thrown instanceof Error ? thrown.message : String(thrown),
    hint: "This is a fault in Darn. Try again, and report it if it comes back.",
  };
}

export async function ask<T>(command: string, args: Record<string, unknown> = {}): Promise<T> {
  try {
    return await invoke<T>(command, args);
  } catch (thrown) {
    throw asProblem(thrown);
  }
}

let page: Channel<Message> | undefined;

/** Connects afresh. The host reconnects by itself from then on. */
export function attach(listener: (message: Message) => void): Promise<void> {
  if (page) page.onmessage = () => undefined;
  page = new Channel(listener);
  return ask("attach", { page });
}

export const call = <M extends Method>(method: M, params: Params<M>) => ask<Result<M>>("call", { method, params });
/** Takes effect at the next `attach`. */
export const switchDemo = (demo: boolean) => ask<void>("switch_demo", { demo });
/** Rebuilds a damaged database. `from_copy` lists the runs that are as its last copy had them. */
export const recover = () => ask<{ rebuilt: boolean; from_copy: string[] }>("recover");
export const pickFolder = () => ask<string | null>("pick_folder");
export const openLink = (url: string) => ask<void>("open_link", { url });
export const signInAgent = (agent: string) => ask<SignIn>("sign_in_agent", { agent });
/** Asks where to save, suggesting `name`. Gives the file's path, or null if the user backs out. */
export const saveBytes = (name: string, base64: string) => ask<string | null>("save_file", { name, base64 });
export const savePatch = (name: string, run: string) => ask<string | null>("save_patch", { name, run });
export const saveText = (name: string, text: string) => saveBytes(name, toBase64(new TextEncoder().encode(text)));
/** Asks for a `verdict.json`, and reads it with the `reproducer.*` files beside it. */
export const pickVerdict = () => ask<PickedVerdict | null>("pick_verdict");
