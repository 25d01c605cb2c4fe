import type { MachineView, Problem } from "../host";
import { ago } from "../text/format";

export function standing({ state, version, seen_at: seen }: MachineView, now: number): string {
  if (state === "online") return `Online, with Darn ${version}`;
  const word = state === "offline" ? "Offline" : "Connecting";
  return seen === null ? word : `${word}, last seen ${ago(seen, now)}`;
}

/** It is another machine's, so nothing that the window can do to this one mends it. */
export const isElsewhere = ({ message }: Problem) => /^(On \S+: |\S+ runs Darn |The `darn` on )/.test(message);
