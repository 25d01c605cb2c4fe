// One view of a run's shell: what it prints goes to a screen, and what is typed goes to it in order.

import { asProblem, type call, type Problem, type TerminalOutput } from "../host";
import { fromBase64, toBase64 } from "../host/base64";

export interface Screen {
  /** Resolves once the bytes are taken in. */
  write: (bytes: Uint8Array) => Promise<void>;
  onLive: () => void;
  onExit: (status: number) => void;
  onProblem: (problem: Problem) => void;
}

export interface Size {
  cols: number;
  rows: number;
}

type Outgoing = { bytes: Uint8Array; paste: boolean } | Size;

/** The shell goes on while its machine is away, and is read again when that is back. */
const isAway = (thrown: unknown) => asProblem(thrown).code === "machine_offline";

export class Session {
  private state: "opening" | "live" | "over" = "opening";
  private next = 0;
  private behind = false;
  private reading = false;
  private sending = false;
  private outbox: Outgoing[] = [];
  private size: Size | undefined;
  /** A change of size did not reach the shell. */
  private sizeLost = false;
  private readonly run: string;
  private readonly screen: Screen;
  private readonly call: typeof call;

  constructor(run: string, screen: Screen, ask: typeof call) {
    this.run = run;
    this.screen = screen;
    this.call = ask;
  }

  async open(size: Size): Promise<void> {
    try {
      await this.show(await this.call("terminal.open", { run: this.run, ...size }));
    } catch (thrown) {
      return this.fail(thrown);
    }
    if (this.state !== "opening") return;
    this.state = "live";
    this.screen.onLive();
    // A shell that was already running has another view's size.
    this.resize(this.size ?? size);
    await this.read();
  }

  /** The shell goes on. What was typed is still sent. */
  leave(): void {
    this.state = "over";
  }

  /** Reads on to the end. */
  async read(): Promise<void> {
    this.behind = true;
    if (this.reading) return;
    this.reading = true;
    try {
      while (this.behind && this.state === "live") {
        this.behind = false;
        const from = this.next;
        await this.show(await this.call("terminal.read", { run: this.run, from }));
        this.behind ||= this.next > from;
        if (this.sizeLost && this.size) this.resize(this.size);
      }
    } catch (thrown) {
      if (!isAway(thrown)) this.fail(thrown);
    }
    this.reading = false;
  }

  /** Dropped until the shell is live: a screen answers the queries in old output as if they were new. */
  type(bytes: Uint8Array, paste = false): void {
    if (this.state !== "live") return;
    const last = this.outbox.at(-1);
    if (last && "bytes" in last && !last.paste && !paste) last.bytes = Uint8Array.from([...last.bytes, ...bytes]);
    else this.outbox.push({ bytes, paste });
    void this.send();
  }

  resize(size: Size): void {
    this.size = size;
    this.sizeLost = false;
    if (this.state !== "live") return;
    const last = this.outbox.at(-1);
    if (last && "cols" in last) this.outbox.pop();
    this.outbox.push(size);
    void this.send();
  }

  /** One call at a time, because the host may take two in either order. */
  private async send(): Promise<void> {
    if (this.sending) return;
    this.sending = true;
    const { run } = this;
    try {
      for (let item = this.outbox.shift(); item; item = this.outbox.shift()) {
        if ("cols" in item) await this.sendSize(item);
        else await this.call("terminal.write", { run, base64: toBase64(item.bytes), paste: item.paste });
      }
    } catch (thrown) {
      this.fail(thrown);
    }
    this.sending = false;
  }

  private async sendSize(size: Size): Promise<void> {
    try {
      await this.call("terminal.resize", { run: this.run, ...size });
    } catch (thrown) {
      if (!isAway(thrown)) throw thrown;
      this.sizeLost = true;
    }
  }

  private async show({ base64, next, exit }: TerminalOutput): Promise<void> {
    if (this.state === "over") return;
    this.next = next;
    if (base64) await this.screen.write(fromBase64(base64));
    if (exit !== null && this.end()) this.screen.onExit(exit);
  }

  private fail(thrown: unknown): void {
    if (this.end()) this.screen.onProblem(asProblem(thrown));
  }

  /** False if it was over already. The rest of a line must not reach a shell that lacks its start. */
  private end(): boolean {
    const wasOver = this.state === "over";
    this.state = "over";
    this.outbox = [];
    return !wasOver;
  }
}
