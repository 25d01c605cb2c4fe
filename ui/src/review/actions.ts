// Sends a command about a run, and shows the run as it then is.

import { call, type Finding, type Method, type Params, type Result, type RunView } from "../host";
import { acceptRun } from "../state/live";
import { toastProblem } from "../state/toasts";

type RunMethod = { [M in Method]: Result<M> extends RunView ? M : never }[Method];

export function send<M extends RunMethod>(method: M, params: Params<M>): void {
  call(method, params).then(acceptRun, toastProblem);
}

export const stands = ({ outcome, dismissed }: Finding) => outcome === "reported" && !dismissed;

export function repair(run: RunView, findings: Finding[]): void {
  send("runs.repair_findings", { run: run.id, findings: findings.map(({ id }) => id) });
}
