// The issues that are ticked, and the button that fixes them all.

import { useMemo } from "react";
import type { FoundIssue } from "../host";
import { Button } from "../kit/Button";
import { useConfirm } from "../kit/Confirm";
import { useKeys } from "../kit/keys";
import { AgentPicker } from "../settings/AgentPicker";
import { Options } from "../start/Options";
import { type InView, useStart } from "../start/useStart";
import { useDraft } from "../state/drafts";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { count } from "../text/format";

/** More runs than this are worth a second look, since each is paid for. */
const MANY = 10;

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

export function Selection({ repo, view, ticked }: { repo: string | undefined; view?: InView; ticked: Ticked }) {
  const start = useStart(repo, "fix", true, view);
  const { dialog, confirm } = useConfirm();
  const fixing = useAction(() => start.fix({ references: [...ticked.urls] }).then(ticked.clear, toastProblem));
  const label = `Fix ${count(ticked.urls.size, "issue")}`;
  const fix = () => {
    if (ticked.urls.size <= MANY) return fixing.mutate();
    const text = "Each gets a run of its own, and together they form a batch. Options can limit what it spends in all.";
    confirm({ title: `Start ${count(ticked.urls.size, "run")}?`, text, label, run: () => fixing.mutate() });
  };
  useKeys({ "shift+f": !fixing.isPending && fix });
  return (
    <footer className="foot row wrap actions">
      <Button look="ghost" title="Esc" onClick={ticked.clear}>
        Clear
      </Button>
      <span className="grow" />
      <AgentPicker small choice={start.agent} />
      <Options small several={ticked.urls.size > 1} start={start} />
      <Button keys="Shift F" data-testid="fix-selected" busy={fixing.isPending} onClick={fix}>
        {label}
      </Button>
      {dialog}
    </footer>
  );
}
