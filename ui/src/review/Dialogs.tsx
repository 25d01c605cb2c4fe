import type { RunView } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Notice, ProblemNotice } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { useReply } from "../run/Composer";
import { openRun } from "../state/nav";
import { Ticks } from "../text/Ticks";

export function AskForChanges({ run, onClose }: { run: RunView; onClose: () => void }) {
  const reply = useReply(run, () => openRun(run, "run"));
  return (
    <Dialog title="Ask for changes" testId="changes-dialog" onClose={onClose}>
      <TextArea
        className="field fixed"
        rows={5}
        aria-label="What should change?"
        placeholder="What should change?"
        data-testid="changes-text"
        value={reply.text}
        onChange={reply.setText}
        onSubmit={reply.send}
      />
      <ProblemNotice problem={reply.error} />
      <div className="row">
        <span className="grow small muted">Darn proves the result again before you approve.</span>
        <Button
          look="primary"
          keys="Ctrl Enter"
          data-testid="changes-send"
          busy={reply.busy}
          disabled={reply.empty}
          onClick={reply.send}
        >
          Send to the agent
        </Button>
      </div>
    </Dialog>
  );
}

interface ForceProps {
  reasons: string[];
  label: string;
  onConfirm: () => void;
  onClose: () => void;
}

export function ConfirmForce({ reasons, label, onConfirm, onClose }: ForceProps) {
  return (
    <Dialog title="Publish a change whose proof failed?" testId="force-dialog" onClose={onClose}>
      <Notice tone="red">
        <p className="medium">Darn could not show that this change works.</p>
        {reasons.map((reason) => (
          <p key={reason} className="soft">
            <Ticks text={reason} />
          </p>
        ))}
      </Notice>
      <div className="row actions">
        <Button look="large" onClick={onClose}>
          Go back
        </Button>
        <Button look="primary" data-testid="approve-force" onClick={onConfirm}>
          {label} anyway
        </Button>
      </div>
    </Dialog>
  );
}
