// Figures in few characters.

import { duration } from "../text/format";

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const compact = (amount: number) => COMPACT.format(amount).replace("K", "k");

/** A duration with no trailing zeros, as a limit is written. */
export const roundTime = (ms: number) => (ms === 0 ? "0s" : duration(ms).replace(/ 00[ms]$/, ""));

export function diskSize(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const size = bytes / 1024 ** power;
  return `${size.toFixed(power > 0 && size < 10 ? 1 : 0)} ${["bytes", "KiB", "MiB", "GiB"][power]}`;
}

/** The time of day, with the date unless it is today's. */
export function clockTime(at: number, now: number): string {
  const today = new Date(at).toDateString() === new Date(now).toDateString();
  const day = today ? {} : ({ month: "short", day: "numeric" } as const);
  return new Date(at).toLocaleString([], { ...day, hour: "numeric", minute: "2-digit" });
}
