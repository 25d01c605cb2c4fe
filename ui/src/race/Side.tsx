// One of the two attempts that stand side by side.

import { Square } from "lucide-react";
import { useState } from "react";
import { type AttemptView, call, type CommandKind, type RunView } from "../host";
import { Button, Tabs } from "../kit/Button";
import { Select } from "../kit/Form";
import { Loaded } from "../kit/States";
import { send } from "../review/actions";
import { Conversation } from "../run/Conversation";
import { allows } from "../run/facts";
import { refresh, useCall } from "../state/queries";
import { copy, toastProblem } from "../state/toasts";
import { entrant, ranked } from "./order";
import { WholeChange } from "./WholeChange";

type Part = "change" | "talk";

const PARTS: { value: Part; label: string }[] = [
  { value: "change", label: "Change" },
  { value: "talk", label: "Conversation" },
];

interface Props {
  run: RunView;
  attempt: AttemptView;
  other: AttemptView | undefined;
  onChoose: (attempt: number) => void;
}

export function Side({ run, attempt, other, onChoose }: Props) {
  const [asked, setPart] = useState<Part>();
  const { number, tree, state } = attempt;
  const id = attempt.id ?? "";
  const hasEnded = state === "finished" || state === "stopped";
  const part = asked ?? (tree !== null && hasEnded ? "change" : "talk");
  const version = [state, attempt.blocker, attempt.stage, run.updated_at];
  const own = useCall("runs.show", { run: id }, { version, placeholderData: (previous) => previous });
  const tell = (verb: "cancel" | "restore") =>
    void call(`runs.${verb}`, { run: id }).then(() => refresh("runs.show", { run: id }), toastProblem);
  const started = ranked(run.attempts).filter((it) => it.id !== null);
  const worktree = own.data?.worktree;
  const attemptAllows = (command: CommandKind) => own.data !== undefined && allows(own.data, command);
  return (
    <section className="side" data-testid="side" data-attempt={number} aria-label={`Attempt ${number}`}>
      <header className="row wrap">
        <Select
          testId={`side-${number}`}
          value={String(number)}
          choices={started.map((it) => ({ value: String(it.number), label: `Attempt ${it.number}: ${entrant(it)}` }))}
          onChange={(value) => onChoose(Number(value))}
        />
        <Tabs label="What to show" testId="side-part" value={part} options={PARTS} onChange={setPart} />
        <span className="grow" />
        {!hasEnded && attemptAllows("cancel") && (
          <Button look="ghost" icon={<Square />} onClick={() => tell("cancel")}>
            Stop this one
          </Button>
        )}
        <Picks run={run} attempt={attempt} other={other} />
      </header>
      {part === "talk" ? (
        <div className="side-talk">
          <Loaded query={own} waiting="Reading the attempt" className="padded">
            {(view) => <Conversation run={view} />}
          </Loaded>
        </div>
      ) : (
        <>
          {attempt.title && <p className="medium side-note">{attempt.title}</p>}
          {tree === null ? (
            <p className="muted side-note">It has changed nothing.</p>
          ) : (
            <WholeChange run={id} tree={tree} />
          )}
          {run.race?.over && !attempt.picked && (attemptAllows("restore") || worktree) && (
            <div className="side-note">
              <Button
                look="ghost"
                data-testid="restore-attempt"
                onClick={() => (worktree ? copy(worktree) : tell("restore"))}
              >
                {worktree
                  ? `Copy its worktree's path${run.machine === null ? "" : ` on ${run.machine}`}`
                  : "Restore its worktree"}
              </Button>
            </div>
          )}
        </>
      )}
    </section>
  );
}

function Picks({ run, attempt: { number, tree, picked, state }, other }: Omit<Props, "onChoose">) {
  const { race } = run;
  // Picking is offered once there is a result to judge by.
  const hasResult = race?.over ? race.reason !== null : state === "finished";
  if (!allows(run, "pick") || !hasResult || tree === null) return null;
  const tester = race?.tests.find(({ attempt }) => attempt === other?.number)?.attempt;
  const pick = (test?: number) => () => send("races.pick", { run: run.id, attempt: number, with_test: test });
  const taken = picked ? race?.with_test : undefined;
  return (
    <>
      {tester !== undefined && taken !== tester && (
        <Button data-testid="pick-with-test" onClick={pick(tester)}>
          {picked ? "Add" : "Pick, with"} test {tester}
        </Button>
      )}
      {taken !== null && (
        <Button data-testid="pick" onClick={pick()}>
          {picked ? `Leave test ${taken} out` : race?.over ? "Pick" : "Pick, and end the race"}
        </Button>
      )}
    </>
  );
}
