// Joins xterm.js to a session.

import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";
import "@xterm/xterm/css/xterm.css";
import { call } from "../host";
import { keyName } from "../kit/keys";
import { useLive } from "../state/live";
import { copy } from "../state/toasts";
import { browse } from "../text/Link";
import { type Screen, Session } from "./session";

const style = (name: string) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const FONT_SIZE = 12.5;

/** xterm.js measures its cells once, so the font must be there first. */
export const loadFont = () => document.fonts.load(`${FONT_SIZE}px ${style("mono")}`).catch(() => []);

function colours() {
  const [red, green, yellow, blue, magenta] = ["red", "green", "amber", "blue", "violet"].map(style);
  const plain = { background: style("bg-inset"), foreground: style("text"), selectionBackground: style("line-strong") };
  const bright = { brightRed: red, brightGreen: green, brightYellow: yellow, brightBlue: blue, brightMagenta: magenta };
  return {
    ...plain,
    ...bright,
    red,
    green,
    yellow,
    blue,
    magenta,
    cursor: style("text"),
    cursorAccent: style("bg-inset"),
  };
}

/** Returns the way to take it down again. */
export function mount(frame: HTMLElement, run: string, tell: Omit<Screen, "write">): () => void {
  const terminal = new Terminal({
    fontFamily: style("mono"),
    fontSize: FONT_SIZE,
    lineHeight: 1.15,
    scrollback: 5000,
    minimumContrastRatio: 4.5,
    theme: colours(),
    linkHandler: { activate: (event, url) => event.ctrlKey && browse(url) },
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(frame);
  fit.fit();

  const write = (bytes: Uint8Array) => new Promise<void>((done) => terminal.write(bytes, done));
  const session = new Session(run, { ...tell, write }, call);
  const utf8 = new TextEncoder();
  terminal.onData((text) => session.type(utf8.encode(text)));
  terminal.onBinary((text) => session.type(Uint8Array.from(text, (char) => char.charCodeAt(0))));
  terminal.onResize((size) => session.resize(size));
  terminal.attachCustomKeyEventHandler((event) => {
    const key = keyName(event);
    if (key !== "ctrl+shift+c" && key !== "shift+escape") return key !== "ctrl+shift+v";
    event.preventDefault();
    if (key === "shift+escape") terminal.blur();
    else if (event.type === "keydown" && terminal.hasSelection()) copy(terminal.getSelection());
    return false;
  });

  // The supervisor has seen all of the output, so it knows best whether the program wants pastes marked.
  const paste = (event: ClipboardEvent) => {
    event.preventDefault();
    event.stopPropagation();
    const text = event.clipboardData?.getData("text/plain");
    if (text) session.type(utf8.encode(text.replace(/\r?\n/g, "\r")), true);
    terminal.scrollToBottom();
  };
  frame.addEventListener("paste", paste, true);
  const sizes = new ResizeObserver(() => fit.fit());
  sizes.observe(frame);
  const themes = new MutationObserver(() => (terminal.options.theme = colours()));
  themes.observe(document.documentElement, { attributeFilter: ["data-theme"] });
  const unsubscribe = useLive.subscribe((now, before) => {
    if (now.terminalNews[run] !== before.terminalNews[run] || now.snapshots !== before.snapshots) void session.read();
  });

  terminal.focus();
  void session.open({ cols: terminal.cols, rows: terminal.rows });
  return () => {
    session.leave();
    unsubscribe();
    sizes.disconnect();
    themes.disconnect();
    frame.removeEventListener("paste", paste, true);
    terminal.dispose();
  };
}
