import { Loaded } from "../kit/States";
import { useMemo } from "react";
import { useCall } from "../state/queries";
import { linesOf } from "../text/bytes";
import { languageOf } from "../text/highlight";
import { CodeLine } from "./CodeLine";
import { Omission } from "./Lines";
import { unchanged } from "./rows";

const AROUND = 3;

/** One line of a file, with the lines around it. */
export function Excerpt({ line, ...file }: { run: string; tree: string; path: string; line: number }) {
  const content = useCall("runs.file", file);
  const base64 = content.data?.base64;
  const lines = useMemo(
    () => unchanged(linesOf(base64 ?? ""), [Math.max(1, line - AROUND), line + AROUND], languageOf(file.path)),
    [base64, line, file.path],
  );
  return (
    <div className="excerpt" data-testid="excerpt">
      <Loaded query={content} waiting="Reading the file" className="omission">
        {() =>
          lines.length === 0 ? (
            <Omission>These lines cannot be shown.</Omission>
          ) : (
            lines.map((one) => (
              <CodeLine key={one.after} line={one} side="right" state={one.after === line ? "selected" : undefined} />
            ))
          )
        }
      </Loaded>
    </div>
  );
}
