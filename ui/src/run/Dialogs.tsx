// The dialogs that stop a run, hand it to another agent, or do a stage again.

import { useState } from "react";
import { call, type RunView, type Stage } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Form, Input, Labelled, Select } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { agentChoices, useAgents } from "../settings/AgentPicker";
import { useDraft } from "../state/drafts";
import { acceptRun, useLive } from "../state/live";
import { closeOverlay, openRun, type RunDialogKind } from "../state/nav";
import { useAction } from "../state/queries";
import { stageLabel } from "./facts";

export function RunDialog({ kind, run: id }: { kind: RunDialogKind; run: string }) {
  const run = useLive(({ runs }) => runs.find((one) => one.id === id));
  const Chosen = { stop: Stop, handoff: Handoff, redo: Redo }[kind];
  return run && <Chosen run={run} />;
}

/** Makes the change, then shows the conversation, where its effect appears. */
function useChange<Input = void>(change: (input: Input) => Promise<RunView>) {
  return useAction(async (input: Input) => {
    const run = await change(input);
    acceptRun(run);
    openRun(run, "run");
  });
}

function Stop({ run }: { run: RunView }) {
  const [reason = "", setReason] = useDraft(`${run.id}/stop`);
  const stop = useChange(async () => {
    const stopped = await call("runs.cancel", { run: run.id, reason: reason.trim() || undefined });
    setReason(undefined);
    return stopped;
  });
  return (
    <Dialog title="Stop the run" testId="stop-dialog" onClose={closeOverlay}>
      <Form onSubmit={() => stop.mutate()}>
        <Input
          autoFocus
          aria-label="Why?"
          placeholder="Why?"
          testId="stop-reason"
          value={reason}
          onChange={setReason}
        />
        <ProblemNotice problem={stop.error} />
        <div className="row">
          <span className="grow small muted">Its work is kept, and it can go on later.</span>
          <Button type="submit" look="primary" data-testid="stop-confirm" busy={stop.isPending}>
            Stop the run
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

function Handoff({ run }: { run: RunView }) {
  const agents = (useAgents(run.machine).data ?? []).filter(({ abilities }) => abilities.permissions || !run.safe);
  const [picked, pick] = useState<string>();
  const name = picked ?? agents.find((one) => one.name !== run.agent && !one.error)?.name ?? run.agent;
  const agent = agents.find((one) => one.name === name);
  const [model, setModel] = useState("");
  const hand = useChange(() => call("runs.handoff", { run: run.id, agent: name, model: model.trim() || undefined }));
  return (
    <Dialog title="Hand the run to another agent" testId="handoff-dialog" onClose={closeOverlay}>
      <Form onSubmit={() => hand.mutate()}>
        <div className="row">
          <Labelled label="Agent">
            <Select testId="handoff-agent" value={name} choices={agentChoices(agents)} onChange={pick} />
          </Labelled>
          <Labelled label="Model">
            <Input
              testId="handoff-model"
              placeholder={agent?.model ?? "The agent's own"}
              value={model}
              onChange={setModel}
            />
          </Labelled>
        </div>
        <ProblemNotice problem={hand.error} />
        <div className="row">
          <span className="grow small muted">It starts a new conversation, from the same files.</span>
          <Button type="submit" look="primary" data-testid="handoff-confirm" busy={hand.isPending}>
            Hand to {agent?.label ?? name}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

function Redo({ run }: { run: RunView }) {
  const redo = useChange((stage: Stage) => call("runs.retry", { run: run.id, stage }));
  return (
    <Dialog title="Do a stage again" testId="redo-dialog" onClose={closeOverlay}>
      <p className="soft">
        The stage starts from the files that it began with, and the later stages follow. The present files stay as a
        checkpoint.
      </p>
      <ProblemNotice problem={redo.error} />
      <div className="row wrap">
        {run.redoable.map((stage) => (
          <Button
            key={stage}
            look="large"
            data-testid={`redo-${stage}`}
            disabled={redo.isPending}
            onClick={() => redo.mutate(stage)}
          >
            {stageLabel(stage)} again
          </Button>
        ))}
      </div>
    </Dialog>
  );
}
