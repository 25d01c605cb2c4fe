// Links to GitHub and to Darn. They come from anywhere, so reading one does nothing.

export interface GitHubLink {
  kind: "issue" | "pull" | "repo";
  /** As a repository's id is written: `host/owner/name`, in lower case. */
  repo: string;
  host: string;
  /** `owner/name`. */
  name: string;
  /** 0 for a repository. */
  number: number;
  url: string;
}

const LINK =
  /^(https?|darn):\/\/(?:www\.)?([a-z\d.-]+(?::\d+)?)\/([\w.-]+\/[\w.-]+?)(?:\.git)?(?:\/(issues|pull)\/([1-9]\d{0,9})(?:\/[\w/.-]*)?)?\/?(?:[?#]\S*)?$/i;

/** Any site has addresses of two parts, so one counts as a repository's only on `hosts` and github.com. */
export function parseLink(text: string, hosts: string[] = []): GitHubLink | undefined {
  const [, scheme, typedHost, name, area, number] = LINK.exec(text.trim()) ?? [];
  const host = typedHost?.toLowerCase();
  if (!host || !name || (!area && host !== "github.com" && !hosts.includes(host))) return undefined;
  const kind = !area ? "repo" : area.toLowerCase() === "pull" ? "pull" : "issue";
  const path = area ? `${name}/${area.toLowerCase()}/${number}` : name;
  const url = `${scheme?.toLowerCase() === "http" ? "http" : "https"}://${host}/${path}`;
  return { kind, repo: `${host}/${name.toLowerCase()}`, host, name, number: Number(number ?? 0), url };
}

/** The links among other words, each once. */
export function findLinks(text: string, hosts: string[] = []): GitHubLink[] {
  const words = text.match(/(?:https?|darn):\/\/[^\s<>()[\]"'`]+/gi) ?? [];
  const links = words.flatMap((word) => parseLink(word.replace(/[.,;:!?]{1,4}$/, ""), hosts) ?? []);
  return [...new Map(links.map((link) => [link.url, link])).values()];
}

/** The id in `darn://run/ID`. */
export const linkedRun = (text: string) =>
  /^darn:\/\/runs?\/([a-z\d]{1,32}(?:@[\w-]{1,32})?)\/?$/i.exec(text.trim())?.[1]?.toLowerCase();
