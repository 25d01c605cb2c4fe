// Long work that is not a run: how far it has got, and the way to cancel it.

import { AppWindow, X } from "lucide-react";
import { call, type JobKind, type JobView, type Problem } from "../host";
import { Button, IconButton, Spinner } from "../kit/Button";
import { useSettled } from "../kit/time";
import { useCall } from "../state/queries";
import { toastProblem } from "../state/toasts";

/** A job that ends sooner is not worth a flicker. */
const NOTICEABLE_MS = 1200;

const useJobs = () => useCall("jobs.list", {}).data ?? [];

export const useJob = (kind: JobKind, subject?: string) =>
  useJobs().findLast((job) => job.kind === kind && job.subject === (subject ?? job.subject));

export function cancelJob({ id }: JobView): void {
  call("jobs.cancel", { job: id }).catch((problem: Problem) => problem.code !== "no_job" && toastProblem(problem));
}

/** Stands beside the control that started the job. */
export function CancelJob({ kind, subject }: { kind: JobKind; subject?: string }) {
  const job = useJob(kind, subject);
  return (
    job && (
      <Button data-testid="cancel-job" onClick={() => cancelJob(job)}>
        Cancel
      </Button>
    )
  );
}

export function Jobs() {
  return (
    <ul className="jobs" aria-label="Under way">
      {useJobs().map((job) => (
        <Job key={job.id} job={job} />
      ))}
    </ul>
  );
}

function Job({ job }: { job: JobView }) {
  const { kind, label, progress, percent } = job;
  if (!useSettled(NOTICEABLE_MS)) return null;
  return (
    <li className="job small" title={label} data-testid="job" data-kind={kind}>
      {kind === "preview" ? <AppWindow /> : <Spinner />}
      <div className="grow unfolded">
        <p className="clip">{label}</p>
        {progress && <p className="muted figures">{progress}</p>}
        {percent !== null && (
          <div className="meter-track" data-tone="blue" aria-hidden>
            <i style={{ width: `${percent}%` }} />
          </div>
        )}
      </div>
      <IconButton
        label={`${kind === "preview" ? "Stop" : "Cancel"}: ${label}`}
        icon={<X />}
        onClick={() => cancelJob(job)}
      />
    </li>
  );
}
