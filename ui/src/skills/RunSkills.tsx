import { call, type RunView } from "../host";
import { Button } from "../kit/Button";
import { Fold } from "../kit/Fold";
import { Loaded, ProblemNotice } from "../kit/States";
import { isBusy } from "../run/facts";
import { go } from "../state/nav";
import { useAction, useCall } from "../state/queries";
import { count } from "../text/format";
import { Ticks } from "../text/Ticks";
import { SOURCES, totalCostLabel } from "./labels";

const MOST_SHOWN = 100;

export const useRunSkills = (run: RunView) =>
  useCall(
    "skills.of_run",
    { run: run.id },
    { enabled: run.kind !== "verify", version: [run.agent, run.stage, run.state], placeholderData: (last) => last },
  );

export function RunSkills({ run }: { run: RunView }) {
  const query = useRunSkills(run);
  const refresh = useAction(() => call("skills.of_run", { run: run.id, refresh: true }));
  return (
    <Loaded query={query} waiting="Reading the run's skills">
      {({ skills, left_out: leftOut }) => (
        <div className="stack" data-testid="run-skills">
          <ul className="run-skills">
            {skills.slice(0, MOST_SHOWN).map((skill) => (
              <li key={skill.name} className="row">
                <span className="clip medium">{skill.name}</span>
                <span className="grow clip small muted">{skill.description}</span>
                <span className="fixed small muted">{SOURCES[skill.source]}</span>
              </li>
            ))}
          </ul>
          {leftOut.length > 0 && (
            <Fold label={`${leftOut.length} left out`} testId="left-out">
              {leftOut.slice(0, MOST_SHOWN).map(({ name, reasons }, index) => (
                <p key={index} className="small soft">
                  <b>{name}</b> <Ticks text={reasons.join(" ")} />
                </p>
              ))}
            </Fold>
          )}
          <div className="row wrap">
            <span className="grow small muted">
              {count(skills.length, "skill")}: {totalCostLabel(skills)}.
            </span>
            {run.worktree && !isBusy(run) && (
              <Button look="ghost" busy={refresh.isPending} onClick={() => refresh.mutate()}>
                Take them again
              </Button>
            )}
            <Button onClick={() => go({ kind: "skills", repo: run.repo })}>Manage skills</Button>
          </div>
          <ProblemNotice problem={refresh.error} />
        </div>
      )}
    </Loaded>
  );
}
