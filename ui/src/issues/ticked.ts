// The issues that are ticked.

import { useMemo } from "react";
import type { FoundIssue } from "../host";
import { useDraft } from "../state/drafts";

export type Ticked = ReturnType<typeof useTicked>;

/** By their addresses, which `runs.fix` takes as they are. */
export function useTicked(scope: string) {
  const [draft, setDraft] = useDraft(`issues/${scope}/ticked`);
  const urls = useMemo(() => new Set(draft?.split(" ")), [draft]);
  const set = (issues: FoundIssue[], ticked: boolean) => {
    const next = new Set(urls);
    for (const { url } of issues) next[ticked ? "add" : "delete"](url);
    setDraft([...next].join(" ") || undefined);
  };
  return { urls, set, clear: () => setDraft(undefined) };
}
