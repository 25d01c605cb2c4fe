// What the user has typed or ticked but not sent. It survives switching runs and closing the window.

import { create } from "zustand";
import { persist } from "zustand/middleware";
import { useLive } from "./live";

const MOST_DRAFTS = 1000;

const useDrafts = create<{ texts: Record<string, string> }>()(persist(() => ({ texts: {} }), { name: "drafts" }));

/** The demo's runs and repositories are not the user's. */
export const scoped = (name: string, { status } = useLive.getState()) => `${status?.demo ? "demo" : "own"}/${name}`;

function write(key: string, text: string | undefined): void {
  useDrafts.setState(({ texts }) => {
    const others = Object.entries(texts).filter(([other]) => other !== key);
    const kept = Object.fromEntries(others.slice(-MOST_DRAFTS));
    return { texts: text === undefined ? kept : { ...kept, [key]: text } };
  });
}

export const readDraft = (name: string): string | undefined => useDrafts.getState().texts[scoped(name)];
export const writeDraft = (name: string, text: string | undefined) => write(scoped(name), text);

/** `undefined` means that there is no draft; an empty string is one. */
export function useDraft(name: string): [string | undefined, (text: string | undefined) => void] {
  const key = useLive((live) => scoped(name, live));
  return [useDrafts(({ texts }) => texts[key]), (text) => write(key, text)];
}
