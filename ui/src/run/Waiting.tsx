// A busy run that is getting nowhere: queued, paused or stalled.

import { CircleDashed, CirclePause } from "lucide-react";
import type { RunView } from "../host";
import { Button } from "../kit/Button";
import { Notice } from "../kit/States";
import { useNow } from "../kit/time";
import { show } from "../state/nav";
import { act } from "./actions";
import { clockTime } from "./amounts";
import { allows, blockerOf } from "./facts";

export function Waiting({ run }: { run: RunView }) {
  const now = useNow();
  const actions = (verb: "interrupt" | "retry", label: string) => (
    <>
      {allows(run, verb) && (
        <Button data-testid={`waiting-${verb}`} onClick={() => act(verb, run)}>
          {label}
        </Button>
      )}
      {allows(run, "handoff") && (
        <Button onClick={() => show({ kind: "handoff", run: run.id })}>Hand to another agent…</Button>
      )}
    </>
  );
  if (run.stalled) {
    return (
      <Notice tone="amber" testId="stalled" actions={actions("interrupt", "Interrupt it")}>
        <h3>The agent has gone silent</h3>
        <p className="soft">It is still running, and may be waiting on a long command. You can also leave it be.</p>
      </Notice>
    );
  }
  if (run.place !== null) {
    return (
      <Notice tone="grey" icon={<CircleDashed />} testId="queued">
        <h3>{blockerOf(run)}</h3>
        <p className="soft">It starts by itself. What you start or answer by hand goes ahead of a batch.</p>
      </Notice>
    );
  }
  if (run.resumes_at === null) return null;
  return (
    <Notice tone="grey" icon={<CirclePause />} testId="paused" actions={actions("retry", "Go on now")}>
      <h3>Paused until {clockTime(run.resumes_at, now)}</h3>
      <p className="soft">{run.blocker}. The run goes on by itself.</p>
    </Notice>
  );
}
