// What the user may do to a change that waits, short of approving it.

import { call, type Finding, type Method, type Params, type Result, type RunView } from "../host";
import { awaitsApproval } from "../run/facts";
import { acceptRun } from "../state/live";
import { toastProblem } from "../state/toasts";

type RunMethod = { [M in Method]: Result<M> extends RunView ? M : never }[Method];

export function send<M extends RunMethod>(method: M, params: Params<M>): void {
  call(method, params).then(acceptRun, toastProblem);
}

/** Its proof can be taken again, with another split or hunk by hunk. */
export function canReprove(run: RunView): boolean {
  return run.proof !== null && (awaitsApproval(run) || (run.kind === "verify" && run.state === "done"));
}

export function canCheckHunks(run: RunView): boolean {
  const verdict = run.proof?.verdict;
  return canReprove(run) && (verdict === "proven" || verdict === "weak") && run.hunks.length === 0;
}

export function canRepair(run: RunView): boolean {
  return (awaitsApproval(run) || run.state === "done") && run.commit === null && run.worktree !== null;
}

export const stands = ({ outcome, dismissed }: Finding) => outcome === "reported" && !dismissed;

export function repair(run: RunView, findings: Finding[]): void {
  send("runs.repair_findings", { run: run.id, findings: findings.map(({ id }) => id) });
}
