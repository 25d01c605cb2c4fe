// Turns log entries into the blocks of a conversation.

import type { LogEntry, Stage, ToolKind } from "../host";
import { capitalise, count } from "../text/format";

type Entry<T> = Extract<LogEntry, { type: T }>;

export type ToolCall = Entry<"tool"> & { result?: Entry<"tool_result"> };

export type Measurement = Entry<"measured">;

type Content =
  | Exclude<LogEntry, { type: "tool" | "tool_result" | "measured" }>
  | { type: "tools"; stage: Stage; calls: ToolCall[] }
  | { type: "measured"; stage: Stage; results: Measurement[] };

/** A block that has not changed stays the same object, so that it is not drawn again. */
export type Block = Content & { key: number };

export const MOST_BLOCKS = 2000;
const MOST_CALLS = 100;
const LONGEST_MESSAGE = 200_000;

export function append(before: Block[], entries: LogEntry[]): Block[] {
  const blocks = [...before];
  for (const entry of entries) {
    const last = blocks.at(-1);
    const key = (last?.key ?? -1) + 1;
    const open = last?.stage === entry.stage ? last : undefined;
    if (entry.type === "tool_result") {
      settle(blocks, entry);
    } else if (entry.type === "tool") {
      if (open?.type === "tools" && open.calls.length < MOST_CALLS) {
        blocks[blocks.length - 1] = { ...open, calls: [...open.calls, entry] };
      } else {
        blocks.push({ type: "tools", stage: entry.stage, calls: [entry], key });
      }
    } else if (entry.type === "measured") {
      if (open?.type === "measured") blocks[blocks.length - 1] = { ...open, results: [...open.results, entry] };
      else blocks.push({ type: "measured", stage: entry.stage, results: [entry], key });
    } else if ((entry.type === "text" || entry.type === "thought") && open?.type === entry.type) {
      const text = open.text + entry.text;
      blocks[blocks.length - 1] = {
        ...open,
        text: text.length > LONGEST_MESSAGE ? `…${text.slice(-LONGEST_MESSAGE / 2)}` : text,
      };
    } else if (entry.type !== "text" || entry.text.trim() !== "") {
      blocks.push({ ...entry, key });
    }
  }
  return blocks.slice(-MOST_BLOCKS);
}

function settle(blocks: Block[], result: Entry<"tool_result">): void {
  const awaits = (call: ToolCall) => call.id === result.id && !call.result;
  const index = blocks.findLastIndex((block) => block.type === "tools" && block.calls.some(awaits));
  const block = blocks[index];
  if (block?.type !== "tools") return;
  blocks[index] = { ...block, calls: block.calls.map((call) => (awaits(call) ? { ...call, result } : call)) };
}

/** Parts a message from the report that ends it, which may still be arriving. */
export function splitReport(message: string): { prose: string; report?: string } {
  const start = [...message.matchAll(/^ {0,3}(`{3,}|~{3,})[ \t]*json[ \t]*\r?$/gim)].at(-1);
  if (!start) return { prose: message.trim() };
  const rest = message.slice(start.index + start[0].length);
  const end = new RegExp(`^ {0,3}${start[1]}[\`~]*[ \\t]*\\r?$`, "m").exec(rest);
  if (end && rest.slice(end.index + end[0].length).trim() !== "") return { prose: message.trim() };
  return { prose: message.slice(0, start.index).trim(), report: rest.slice(0, end?.index).trim() };
}

const DEEDS: Record<ToolKind, (times: number) => string> = {
  read: (times) => `read ${count(times, "file")}`,
  search: (times) => `searched ${["once", "twice"][times - 1] ?? `${times} times`}`,
  edit: (times) => `made ${count(times, "edit")}`,
  command: (times) => `ran ${count(times, "command")}`,
  fetch: (times) => `fetched ${count(times, "page")}`,
  other: (times) => `used ${count(times, "tool")}`,
};

/** As in "Read 6 files, searched twice". */
export function summarise(calls: ToolCall[]): string {
  const kinds = [...new Set(calls.map(({ kind }) => kind))];
  return capitalise(kinds.map((kind) => DEEDS[kind](calls.filter((call) => call.kind === kind).length)).join(", "));
}
