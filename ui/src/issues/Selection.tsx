// The button that fixes all the issues that are ticked.

import { Button } from "../kit/Button";
import { useConfirm } from "../kit/Confirm";
import { useKeys } from "../kit/keys";
import { AgentPicker } from "../settings/AgentPicker";
import { Options } from "../start/Options";
import { type InView, useStart } from "../start/useStart";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { count } from "../text/format";
import type { Ticked } from "./ticked";

/** More runs than this are worth a second look, since each is paid for. */
const MANY = 10;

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
