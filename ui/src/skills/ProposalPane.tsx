// A skill that the workshop has made from a run.

import { GitPullRequest } from "lucide-react";
import { call, type SkillProposal } from "../host";
import { Button } from "../kit/Button";
import { Menu, MenuItem } from "../kit/Menu";
import { ProblemNotice } from "../kit/States";
import { acceptRun, useLive } from "../state/live";
import { openRun } from "../state/nav";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { reveal } from "../text/reveal";
import { Findings, Part, Status } from "./parts";
import { proposalStanding } from "./labels";

export function ProposalPane({ proposal, onApproved }: { proposal: SkillProposal; onApproved: () => void }) {
  const deciding = useAction(async (approve: boolean) => {
    await call("skills.decide", { proposal: proposal.id, approve });
    if (approve) onApproved();
  });
  const safe = proposal.state !== "quarantined";
  return (
    <section className="pane" data-testid="proposal" data-state={proposal.state}>
      <header className="bar wide">
        <Status {...proposalStanding(proposal)} />
        <span className="clip small muted">
          From {proposal.from_correction ? "your words" : "the agent"} in run {proposal.run}
        </span>
      </header>
      <div className="scroll" tabIndex={0}>
        <div className="stack skill">
          <div>
            <h1>{proposal.name}</h1>
            <p className="soft">{reveal(proposal.description)}</p>
          </div>
          <Findings findings={proposal.findings} />
          <Part title="Instructions">
            {/* As it is written, since Markdown can hide text from its reader. */}
            <pre className="code-block skill-command">{proposal.body.split("\n").map(reveal).join("\n")}</pre>
          </Part>
        </div>
      </div>
      <footer className="foot stack">
        <ProblemNotice problem={deciding.error} />
        <div className="row wrap actions">
          <Button
            look="large"
            data-testid="proposal-reject"
            disabled={deciding.isPending}
            onClick={() => deciding.mutate(false)}
          >
            Reject
          </Button>
          {safe && <AddToRun proposal={proposal} />}
          {safe && (
            <Button
              look="primary"
              data-testid="proposal-approve"
              busy={deciding.isPending}
              onClick={() => deciding.mutate(true)}
            >
              Use in later runs
            </Button>
          )}
        </div>
      </footer>
    </section>
  );
}

export function AddToRun({ proposal }: { proposal: SkillProposal }) {
  const waiting = useLive((live) => live.runs).filter(
    ({ repo, state, worktree, follow_up: pull }) =>
      repo === proposal.repo && worktree && (state === "needs_you" || (state === "in_review" && pull)),
  );
  const adding = useAction((run: string) =>
    call("skills.add_to_run", { proposal: proposal.id, run }).then((changed) => {
      acceptRun(changed);
      openRun(changed);
    }, toastProblem),
  );
  const trigger = (
    <Button
      look="large"
      icon={<GitPullRequest />}
      title={waiting.length === 0 ? "It needs a run in this repository that waits for you or is in review" : undefined}
      data-testid="proposal-add"
      busy={adding.isPending}
      disabled={waiting.length === 0}
    >
      Add to a change…
    </Button>
  );
  return (
    <Menu trigger={trigger}>
      {waiting.map(({ id, title }) => (
        <MenuItem key={id} label={title} note={id} onSelect={() => adding.mutate(id)} />
      ))}
    </Menu>
  );
}
