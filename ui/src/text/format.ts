/** A whole number, as in "5,000". `toLocaleString` would first load the locale's data, which delays a launch. */
export const grouped = (amount: number) => String(amount).replace(/\B(?=(\d{3})+$)/g, ",");

export function count(amount: number, one: string, many = `${one}s`): string {
  return `${grouped(amount)} ${amount === 1 ? one : many}`;
}

export const capitalise = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** `fix_anyway` as "Fix anyway". */
export const humanise = (name: string) => capitalise(name.replaceAll("_", " "));

export function duration(ms: number): string {
  const seconds = Math.floor(Math.max(0, ms) / 1000);
  const minutes = Math.floor(seconds / 60);
  const two = (part: number) => String(part % 60).padStart(2, "0");
  if (seconds < 1) return "<1s";
  if (minutes < 1) return `${seconds}s`;
  return minutes < 60 ? `${minutes}m ${two(seconds)}s` : `${Math.floor(minutes / 60)}h ${two(minutes)}m`;
}

const UNITS = [
  { name: "year", short: "y", minutes: 525_600 },
  { name: "month", short: "mo", minutes: 43_200 },
  { name: "week", short: "w", minutes: 10_080 },
  { name: "day", short: "d", minutes: 1440 },
  { name: "hour", short: "h", minutes: 60 },
  { name: "minute", short: "m", minutes: 1 },
];

export function ago(then: number, now: number, style: "long" | "short" = "long"): string {
  const minutes = (now - then) / 60_000;
  const unit = UNITS.find((candidate) => minutes >= candidate.minutes);
  if (!unit) return style === "long" ? "just now" : "now";
  const amount = Math.floor(minutes / unit.minutes);
  return style === "long" ? `${count(amount, unit.name)} ago` : `${amount}${unit.short}`;
}

export const dollars = (amount: number) => (amount > 0 && amount < 0.01 ? "<$0.01" : `$${amount.toFixed(2)}`);

/** A command's output without its colour and cursor codes. */
export function plainOutput(text: string): string {
  // oxlint-disable-next-line no-control-regex
  return text.replace(/\u001b\[[0-?]*[ -/]*[@-~]/g, "");
}

/** For a place that is set as code already. A backtick with no partner on its line stays. */
export const withoutTicks = (text: string) => text.replace(/`([^`\n]+)`/g, "$1");

export function fileSize(bytes: number): string {
  if (bytes < 1024) return count(bytes, "byte");
  return bytes < 1024 ** 2 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 1024 ** 2).toFixed(1)} MiB`;
}

/** As in "a, b and c". */
export const listed = (items: string[]) => new Intl.ListFormat("en-GB").format(items);
