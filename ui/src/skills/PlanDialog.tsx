// What an install, an update, a sync or an import would change, before it does.

import { useQuery } from "@tanstack/react-query";
import { useId, useMemo, useState } from "react";
import { CodeLine } from "../diff/CodeLine";
import { readHunks } from "../diff/patch";
import { call, type Problem, type SkillChange, type SkillFileDiff, type SkillPlan } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Fold } from "../kit/Fold";
import { Toggle } from "../kit/Form";
import { Loaded, ProblemNotice } from "../kit/States";
import { useAction } from "../state/queries";
import { toast } from "../state/toasts";
import { capitalise, count } from "../text/format";
import { languageOf } from "../text/highlight";
import { Ticks } from "../text/Ticks";
import { Findings, isUnsafe } from "./parts";
import { originLabel } from "./labels";

interface Props {
  title: string;
  ask: () => Promise<SkillPlan>;
  onClose: () => void;
  /** Gets the name of the first skill that was installed. */
  onDone?: (skill: string) => void;
}

export function PlanDialog({ title, ask, ...rest }: Props) {
  // Its key is its own, so that no change to the skills fetches it again behind the reader's back.
  const query = useQuery<SkillPlan, Problem>({ queryKey: ["plan", useId()], queryFn: ask, gcTime: 0 });
  return (
    <Dialog title={title} testId="skill-plan" look="roomy" onClose={rest.onClose}>
      <Loaded query={query} waiting="Fetching and scanning">
        {(plan) => <Choices key={plan.id} plan={plan} {...rest} />}
      </Loaded>
    </Dialog>
  );
}

function Choices({ plan, onClose, onDone }: { plan: SkillPlan } & Pick<Props, "onClose" | "onDone">) {
  const open = plan.changes.filter(({ action, problem }) => action !== "none" || problem);
  const [only, setOnly] = useState(open.filter(({ suggested }) => suggested).map(({ id }) => id));
  const [force, setForce] = useState(false);
  const chosen = open.filter(({ id }) => only.includes(id));
  const unsafe = chosen.some(({ findings }) => isUnsafe(findings));
  const applying = useAction(async () => {
    const changes = (await call("skills.apply", { plan: plan.id, only, force })).changes;
    const done = changes.filter((change) => change.done);
    const failed = changes.find(({ id, problem }) => problem && only.includes(id));
    const made = `${count(done.length, "change")} made.`;
    toast(
      failed?.problem
        ? { message: `${made} ${failed.id} failed. ${failed.problem.message}`, hint: failed.problem.hint }
        : { message: made },
    );
    const skill = done.find(({ is_setting: isSetting }) => !isSetting);
    if (skill) onDone?.(skill.id);
    onClose();
  });
  const [first] = chosen;
  const effect =
    chosen.length === 1 && first && !first.is_setting
      ? `${first.action === "add" ? "Install" : "Replace"} ${first.id}`
      : `Make ${count(chosen.length, "change")}`;
  const current = plan.changes.length - open.length;
  return (
    <>
      <ul className="skill-changes">
        {open.map((change) => (
          <Change
            key={change.id}
            change={change}
            checked={only.includes(change.id)}
            onChange={(checked) => setOnly(checked ? [...only, change.id] : only.filter((id) => id !== change.id))}
          />
        ))}
      </ul>
      {open.length === 0 && <p className="soft">There is nothing to change.</p>}
      {[...(current > 0 ? [`${current} up to date already.`] : []), ...plan.notes].map((note) => (
        <p key={note} className="small muted">
          <Ticks text={note} />
        </p>
      ))}
      <div className="stack skill-decision">
        <ProblemNotice problem={applying.error} />
        {unsafe && (
          <Toggle
            label="I have read the critical findings, and trust it"
            testId="plan-force"
            checked={force}
            onChange={setForce}
          />
        )}
        <div className="row actions">
          <Button look="large" onClick={onClose}>
            {open.length === 0 ? "Close" : "Cancel"}
          </Button>
          {open.length > 0 && (
            <Button
              look="primary"
              data-testid="plan-apply"
              busy={applying.isPending}
              disabled={chosen.length === 0 || (unsafe && !force)}
              onClick={() => applying.mutate()}
            >
              <span className="clip">{effect}</span>
            </Button>
          )}
        </div>
      </div>
    </>
  );
}

function Change({ change, ...state }: { change: SkillChange; checked: boolean; onChange: (checked: boolean) => void }) {
  const { id, action, files, origin, problem } = change;
  const verb = action === "replace" ? "Replace" : change.is_setting ? "Set" : "Add";
  return (
    <li className="stack" data-testid="skill-change" data-id={id}>
      <Toggle
        label={problem ? id : `${verb} ${id}`}
        about={change.summary}
        testId="plan-choice"
        disabled={problem !== null}
        {...state}
      />
      <div className="stack skill-change">
        {origin && <p className="small muted">From {originLabel(origin)}</p>}
        {change.cautions.map((caution) => (
          <p key={caution} className="small soft">
            <Ticks text={caution} />
          </p>
        ))}
        <ProblemNotice problem={problem} />
        <Findings findings={change.findings} />
        {action === "replace" && <Files files={files} />}
        {action === "add" && files.length > 0 && (
          <Fold label={`Read its ${count(files.length, "file")}`} testId="plan-files">
            <Files files={files} />
          </Fold>
        )}
      </div>
    </li>
  );
}

/** Past this, each file is drawn only when it is opened. */
const MOST_OPEN = 50_000;

function Files({ files }: { files: SkillFileDiff[] }) {
  const folded = files.reduce((sum, { patch }) => sum + (patch?.length ?? 0), 0) > MOST_OPEN;
  return files.map((file) => {
    const label = (
      <span className="clip small soft">
        {capitalise(file.status)} <code>{file.path}</code>
      </span>
    );
    return folded ? (
      <Fold key={file.path} label={label}>
        <Patch file={file} />
      </Fold>
    ) : (
      <div key={file.path}>
        {label}
        <Patch file={file} />
      </div>
    );
  });
}

function Patch({ file: { path, patch } }: { file: SkillFileDiff }) {
  const hunks = useMemo(() => readHunks(patch ?? "", languageOf(path)), [patch, path]);
  if (patch === null) return <p className="small muted">It is binary, or too long to show.</p>;
  return (
    <div className="excerpt skill-patch" data-testid="skill-patch">
      {hunks.map((hunk) => (
        <div key={hunk.index}>
          {hunk.lines.map((line, index) => (
            <CodeLine key={index} line={line} />
          ))}
        </div>
      ))}
    </div>
  );
}
