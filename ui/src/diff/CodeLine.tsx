import { memo } from "react";
import { count } from "../text/format";
import { reveal } from "../text/reveal";
import type { Line } from "./patch";
import { stretchesOf } from "./search";
import { mark } from "./marks";

const LONGEST_LINE = 5000;

interface Props {
  line: Line;
  /** Draws one side's number only. */
  side?: "left" | "right";
  hunk?: number;
  /** `cursor` is the end of the selection that moves, and `noted` a line that a note is about. */
  state?: "cursor" | "selected" | "noted";
  pattern?: RegExp;
  takesComment?: boolean;
}

export const CodeLine = memo(function CodeLine({ line, side, hunk, state, pattern, takesComment }: Props) {
  const [before, after] = [side === "right" ? undefined : line.before, side === "left" ? undefined : line.after];
  const cut = line.text.length - LONGEST_LINE;
  const shown = cut > 0 ? [{ text: line.text.slice(0, LONGEST_LINE), className: "" }] : line.pieces;
  const pieces = pattern ? mark(shown, stretchesOf(line.text.slice(0, LONGEST_LINE), pattern), "found") : shown;
  return (
    <div
      className={["line", line.kind, side, state, takesComment && "takes-comment"].filter(Boolean).join(" ")}
      data-before={before}
      data-after={after}
      data-hunk={hunk}
      data-cursor={state === "cursor" || undefined}
    >
      {side !== "right" && <i data-number={before} />}
      {side !== "left" && <i data-number={after} />}
      <span>
        {pieces.map(({ text, className, changed, found }, at) => (
          <span key={at} className={[className, changed && "changed", found && "found"].filter(Boolean).join(" ")}>
            {reveal(text)}
          </span>
        ))}
        {cut > 0 && <small>… {count(cut, "more character")} not shown</small>}
        {line.unended && <small>No newline at the end</small>}
      </span>
    </div>
  );
});
