import { ChevronRight, Copy } from "lucide-react";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Loaded } from "../kit/States";
import { closeOverlay, show } from "../state/nav";
import { useCall } from "../state/queries";
import { copy } from "../state/toasts";
import { plainOutput } from "../text/format";

/** For answers that change while a command runs, of which no event tells. */
export const LIVE = { refetchInterval: 500, gcTime: 0 };

interface Props {
  run: string;
  name: string;
  title: string;
}

export function OutputButton(output: Props) {
  return (
    <button
      type="button"
      className="fold-head fixed"
      data-testid="open-output"
      onClick={() => show({ kind: "output", ...output })}
    >
      Output
      <ChevronRight className="chevron" />
    </button>
  );
}

export function OutputDialog({ run, name, title }: Props) {
  const output = useCall(
    "runs.output",
    { run, name },
    { staleTime: 0, refetchInterval: ({ state }) => state.data?.running === true && LIVE.refetchInterval },
  );
  return (
    <Dialog title={title} testId="output" look="wide" onClose={closeOverlay}>
      <Loaded query={output} waiting="Reading the output">
        {({ text, truncated, running }) => (
          <>
            <pre className="code-block output" tabIndex={0}>
              {plainOutput(text) || (running ? "It has printed nothing yet." : "The command printed nothing.")}
            </pre>
            <div className="row">
              <span className="grow small muted">
                {running ? "It is still running." : truncated && "The output is long, so its middle is left out."}
              </span>
              <Button icon={<Copy />} onClick={() => copy(plainOutput(text))}>
                Copy
              </Button>
            </div>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
