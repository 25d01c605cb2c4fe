// The set-up or the tests of a run, while they run.

import type { RunningCommand, RunView } from "../host";
import { Loading } from "../kit/States";
import { useCall } from "../state/queries";
import { duration, plainOutput } from "../text/format";
import { LIVE, OutputButton } from "./Output";

const LINES = 8;

export function Running({ run }: { run: RunView }) {
  const commands = useCall("runs.running", { run: run.id }, LIVE).data ?? [];
  return (
    <div className="activity small stack">
      {commands.map((command) => (
        <Command key={command.output} run={run.id} command={command} />
      ))}
      <Loading>{run.blocker}</Loading>
    </div>
  );
}

function Command({ run, command }: { run: string; command: RunningCommand }) {
  const { title, tests } = command;
  const lines = plainOutput(command.text).trimEnd().split("\n").slice(-LINES).join("\n");
  const facts = [
    duration(command.elapsed_ms),
    tests && `${tests.passed} passed`,
    tests && tests.failed > 0 && `${tests.failed} failed`,
  ];
  return (
    // A screen reader is not told of every line and second.
    <div className="running" data-testid="running" aria-live="off">
      <div className="row">
        <strong className="fixed">{title}</strong>
        <code className="clip grow muted">{command.command}</code>
        <span className="fixed muted">{facts.filter(Boolean).join(" · ")}</span>
        <OutputButton run={run} name={command.output} title={title} />
      </div>
      {lines && <pre className="code-block">{lines}</pre>}
    </div>
  );
}
