// Which machine a run starts on, and what that machine offers.

import { useState } from "react";
import type { MachineView, Method, Params } from "../host";
import { useLive } from "../state/live";
import { useCall } from "../state/queries";

/** As a machine's name, this one. */
export const LOCAL = "local";

export const useMachine = (name: string | null | undefined) =>
  useLive(({ machines }) => machines.find((machine) => machine.name === name));

/** Asks that machine, or with none, this one. One that is offline offers nothing, not even its last answer. */
export function useCallOn<M extends Method>(
  name: string | null | undefined,
  method: M,
  params: Params<M>,
  options: { enabled?: boolean; staleTime?: number } = {},
) {
  const machine = useMachine(name);
  const isAway = machine !== undefined && machine.state !== "online";
  return useCall(method, machine ? { ...params, machine: machine.name } : params, {
    ...options,
    enabled: options.enabled !== false && !isAway,
    version: isAway || undefined,
  });
}

/** `usual` is where the supervisor sends the work by itself, and `param` what a call needs to send it to `name`. */
export function choose(machines: MachineView[], repo: string | undefined, picked: string | undefined) {
  const usual = machines.find(({ repos }) => repo !== undefined && repos.includes(repo))?.name ?? LOCAL;
  const name = picked === LOCAL || machines.some((machine) => machine.name === picked) ? (picked ?? usual) : usual;
  return { usual, name, param: name === usual ? undefined : name };
}

export type MachineChoice = ReturnType<typeof useMachineChoice>;

/** Only work `fromGitHub`, on an issue or a pull request, goes to the repository's machine unasked. */
export function useMachineChoice(repo: string | undefined, fromGitHub: boolean) {
  const machines = useLive((live) => live.machines);
  const [picked, pick] = useState<string>();
  const assignable = fromGitHub ? repo : undefined;
  const choice = choose(machines, assignable, picked);
  return { ...choice, repo: assignable, current: machines.find(({ name }) => name === choice.name), pick };
}
