// The user's open pull requests, above a repository's issues.

import { GitPullRequest } from "lucide-react";
import { memo } from "react";
import { call, type PullView } from "../host";
import { Button } from "../kit/Button";
import { Fold } from "../kit/Fold";
import { ProblemNotice } from "../kit/States";
import { isFollowed } from "../run/facts";
import { RunStatus } from "../run/Status";
import { showStarted } from "../start/useStart";
import { useLive } from "../state/live";
import { openRun } from "../state/nav";
import { GITHUB_STALE_MS, useAction, useCall } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { mention } from "./id";

export const Pulls = memo(function Pulls({ repo, quiet }: { repo: string; quiet: boolean }) {
  const followed = useLive(({ runs }) => runs.filter((run) => run.repo === repo && isFollowed(run)).length);
  const pulls = useCall(
    "pulls.list",
    { repo },
    { staleTime: GITHUB_STALE_MS, version: followed, placeholderData: (last) => last },
  );
  // The list of issues already says that GitHub does not answer.
  if (!pulls.data?.length && (quiet || !pulls.error)) return null;
  const label = (
    <>
      Your open pull requests <span className="figures">{pulls.data?.length}</span>
    </>
  );
  return (
    <div className="pulls">
      <Fold label={label} testId="pulls">
        <ProblemNotice problem={pulls.error} tone="amber" />
        {pulls.data?.map((pull) => (
          <Row key={pull.number} repo={repo} pull={pull} />
        ))}
      </Fold>
    </div>
  );
});

function Row({ repo, pull }: { repo: string; pull: PullView }) {
  const run = useLive(({ runs }) =>
    runs.find((one) => one.repo === repo && one.pr_number === pull.number && isFollowed(one)),
  );
  const start = useAction(() =>
    call("runs.fix", { repo, references: [`PR#${pull.number}`] }).then((runs) => showStarted(...runs), toastProblem),
  );
  const facts = [
    `#${pull.number}`,
    pull.draft && "draft",
    pull.closes.length > 0 && `closes ${pull.closes.map(mention).join(", ")}`,
  ];
  return (
    <div className="row pull-row" data-testid={`pull-${pull.number}`}>
      <GitPullRequest className="toned" data-tone={pull.draft ? "grey" : "violet"} />
      <div className="grow">
        <p className="clip medium" title={pull.title}>
          {pull.title}
        </p>
        <div className="row small muted">
          <span className="fixed">{facts.filter(Boolean).join(" · ")}</span>
          {run && <RunStatus run={run} />}
        </div>
      </div>
      <Button
        data-testid={`follow-${pull.number}`}
        busy={start.isPending}
        onClick={() => (run ? openRun(run) : start.mutate())}
      >
        {run ? "Open" : "Follow up"}
      </Button>
    </div>
  );
}
