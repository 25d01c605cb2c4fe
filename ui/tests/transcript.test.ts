import { expect, test } from "vitest";
import type { LogEntry, ToolKind } from "../src/host";
import { append, MOST_BLOCKS, splitReport, summarise } from "../src/run/transcript";
import { catchUp, MOST_BYTES_BEHIND } from "../src/run/useLog";

const at = { at: 0, stage: "fix" } as const;
const text = (words: string): LogEntry => ({ ...at, type: "text", text: words });
const note = (words: string): LogEntry => ({ ...at, type: "note", text: words, output: null });
const tool = (id: string, kind: ToolKind) => ({ ...at, type: "tool", id, name: kind, kind, summary: id }) as const;
const result = (id: string): LogEntry => ({ ...at, type: "tool_result", id, ok: true, output: `of ${id}` });

test("the blocks are the same however the log is cut into pages", () => {
  const entries = [text("I "), text("look."), tool("a", "read"), tool("b", "read"), text("\n"), note("n"), result("a")];
  const whole = append([], entries);
  expect(whole).toMatchObject([
    { type: "text", text: "I look." },
    { type: "tools", calls: [{ id: "a", result: { output: "of a" } }, { id: "b" }] },
    { type: "note" },
  ]);
  for (let cut = 0; cut < entries.length; cut++) {
    expect(append(append([], entries.slice(0, cut)), entries.slice(cut))).toEqual(whole);
  }
});

test("results measured in a row share one block", () => {
  const measured = (title: string): LogEntry => ({
    ...at,
    type: "measured",
    ok: true,
    title,
    detail: "",
    output: null,
  });
  expect(append([], [measured("red"), measured("green"), note("n"), measured("again")])).toMatchObject([
    { results: [{ title: "red" }, { title: "green" }] },
    { type: "note" },
    { results: [{ title: "again" }] },
  ]);
});

test("only the latest blocks are kept", () => {
  const blocks = append(
    [],
    Array.from({ length: MOST_BLOCKS + 5 }, (_, index) => note(String(index))),
  );
  expect(blocks).toHaveLength(MOST_BLOCKS);
  expect(blocks[0]).toMatchObject({ text: "5", key: 5 });
});

test("tool calls are summed up", () => {
  const calls = [tool("a", "read"), tool("b", "search"), tool("c", "read"), tool("d", "search"), tool("e", "edit")];
  expect(summarise(calls)).toBe("Read 2 files, searched twice, made 1 edit");
});

test("the report that ends a message is folded, even while it arrives", () => {
  expect(splitReport('Done.\r\n```json\r\n{"a": "```"}\r\n```\r\n')).toEqual({
    prose: "Done.",
    report: '{"a": "```"}',
  });
  expect(splitReport('Done.\n```json\n{"a"')).toEqual({ prose: "Done.", report: '{"a"' });
});

test("JSON in the middle of a message is part of it", () => {
  const message = "It reads:\n```json\n{}\n```\nand that is wrong.";
  expect(splitReport(message)).toEqual({ prose: message });
  expect(splitReport(`${message}\n\`\`\`json\n[]\n\`\`\``)).toEqual({ prose: message, report: "[]" });
});

/** A log of `end` bytes, with one note in each page. */
const pages = (end: number, size: number) => async (from: number) => ({
  entries: [note(String(from))],
  next: Math.min(end, from + size),
  end,
});

test("a log is read on from its offset to its end", async () => {
  const log = await catchUp({ blocks: [], next: 10, skipped: false }, pages(35, 10));
  expect(log).toMatchObject({ blocks: [{ text: "10" }, { text: "20" }, { text: "30" }], next: 35, skipped: false });
});

test("all but the end of a huge log is passed over, and that is said", async () => {
  const end = 500 << 20;
  const log = await catchUp({ blocks: [], next: 0, skipped: false }, pages(end, MOST_BYTES_BEHIND / 2));
  expect(log).toMatchObject({ next: end, skipped: true });
  expect(log.blocks).toMatchObject([{ text: String(end - (512 << 10)) }]);
});
