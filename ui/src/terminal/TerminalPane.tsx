import { RotateCw, SquareTerminal } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { asProblem, call, type Problem, type RunView } from "../host";
import { Button } from "../kit/Button";
import { Empty, Loading, ProblemNotice } from "../kit/States";
import { useAction } from "../state/queries";

export function TerminalPane({ run }: { run: RunView }) {
  const [attempt, setAttempt] = useState(0);
  if (run.worktree !== null) return <Shell key={attempt} run={run.id} onReopen={() => setAttempt(attempt + 1)} />;
  return (
    <Empty icon={<SquareTerminal />} title="This run has no worktree">
      {run.discarded ? "Restore the run to open a shell in it." : "A shell can open once there is one."}
    </Empty>
  );
}

type State = { is: "opening" | "live" } | { is: "exited"; status: number } | { is: "broken"; problem: Problem };

function Shell({ run, onReopen }: { run: string; onReopen: () => void }) {
  const frame = useRef<HTMLDivElement>(null);
  const [state, setState] = useState<State>({ is: "opening" });
  const close = useAction(() => call("terminal.close", { run }));
  useEffect(() => {
    let unmount: (() => void) | undefined;
    let wanted = true;
    const onProblem = (problem: Problem) => setState({ is: "broken", problem });
    const start = async () => {
      // xterm.js is large, and most visits to the window never need it.
      const { loadFont, mount } = await import("./mount");
      await loadFont();
      if (!wanted || !frame.current) return;
      const onExit = (status: number) => setState({ is: "exited", status });
      unmount = mount(frame.current, run, { onLive: () => setState({ is: "live" }), onExit, onProblem });
    };
    // Keys that come before the shell does are no shortcuts either.
    frame.current?.focus();
    start().catch((thrown) => onProblem(asProblem(thrown)));
    return () => {
      wanted = false;
      unmount?.();
    };
  }, [run]);
  const over = state.is === "exited" || state.is === "broken";
  return (
    <div className="pane terminal-pane" data-testid="terminal" data-state={state.is}>
      <div ref={frame} className="terminal-frame" tabIndex={-1} data-own-keys />
      <footer className="foot stack">
        <ProblemNotice problem={state.is === "broken" ? state.problem : close.error} />
        <div className="row small muted">
          <div className="grow">
            {state.is === "opening" && <Loading>Opening a shell in the sandbox</Loading>}
            {state.is === "exited" && `The shell ended with status ${state.status}.`}
            {state.is === "live" && (
              <>
                In the run's sandbox. Your edits are proved again. <kbd>Shift Esc</kbd> leaves.
              </>
            )}
          </div>
          {over ? (
            <Button autoFocus icon={<RotateCw />} data-testid="terminal-reopen" onClick={onReopen}>
              Open it again
            </Button>
          ) : (
            <Button look="ghost" data-testid="terminal-close" busy={close.isPending} onClick={() => close.mutate()}>
              End the shell
            </Button>
          )}
        </div>
      </footer>
    </div>
  );
}
