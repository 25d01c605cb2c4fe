// Edits a search's text. What the text means is the supervisor's to say.

const TERM = /(?:"(?:\\.|[^"\\])*"?|[^\s"])+/g;

export function qualifier(name: string, value: string): string {
  return `${name}:${/^[^\s,"“”\\]+$/.test(value) ? value : `"${value.replace(/["“”\\]/g, "\\$&")}"`}`;
}

const terms = (query: string): string[] => query.match(TERM) ?? [];
const same = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

export const hasTerm = (query: string, term: string) => terms(query).some((other) => same(other, term));

/** An issue has one author and one milestone, and a list one order, so a second replaces the first. */
export function toggleTerm(query: string, term: string): string {
  const single = /^(?:author|milestone|sort|repo):/i.exec(term)?.[0];
  const others = terms(query).filter(
    (other) => !same(other, term) && !(single && other.toLowerCase().startsWith(single)),
  );
  const next = (hasTerm(query, term) ? others : [...others, term]).join(" ");
  return next && `${next} `;
}
