import { type Ask, call, type RunView, type Topic } from "../host";
import { Button } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Notice } from "../kit/States";
import { useSettled } from "../kit/time";
import { acceptRun } from "../state/live";
import { openRun, show } from "../state/nav";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { count } from "../text/format";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { discard } from "./actions";
import { allows, isProposing, roundOf } from "./facts";
import { type AskOption, optionsOf, revealed } from "./options";
import { RunIcon } from "./Status";

/** A second click or key press must not allow the command that came next, unread. */
const READING_MS = 500;

/** The questions beside which another agent is suggested. */
const AGENT_IS_STUCK: Topic[] = ["crashed", "no_report", "proof_fails"];

export function Question({ run, ask }: { run: RunView; ask: Ask }) {
  const answer = useAction((option: string) =>
    call("runs.answer", { run: run.id, option, asked: ask.text }).then(acceptRun, toastProblem),
  );
  const settled = useSettled(READING_MS);
  const held = answer.isPending || (ask.topic === "permission" && !settled);
  const choose = ({ value, choice }: AskOption) => {
    if (choice === "discard") discard(run);
    else if (!held) answer.mutate(value);
  };
  const options = optionsOf(ask);
  useKeys(Object.fromEntries(options.slice(0, 9).map((option, index) => [index + 1, () => choose(option)])));
  const rows = options.map((option, index) => {
    const { value, label, about } = option;
    const button = (
      <Button
        keys={index < 9 ? String(index + 1) : undefined}
        disabled={held}
        data-testid="ask-option"
        data-option={value}
        onClick={() => choose(option)}
      >
        {label}
      </Button>
    );
    return { button, about };
  });
  if (isProposing(run)) {
    const button = roundOf(run) ? (
      <Button keys="Enter" data-testid="open-round" onClick={() => openRun(run, "follow_up")}>
        Review the round
      </Button>
    ) : (
      <Button keys="D" data-testid="open-review" onClick={() => openRun(run, "review")}>
        {run.proposal?.destination.kind === "issue" ? "Review the text" : "Review the change"}
      </Button>
    );
    rows.unshift({ button, about: rows.length > 0 ? "Read what would be published." : undefined });
  }
  if (AGENT_IS_STUCK.includes(ask.topic) && allows(run, "handoff")) {
    const button = <Button onClick={() => show({ kind: "handoff", run: run.id })}>Hand to another agent…</Button>;
    rows.push({ button, about: "It goes on from the same files." });
  }
  return (
    <Notice tone="amber" icon={<RunIcon run={run} />} testId="ask">
      <h3>{run.blocker}</h3>
      <AskText ask={ask} />
      {rows.length > 0 && (
        <ul className={rows.some(({ about }) => about) ? "explained" : "row wrap notice-actions"}>
          {rows.map(({ button, about }, index) => (
            <li key={index}>
              {button}
              {about && <span className="small soft">{about}</span>}
            </li>
          ))}
        </ul>
      )}
    </Notice>
  );
}

function AskText({ ask }: { ask: Ask }) {
  if (ask.topic === "permission") {
    const lines = ask.text.split("\n").length;
    return (
      <>
        <pre className="code-block output ask-command" tabIndex={0} data-testid="ask-command">
          {revealed(ask.text)}
        </pre>
        {(lines > 3 || ask.text.length > 160) && (
          <p className="small soft">
            {count(lines, "line")}, {count(ask.text.length, "character")}. Read it to the end.
          </p>
        )}
      </>
    );
  }
  return (
    <div className="ask-text">
      {ask.kind === "question" ? (
        <Markdown text={ask.text} />
      ) : (
        <p className="soft">
          <Ticks text={ask.text} />
        </p>
      )}
    </div>
  );
}
