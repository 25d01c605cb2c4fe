import { call, type Params } from "../host";
import { acceptRun } from "../state/live";
import { openRun } from "../state/nav";

/** Starts the runs and shows the first. */
export async function startFix(params: Params<"runs.fix">): Promise<void> {
  const runs = await call("runs.fix", params);
  runs.forEach(acceptRun);
  if (runs[0]) openRun(runs[0], "run");
}

/** The number in a link to one of this repository's issues. A repository's id is `host/owner/name`. */
export function linkedIssue(text: string, repo: string): number | undefined {
  const link = /^https?:\/\/(?:www\.)?([^/]+\/[^/]+\/[^/]+)\/issues\/(\d+)(?:[/?#].*)?$/i.exec(text.trim());
  return link?.[1]?.toLowerCase() === repo ? Number(link[2]) : undefined;
}
