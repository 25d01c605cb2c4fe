import { ArrowUp } from "lucide-react";
import { useRef } from "react";
import { call, type RunView } from "../host";
import { IconButton } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { useAgents } from "../settings/AgentPicker";
import { useCompletions } from "../skills/Completions";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { useAction } from "../state/queries";
import { invitation } from "./invitation";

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

export function Composer({ run }: { run: RunView }) {
  // What a tool prints is in the conversation, which the follow-up screen does not show.
  const reply = useReply(run, (): void => void (completions.goesToTool && openRun(run, "run")));
  const steering = useAgents(run.machine).data?.find(({ name }) => name === run.agent)?.abilities.steering ?? false;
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
          label="Send"
          keys="Enter"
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
