const BARE = /^\d+$/;
const NAMED = /#\d+|\/\d+(?:[/?#]|$)/;

/** Picks the references out of pasted text. The supervisor judges each; this only tells them from the words around. */
export function findReferences(text: string): string[] {
  const found = text.split(/\r?\n/).flatMap((line) => {
    const words = line
      .replace(/^\s*(?:\d+[.)]|[-*•])\s+/, "")
      .replace(/\[[^\][]*\]\(([^()\s]+)\)/g, " $1 ")
      .replace(/\bPR\s*#?(?=\d)/gi, "PR#")
      .split(/[\s,;]+/)
      .map((word) => word.replace(/^[<("'`]{1,4}|[>)"'`.:!?]{1,4}$/g, ""))
      .filter(Boolean);
    // Among other words, a bare number is more likely a count or a version.
    const isList = words.every((word) => BARE.test(word) || NAMED.test(word) || word === "and");
    return words.filter((word) => NAMED.test(word) || (isList && BARE.test(word)));
  });
  return [...new Set(found.map((word) => (BARE.test(word) ? `#${word}` : word)))];
}
