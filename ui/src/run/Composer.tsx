import { ArrowUp } from "lucide-react";
import { useRef } from "react";
import { call, type RunView, type Topic } from "../host";
import { IconButton } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { useAgents } from "../settings/AgentPicker";
import { useCompletions } from "../skills/Completions";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { useAction } from "../state/queries";
import { awaitsApproval, isBusy } from "./facts";

/** The run's one unsent message, which is cleared only once the supervisor has it. */
export function useReply(run: RunView, onSent?: () => void) {
  const [text = "", setDraft] = useDraft(`${run.id}/reply`);
  const sending = useAction(async () => {
    acceptRun(await call("runs.reply", { run: run.id, text }));
    setDraft(undefined);
    onSent?.();
  });
  const empty = text.trim() === "";
  return {
    text,
    empty,
    busy: sending.isPending,
    error: sending.error,
    setText: (typed: string) => setDraft(typed || undefined),
    send: () => (empty || sending.isPending ? undefined : sending.mutate()),
  };
}

/** Words also settle what the run asks, so the field says how. */
const INVITATIONS: Partial<Record<Topic, string>> = {
  permission: "Deny it, and tell the agent why",
  plan: "Ask for changes",
  test: "Ask for changes",
  fix: "Ask for changes",
  interrupted: "Tell the agent what to do instead",
  concerns: "Start anyway, with a message to the agent",
  branch_exists: "Take a new name, with a message to the agent",
  many_files: "Audit them all, with a message to the agent",
  budget: "Spend more, with a message to the agent",
};

function invitation(run: RunView, steering: boolean): string {
  if (isBusy(run)) return steering ? "Steer the agent" : "Steer the agent. It reads this at its next turn.";
  const ofTopic = run.ask && INVITATIONS[run.ask.topic];
  if (ofTopic) return ofTopic;
  if (run.ask?.kind === "not_reproduced" || run.ask?.kind === "stuck") return "Give the agent a hint";
  if (awaitsApproval(run)) return "Ask for changes";
  return run.ask ? "Answer in words" : "Go on with a message to the agent";
}

export function Composer({ run }: { run: RunView }) {
  const reply = useReply(run);
  const steering = useAgents().data?.find(({ name }) => name === run.agent)?.abilities.steering ?? false;
  const area = useRef<HTMLTextAreaElement>(null);
  const completions = useCompletions(run, reply.text, reply.setText);
  useKeys({ r: () => area.current?.focus() });
  return (
    <>
      <ProblemNotice problem={reply.error} />
      <div className="field composer">
        {completions.list}
        <TextArea
          ref={area}
          aria-label="Message to the agent"
          placeholder={invitation(run, steering)}
          data-testid="reply"
          value={reply.text}
          readOnly={reply.busy}
          onChange={reply.setText}
          onSubmit={reply.send}
          enterSubmits
          {...completions.field}
        />
        {reply.empty && <kbd>R</kbd>}
        <IconButton
          label="Send (Enter)"
          look="plain"
          icon={<ArrowUp />}
          data-testid="reply-send"
          busy={reply.busy}
          disabled={reply.empty}
          onClick={reply.send}
        />
      </div>
    </>
  );
}
