import type { Line } from "../diff/patch";

const MARKER = /^(<{7}|={7}|>{7}|\|{7})(\s|$)/;
const SIDES: Record<string, string> = { "<": "this PR", "=": "the base" };

/**
 * A hunk from its first changed line to its last. In a conflict's resolution, the markers that it takes out give way
 * to the name of each line's side.
 */
export function essence(lines: Line[], resolves: boolean): (Line & { from?: string })[] {
  const changed = ({ kind }: Line) => kind !== "same";
  let from: string | undefined;
  return lines.slice(lines.findIndex(changed), lines.findLastIndex(changed) + 1).flatMap((line) => {
    if (!resolves || line.kind === "added") return [line];
    if (line.kind === "same" || !MARKER.test(line.text)) return [{ ...line, from }];
    from = SIDES[line.text.charAt(0)];
    return [];
  });
}
