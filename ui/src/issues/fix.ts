/** The number in a link to one of this repository's issues. A repository's id is `host/owner/name`. */
export function linkedIssue(text: string, repo: string): number | undefined {
  const link = /^https?:\/\/(?:www\.)?([^/]+\/[^/]+\/[^/]+)\/issues\/(\d+)(?:[/?#].*)?$/i.exec(text.trim());
  return link?.[1]?.toLowerCase() === repo ? Number(link[2]) : undefined;
}
