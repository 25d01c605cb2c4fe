// One block of a conversation.

import { ShieldBan } from "lucide-react";
import { memo } from "react";
import { call } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { Fold } from "../kit/Fold";
import { Seam } from "../kit/Seam";
import { Notice, ProblemNotice } from "../kit/States";
import { acceptRun, useLive } from "../state/live";
import { refresh } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { CodeBlock } from "../text/Code";
import { plainOutput, withoutTicks } from "../text/format";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { allows } from "./facts";
import { OutputButton } from "./Output";
import { type Block, type Measurement, splitReport, summarise, type ToolCall } from "./transcript";

export const BlockView = memo(function BlockView({ run, block }: { run: string; block: Block }) {
  switch (block.type) {
    case "note":
      return (
        <div className="note">
          <p className="grow soft">
            <Ticks text={block.text} />
          </p>
          {block.output && <OutputButton run={run} name={block.output} title={block.text.replaceAll("`", "")} />}
        </div>
      );
    case "measured":
      return (
        <Seam tone={block.results.every(({ ok }) => ok) ? "green" : "red"} className="measured" testId="measured">
          {block.results.map((result, index) => (
            <Result key={index} run={run} result={result} />
          ))}
        </Seam>
      );
    case "problem":
      return <ProblemNotice problem={block.error} testId="logged-problem" />;
    case "user":
      return <p className="said">{block.text}</p>;
    case "prompt":
      return (
        <Fold label="Prompt sent to the agent">
          <pre className="code-block output">{block.text}</pre>
        </Fold>
      );
    case "thought":
      return (
        <Fold label="Reasoning">
          <div className="soft">
            <Markdown text={block.text} />
          </div>
        </Fold>
      );
    case "text":
      return <Message text={block.text} />;
    case "tools":
      return <Tools calls={block.calls} />;
    case "blocked":
      return <Blocked run={run} host={block.host} />;
  }
});

/** An expected result takes one line, and a surprise all that it needs. */
function Result({ run, result: { ok, title, detail, output } }: { run: string; result: Measurement }) {
  const text = withoutTicks(plainOutput(detail));
  return (
    <div>
      <div className="row">
        <CheckIcon status={ok ? "ok" : "error"} />
        <span className="medium">
          <Ticks text={title} />
        </span>
        <code className="grow clip soft" title={text}>
          {ok && text.split("\n")[0]}
        </code>
        {output && <OutputButton run={run} name={output} title={withoutTicks(title)} />}
      </div>
      {!ok && text && <pre>{text}</pre>}
    </div>
  );
}

function Message({ text }: { text: string }) {
  const { prose, report } = splitReport(text);
  return (
    <div className="message" data-testid="agent-message">
      {prose && <Markdown text={prose} />}
      {report !== undefined && (
        <Fold label="Report">
          <CodeBlock text={indented(report)} language="json" />
        </Fold>
      )}
    </div>
  );
}

function indented(json: string): string {
  try {
    return JSON.stringify(JSON.parse(json), null, 2);
  } catch {
    return json;
  }
}

function Tools({ calls }: { calls: ToolCall[] }) {
  const [only] = calls;
  if (only && calls.length === 1) return <Tool call={only} />;
  return (
    <Fold label={summarise(calls)} testId="tool-calls">
      {calls.map((one, index) => (
        <Tool key={index} call={one} />
      ))}
    </Fold>
  );
}

function Tool({ call: { name, summary, result } }: { call: ToolCall }) {
  const label = (
    <>
      <span className="fixed">{name}</span>
      <code className="clip">{summary}</code>
      {result?.ok === false && (
        <span className="fixed toned" data-tone="red">
          Failed
        </span>
      )}
    </>
  );
  const output = result ? plainOutput(result.output) || "No output." : "No result yet.";
  return (
    <Fold label={label} testId="tool-call">
      <pre className="code-block output">{`${summary}\n\n${output}`}</pre>
    </Fold>
  );
}

function Blocked({ run, host }: { run: string; host: string }) {
  const view = useLive(({ runs }) => runs.find(({ id }) => id === run));
  // A race's attempts are not in the list of runs, so for them the supervisor answers the click.
  const offersAllow = view === undefined || allows(view, "allow_host");
  if (view?.hosts.includes(host))
    return (
      <p className="soft">
        The sandbox refused <code>{host}</code>. It is allowed now.
      </p>
    );
  const allow = (remember: boolean) =>
    call("runs.allow_host", { run, host, remember }).then((now) => {
      acceptRun(now);
      refresh("repos.preferences");
    }, toastProblem);
  return (
    <Notice
      tone="amber"
      icon={<ShieldBan />}
      actions={
        offersAllow && (
          <>
            <Button data-testid="allow-host" onClick={() => void allow(false)}>
              Allow for this run
            </Button>
            <Button data-testid="allow-host-always" onClick={() => void allow(true)}>
              Always for {view?.repo_name}
            </Button>
          </>
        )
      }
    >
      <p className="medium">
        The sandbox refused <code>{host}</code>
      </p>
      <p className="small soft">If you allow it, the agent can send data there as well as read.</p>
    </Notice>
  );
}
