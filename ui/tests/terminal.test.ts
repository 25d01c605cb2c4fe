import { expect, test, vi } from "vitest";
import type { call } from "../src/host";
import { Session } from "../src/terminal/session";

const bytes = (text: string) => new TextEncoder().encode(text);

/** A shell whose writes and resizes each wait for `answer`. */
function bench(printed: string) {
  const shell = { printed, exit: null as number | null };
  const seen = { screen: "", calls: [] as unknown[], ends: [] as unknown[] };
  const waiting: ((failure?: Error) => void)[] = [];
  const ask = async (method: string, params: { from?: number; base64?: string; paste?: boolean; cols?: number }) => {
    if (method === "terminal.open" || method === "terminal.read") {
      return { base64: btoa(shell.printed.slice(params.from)), next: shell.printed.length, exit: shell.exit };
    }
    seen.calls.push(params.cols ?? [atob(params.base64 ?? ""), params.paste]);
    return new Promise((done, fail) => waiting.push((failure) => (failure ? fail(failure) : done(true))));
  };
  const write = async (output: Uint8Array) => {
    const text = new TextDecoder().decode(output);
    seen.screen += text;
    if (text.includes("query")) session.type(bytes("reply"));
  };
  const ended = (how: unknown) => seen.ends.push(how);
  const session = new Session(
    "k3f9",
    { write, onLive: () => undefined, onExit: ended, onProblem: ended },
    ask as typeof call,
  );
  const answer = async (failure?: Error) => {
    await vi.waitFor(() => expect(waiting).toHaveLength(1));
    waiting.shift()?.(failure);
  };
  return { shell, seen, session, answer };
}

const SIZE = { cols: 80, rows: 24 };

test("keys, pastes and sizes go one at a time, in order", async () => {
  const { seen, session, answer } = bench("");
  await session.open(SIZE);
  for (const key of "ls ") session.type(bytes(key));
  session.type(bytes("a b"), true);
  session.resize({ cols: 90, rows: 24 });
  session.resize({ cols: 100, rows: 24 });
  session.type(bytes("\r"));
  for (let sent = 0; sent < 5; sent++) await answer();
  expect(seen.calls).toEqual([80, ["ls ", false], ["a b", true], 100, ["\r", false]]);
});

test("a query in old output is not answered, and a new one is", async () => {
  const { shell, seen, session, answer } = bench("old query;");
  await session.open(SIZE);
  shell.printed += "new query;";
  await Promise.all([session.read(), session.read()]);
  await answer();
  await answer();
  expect(seen).toMatchObject({ screen: "old query;new query;", calls: [80, ["reply", false]] });
});

test("a key after the shell's end does not start another", async () => {
  const { shell, seen, session } = bench("$ ");
  await session.open(SIZE);
  shell.exit = 3;
  await session.read();
  session.type(bytes("x"));
  expect(seen).toMatchObject({ calls: [80], ends: [3] });
});

test("after a failed write the rest of the line is not sent", async () => {
  const { seen, session, answer } = bench("");
  await session.open(SIZE);
  session.type(bytes("echo "), true);
  session.type(bytes("reboot\r"));
  await answer();
  await answer(new Error("gone"));
  await vi.waitFor(() => expect(seen.ends).toMatchObject([{ message: "gone" }]));
  expect(seen.calls).toEqual([80, ["echo ", true]]);
});

test("a size that is lost with the link is sent again, and lost keys end the view", async () => {
  const { seen, session, answer } = bench("");
  const away = Object.assign(new Error("The link dropped."), { code: "machine_offline", hint: "Wait." });
  await session.open(SIZE);
  await answer(away);
  await vi.waitFor(async () => {
    await session.read();
    expect(seen.calls).toEqual([80, 80]);
  });
  await answer();
  expect(seen.ends).toEqual([]);
  session.type(bytes("ls"));
  await answer(away);
  await vi.waitFor(() => expect(seen.ends).toMatchObject([{ code: "machine_offline" }]));
});
