import type { MachineView } from "../host";
import { ago } from "../text/format";

export function standing({ state, version, seen_at: seen }: MachineView, now: number): string {
  if (state === "online") return `Online, with Darn ${version}`;
  const word = state === "offline" ? "Offline" : "Connecting";
  return seen === null ? word : `${word}, last seen ${ago(seen, now)}`;
}
