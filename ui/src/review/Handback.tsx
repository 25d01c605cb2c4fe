// How to finish by hand: what was made, and the commands that publish it.

import { Copy } from "lucide-react";
import type { RunView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { copy } from "../state/toasts";
import { Ticks } from "../text/Ticks";
import "./handback.css";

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
