/** Joins the lines of each paragraph, since the window shows a line break as GitHub shows one in a comment. */
export function unwrapped(markdown: string): string {
  const lines: string[] = [];
  let fenced = false;
  for (const line of markdown.split("\n")) {
    const last = lines.at(-1) ?? "";
    const goesOn = /^\s*(?:[\p{L}("']|`[^`])/u.test(line) && /^ {0,3}(?:[\p{L}\d("'*-]|`[^`]).*[^\s\\|-]$/u.test(last);
    if (!fenced && goesOn) lines[lines.length - 1] = `${last} ${line.trim()}`;
    else lines.push(line);
    if (/^\s*(?:```|~~~)/.test(line)) fenced = !fenced;
  }
  return lines.join("\n");
}
