// What a run's skills need of the user. None of it holds the run up.

import { Layers } from "lucide-react";
import { useState } from "react";
import { call, type RunView } from "../host";
import { Button } from "../kit/Button";
import { useDraft } from "../state/drafts";
import { go } from "../state/nav";
import { toast } from "../state/toasts";
import { count } from "../text/format";
import { Ticks } from "../text/Ticks";
import { PlanDialog } from "./PlanDialog";
import { useRunSkills } from "./RunSkills";

export function SkillNotices({ run }: { run: RunView }) {
  const skills = useRunSkills(run).data;
  const [syncing, setSyncing] = useState(false);
  const [hidden, hide] = useDraft(`${run.id}/skill-notices`);
  if (!skills || run.lane === "done") return null;

  // The Skills screen shows this machine's.
  const open = (skill: string) => () =>
    run.machine === null
      ? go({ kind: "skills", repo: run.repo, skill })
      : toast({
          message: `That skill is on ${run.machine}.`,
          hint: `See \`darn --machine ${run.machine} skills --help\`.`,
        });
  const [untrusted] = skills.untrusted;
  const [proposal, ...others] = skills.proposals.filter(({ state }) => state !== "approved");
  const notices = [
    skills.mismatches.length > 0 && {
      id: "lock",
      text: `The skills do not match the lock file: ${skills.mismatches.join(" ")}`,
      action: "Sync…",
      act: () => setSyncing(true),
    },
    untrusted !== undefined && {
      id: "consent",
      text: `The repository's skill \`${untrusted}\` gets none of your variables without your consent.`,
      action: "Review",
      act: open(untrusted),
    },
    proposal !== undefined && {
      id: "proposal",
      text: `The workshop proposes the skill \`${proposal.name}\`${others.length > 0 ? ` and ${count(others.length, "other")}` : ""}.`,
      action: "Review",
      act: open(proposal.id),
    },
  ].filter((notice) => notice !== false);
  return (
    <>
      {notices
        .filter(({ text }) => !hidden?.includes(text))
        // One at a time, so that the run's own question stays in view.
        .slice(0, 1)
        .map(({ id, text, action, act }) => (
          <div key={id} className="notice skill-notice" data-tone="amber" role="status" data-testid={`skill-${id}`}>
            <Layers />
            <span className="grow clip" title={text.replaceAll("`", "")}>
              <Ticks text={text} />
            </span>
            <Button look="ghost" onClick={() => hide(`${hidden ?? ""}${text}`)}>
              Not now
            </Button>
            <Button data-testid={`skill-${id}-open`} onClick={act}>
              {action}
            </Button>
          </div>
        ))}
      {syncing && (
        <PlanDialog
          title="Sync with the lock file"
          ask={() => call("skills.plan_sync", { run: run.id })}
          onClose={() => setSyncing(false)}
        />
      )}
    </>
  );
}
