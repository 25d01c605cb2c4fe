// What can be done with a link to GitHub.

import { call } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { ProblemNotice } from "../kit/States";
import { useSettled } from "../kit/time";
import { AgentPicker } from "../settings/AgentPicker";
import { cloneRepo } from "../settings/Repos";
import { Options } from "../start/Options";
import { showStarted, useStart } from "../start/useStart";
import { useLive } from "../state/live";
import { closeOverlay, go, openIssue, openRun } from "../state/nav";
import { useAction, useCall } from "../state/queries";
import { Link } from "../text/Link";
import type { GitHubLink } from "./parse";

/** A window that comes to the front must not take a click that was meant for another. */
const READING_MS = 700;

const ABOUT = {
  issue: "An agent writes a failing test and the fix. Nothing is pushed until you approve.",
  pull: "Verifying runs its tests with and without its change, and needs no agent. Following up is for your own.",
  repo: "Darn clones it, and lists its issues.",
};

export function Offer({ link, fromOutside }: { link: GitHubLink; fromOutside: boolean }) {
  const { kind, name, number, url } = link;
  const repo = useLive(({ repos }) => repos.find(({ id }) => id === link.repo));
  const run = useLive(({ runs }) =>
    runs.find((one) => one.repo === link.repo && (kind === "pull" ? one.pr_number : one.issue) === number),
  );
  // Only a repository that the user has added is asked anything before they choose.
  const issue = useCall(
    "issues.show",
    { repo: link.repo, number, refresh: false, cached: true },
    { enabled: repo !== undefined && kind === "issue" },
  );
  const start = useStart(repo?.id, "fix");
  const starting = useAction(async (work: "fix" | "review" | "verify") => {
    if (work === "fix") return start.fix({ references: [url] });
    const pull = { repo: repo?.id, pull: url, machine: start.machine.param };
    showStarted(
      await (work === "verify" ? call("runs.verify", pull) : call("runs.review", { ...start.params(), ...pull })),
    );
  });
  const held = (!useSettled(READING_MS) && fromOutside) || starting.isPending;
  const primary = (label: string, onClick: () => void) => (
    <Button look="primary" autoFocus={!fromOutside} data-testid="offer-start" disabled={held} onClick={onClick}>
      {label}
    </Button>
  );
  const other = (label: string, testId: string, onClick: () => void) => (
    <Button look="large" data-testid={testId} disabled={held} onClick={onClick}>
      {label}
    </Button>
  );
  const clone = () => {
    closeOverlay();
    void cloneRepo(url).catch(() => undefined);
  };
  const going = run && run.lane !== "done" && run.state !== "failed" ? run : undefined;
  return (
    <Dialog title={kind === "repo" ? name : `${name} #${number}`} testId="offer" look="roomy" onClose={closeOverlay}>
      {/* It takes the focus, so that no key which was on its way elsewhere presses a button. */}
      <div tabIndex={fromOutside ? 0 : undefined} className="offer-text">
        {issue.data && <p className="medium">{issue.data.title}</p>}
        <p className="small muted">{fromOutside ? url : <Link href={url}>{url}</Link>}</p>
        <p className="soft">
          {fromOutside && "A link opened this, and nothing has started. "}
          {going
            ? `It has a run already: ${going.blocker}.`
            : kind === "repo" && repo
              ? "You have added it."
              : ABOUT[kind]}
        </p>
      </div>
      <ProblemNotice problem={starting.error ?? issue.error} />
      <div className="row wrap start-row">
        {kind !== "repo" && !going && <AgentPicker choice={start.agent} />}
        {kind === "issue" && !going && <Options start={start} />}
        <span className="grow" />
        {kind === "issue" && repo && other("Read it first", "offer-read", () => openIssue(repo.id, number))}
        {kind === "pull" && !going && other("Follow up", "offer-follow", () => starting.mutate("fix"))}
        {kind === "pull" && other("Review", "offer-review", () => starting.mutate("review"))}
        {going
          ? primary("Open its run", () => openRun(going))
          : kind === "issue"
            ? primary(`Fix #${number}`, () => starting.mutate("fix"))
            : kind === "pull"
              ? primary(`Verify #${number}`, () => starting.mutate("verify"))
              : repo
                ? primary("See its issues", () => go({ kind: "issues", repo: repo.id }))
                : primary("Clone it", clone)}
      </div>
    </Dialog>
  );
}
