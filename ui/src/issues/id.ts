import type { IssueId } from "../host";

/** As a text refers to the issue: `#12`, or `SHOP-123` for a tracker's key. */
export const mention = (id: IssueId) => (typeof id === "number" ? `#${id}` : id);

/** Names an issue among those of all repositories. The chosen issue is stored in this form. */
export const issueKey = (repo: string, id: IssueId) => `${repo}#${id}`;

export function parseIssueKey(key: string): { repo: string; id: IssueId } | undefined {
  const [, repo, id] = /^(.*)#(.+)$/.exec(key) ?? [];
  if (repo === undefined || id === undefined) return undefined;
  return { repo, id: /^\d+$/.test(id) ? Number(id) : id };
}
