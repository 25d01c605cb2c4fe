// How to finish by hand: what was made, and the commands that publish it.

import { Copy } from "lucide-react";
import { useState } from "react";
import { call, type RunView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { allows } from "../run/facts";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { copy, toastProblem } from "../state/toasts";
import { Ticks } from "../text/Ticks";
import { HandBackDialog } from "./Dialogs";

/** Offers the patch and the local branch once publishing has failed. */
export function HandBackButton({ run }: { run: RunView }) {
  const [open, setOpen] = useState(false);
  const proposeBranch = () =>
    call("runs.hand_back", { run: run.id }).then((handed) => {
      acceptRun(handed);
      openRun(handed);
    }, toastProblem);
  return (
    <>
      <Button data-testid="hand-back" onClick={() => setOpen(true)}>
        Hand back…
      </Button>
      {open && (
        <HandBackDialog
          run={run}
          onBranch={allows(run, "hand_back") ? proposeBranch : undefined}
          onClose={() => setOpen(false)}
        />
      )}
    </>
  );
}

export function Handback({ run }: { run: RunView }) {
  if (!run.handback) return null;
  const { summary, commands } = run.handback;
  return (
    <section className="handback small" data-testid="handback">
      <div className="row">
        <h3 className="grow">To finish by hand</h3>
        {commands.length > 1 && (
          <Button look="ghost" icon={<Copy />} data-testid="copy-commands" onClick={() => copy(commands.join("\n"))}>
            Copy all
          </Button>
        )}
      </div>
      <ul className="soft">
        {summary.map((line) => (
          <li key={line}>
            <Ticks text={line} />
          </li>
        ))}
      </ul>
      {commands.length > 0 && (
        <ol className="handback-commands">
          {commands.map((command, index) => (
            <li key={index}>
              <pre data-testid="handback-command">{command}</pre>
              <IconButton label="Copy the command" icon={<Copy />} onClick={() => copy(command)} />
            </li>
          ))}
        </ol>
      )}
    </section>
  );
}
