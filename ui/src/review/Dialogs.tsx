import { useQuery } from "@tanstack/react-query";
import { Copy, Download, GitBranch, X } from "lucide-react";
import { readPatch } from "../diff/whole";
import { call, type RunView, savePatch } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Notice, ProblemNotice, type Tone } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";
import { useAction } from "../state/queries";
import { copy } from "../state/toasts";
import { plainOutput } from "../text/format";
import { reveal } from "../text/reveal";
import { Ticks } from "../text/Ticks";
import { linesName, request, sendLabel } from "./comments";
import { saved } from "./saved";
import type { Comments } from "./useComments";

export function AskForChanges({ run, comments, onClose }: { run: RunView; comments: Comments; onClose: () => void }) {
  const [text = "", setText] = useDraft(`${run.id}/reply`);
  const { written } = comments;
  const sending = useAction(async () => {
    const replied = await call("runs.reply", { run: run.id, ...request(text, written) });
    setText(undefined);
    comments.clear();
    acceptRun(replied);
    openRun(replied, replied.follow_up?.round ? "follow_up" : "run");
  });
  const ready = (text.trim() !== "" || written.length > 0) && !comments.placing;
  const send = () => (ready && !sending.isPending ? sending.mutate() : undefined);
  const invitation = written.length > 0 ? "Anything else?" : "What should change?";
  return (
    <Dialog title="Ask for changes" testId="changes-dialog" onClose={onClose}>
      <TextArea
        className="field fixed"
        rows={written.length > 0 ? 2 : 5}
        aria-label={invitation}
        placeholder={invitation}
        data-testid="changes-text"
        value={text}
        onChange={(typed) => setText(typed || undefined)}
        onSubmit={send}
      />
      {written.length > 0 && (
        <ul className="unsent small">
          {written.map(({ comment, place }) => (
            <li key={comment.id} data-testid="unsent-comment">
              <div className="grow">
                <p className="clip muted">
                  <code>{reveal((place ?? comment).path)}</code>, {linesName(place ?? comment)}
                  {!place && ", since changed"}
                </p>
                <p>{comment.text}</p>
              </div>
              <IconButton label="Delete the comment" icon={<X />} onClick={() => comments.remove(comment.id)} />
            </li>
          ))}
        </ul>
      )}
      <ProblemNotice problem={sending.error} />
      <div className="row">
        <span className="grow small muted">Darn proves the result again before you approve.</span>
        <Button
          look="primary"
          keys="Ctrl Enter"
          data-testid="changes-send"
          busy={sending.isPending}
          disabled={!ready}
          onClick={send}
        >
          {sendLabel(written.length)}
        </Button>
      </div>
    </Dialog>
  );
}

interface ConfirmProps {
  title: string;
  testId: string;
  tone?: Tone;
  text: string;
  label: string;
  confirmId: string;
  onConfirm: () => void;
  onClose: () => void;
}

export function Confirm({ title, testId, tone = "red", text, label, confirmId, onConfirm, onClose }: ConfirmProps) {
  const confirm = () => {
    onClose();
    onConfirm();
  };
  return (
    <Dialog title={title} testId={testId} onClose={onClose}>
      <Notice tone={tone}>
        <p>
          <Ticks text={plainOutput(text)} />
        </p>
      </Notice>
      <div className="row actions">
        <Button look="large" onClick={onClose}>
          Go back
        </Button>
        <Button look="primary" data-testid={confirmId} onClick={confirm}>
          {label}
        </Button>
      </div>
    </Dialog>
  );
}

/** Text, unless that would lose a byte. */
function exactText(pages: Uint8Array[]): string | null {
  try {
    return pages.map((page) => new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(page)).join("");
  } catch {
    return null;
  }
}

interface HandBackProps {
  run: RunView;
  /** Absent when a branch cannot be proposed now. */
  onBranch: (() => void) | undefined;
  onClose: () => void;
}

export function HandBackDialog({ run, onBranch, onClose }: HandBackProps) {
  const patch = useQuery({
    queryKey: ["patch", run.id, run.proposal?.tree, run.proposal?.parent],
    queryFn: () => readPatch({ run: run.id }).then((pages) => pages && exactText(pages)),
    gcTime: 0,
  });
  const text = patch.data;
  const branch = () => {
    onClose();
    onBranch?.();
  };
  return (
    <Dialog title="Take the change, and finish by hand" testId="hand-back-dialog" onClose={onClose}>
      {run.proposal?.destination.kind !== "local_branch" && !run.follow_up?.round && (
        <div className="row">
          <div className="grow">
            <h3>As a local branch</h3>
            <p className="small soft">
              This run then proposes a branch in your clone, and no pull request. Darn gives you the commands that push
              it.
            </p>
          </div>
          <Button icon={<GitBranch />} data-testid="hand-back-branch" disabled={!onBranch} onClick={branch}>
            Propose a local branch
          </Button>
        </div>
      )}
      <div className="row">
        <div className="grow">
          <h3>As a patch</h3>
          <p className="small soft">
            For <code>git apply</code>. The run stays as it is.
            {text === null && " The patch is very large or not UTF-8, so it can only be saved."}
          </p>
        </div>
        <Button icon={<Copy />} data-testid="copy-patch" disabled={!text} onClick={() => copy(text ?? "")}>
          Copy
        </Button>
        <Button
          icon={<Download />}
          data-testid="save-patch"
          disabled={patch.isError}
          onClick={() => saved(savePatch(`darn-${run.id}.patch`, run.id))}
        >
          Save…
        </Button>
      </div>
      <ProblemNotice problem={patch.error} />
    </Dialog>
  );
}
