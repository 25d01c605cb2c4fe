// What the user has typed or ticked but not sent. It survives switching runs and closing the window.

import { create } from "zustand";
import { persist } from "zustand/middleware";
import { useLive } from "./live";

const MOST_DRAFTS = 300;

const useDrafts = create<{ texts: Record<string, string> }>()(persist(() => ({ texts: {} }), { name: "drafts" }));

/** `undefined` means that there is no draft; an empty string is one. */
export function useDraft(name: string): [string | undefined, (text: string | undefined) => void] {
  const key = useLive(({ status }) => `${status?.demo ? "demo" : "own"}/${name}`);
  const draft = useDrafts(({ texts }) => texts[key]);
  const setDraft = (text: string | undefined) =>
    useDrafts.setState(({ texts }) => {
      const others = Object.entries(texts).filter(([other]) => other !== key);
      const kept = Object.fromEntries(others.slice(-MOST_DRAFTS));
      return { texts: text === undefined ? kept : { ...kept, [key]: text } };
    });
  return [draft, setDraft];
}
