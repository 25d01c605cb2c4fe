// The project's dev server, on the run's files.

import { AppWindow, ArrowUpRight, Copy, Play, RotateCw, Square } from "lucide-react";
import { useEffect, useRef } from "react";
import { call, type PreviewView, type RunView } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Form, Input } from "../kit/Form";
import { Empty, Loaded, Loading, Notice, ProblemNotice } from "../kit/States";
import { useMachine } from "../machines/choice";
import { useDraft } from "../state/drafts";
import { refresh, useAction, useCall } from "../state/queries";
import { copy } from "../state/toasts";
import { plainOutput } from "../text/format";
import { LinkButton } from "../text/Link";

export function Preview({ run }: { run: RunView }) {
  const preview = useCall("preview.show", { run: run.id }, { staleTime: 0, enabled: run.worktree !== null });
  if (run.worktree === null) {
    return (
      <Empty icon={<AppWindow />} title="This run has no worktree">
        {run.discarded ? "Restore the run to preview it." : "A preview can start once there is one."}
      </Empty>
    );
  }
  return (
    <Loaded query={preview} waiting="Looking for a dev server" className="padded">
      {(shown) => <Server run={run} preview={shown} />}
    </Loaded>
  );
}

function Server({ run, preview }: { run: RunView; preview: PreviewView }) {
  const [typed, setTyped] = useDraft(`${run.repo}/preview`);
  const running = preview.state === "starting" || preview.state === "serving";
  const command = typed ?? preview.command ?? "";
  const change = useAction(async (starts: boolean) => {
    if (running) await call("preview.stop", { run: run.id });
    if (starts) await call("preview.start", { run: run.id, command });
    refresh("preview.show", { run: run.id });
  });
  const output = useRef<HTMLPreElement>(null);
  useEffect(() => void output.current?.scrollTo({ top: output.current.scrollHeight }), [preview.output]);
  return (
    <div className="pane stack preview" data-testid="preview" data-state={preview.state}>
      <Form onSubmit={() => change.mutate(true)}>
        <div className="row">
          <Input
            mono
            aria-label="The command that starts the dev server"
            placeholder="The command that starts the dev server"
            testId="preview-command"
            value={command}
            onChange={(text) => setTyped(text === preview.command && !running ? undefined : text)}
          />
          <Button
            type="submit"
            icon={running ? <RotateCw /> : <Play />}
            data-testid="preview-start"
            busy={change.isPending}
            disabled={command.trim() === ""}
          >
            {running ? "Restart" : "Start the preview"}
          </Button>
          {running && (
            <Button icon={<Square />} data-testid="preview-stop" onClick={() => change.mutate(false)}>
              Stop the preview
            </Button>
          )}
        </div>
      </Form>
      <ProblemNotice problem={change.error} />
      {preview.state === "starting" && <Loading>Waiting for it to listen on a port</Loading>}
      {preview.state === "exited" && (
        <Notice tone={preview.exit === 0 ? "amber" : "red"}>
          <p className="medium">The command ended with status {preview.exit}.</p>
          <p className="small soft">A dev server must keep running. Correct the command, and start it again.</p>
        </Notice>
      )}
      <Tunnel run={run} preview={preview} />
      {preview.addresses.map(({ url, port }, index) => (
        <div key={port} className="row">
          <code className="medium">{url}</code>
          <IconButton label="Copy the address" icon={<Copy />} onClick={() => copy(url)} />
          <span className="grow clip small muted">Port {port} in the sandbox</span>
          <LinkButton href={url} look={index === 0 ? "primary" : "plain"} testId="preview-link">
            {index === 0 ? "Open in the browser" : `Open port ${port}`}
            <ArrowUpRight />
          </LinkButton>
        </div>
      ))}
      {preview.output ? (
        <pre ref={output} className="code-block output" tabIndex={0} data-testid="preview-output">
          {plainOutput(preview.output)}
        </pre>
      ) : running ? (
        <span className="grow" />
      ) : (
        <Empty icon={<AppWindow />} title="See the change in a browser">
          {preview.command ? "Darn found this command." : "Darn found no dev server here, so type its command."} Every
          port that it listens on is forwarded to this machine.
        </Empty>
      )}
      <p className="small muted">
        The server runs in the run's sandbox, on its live files. Its pages run in your browser, outside it.
      </p>
    </div>
  );
}

/** The addresses of a run on another machine are on that machine's loopback. */
function Tunnel({ run, preview }: { run: RunView; preview: PreviewView }) {
  const machine = useMachine(run.machine);
  if (!machine || preview.addresses.length === 0) return null;
  const ports = preview.addresses.map(({ url }) => new URL(url).port);
  const command = `ssh -N ${ports.map((port) => `-L ${port}:127.0.0.1:${port}`).join(" ")} '${machine.target.replaceAll("'", "'\\''")}'`;
  return (
    <Notice tone="amber" testId="tunnel" actions={<Button onClick={() => copy(command)}>Copy the command</Button>}>
      <p className="medium">It is served on {machine.name}. To reach it from here, run this in a terminal:</p>
      <code>{command}</code>
    </Notice>
  );
}
