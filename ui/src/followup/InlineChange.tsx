// The lines that one item changes, short enough to stand beside the comment that asked for them.

import { Fragment, useMemo, useState } from "react";
import { CodeLine } from "../diff/CodeLine";
import { readHunks } from "../diff/patch";
import type { Sides } from "../diff/view";
import type { FileChange, TreeChange } from "../host";
import { Loaded } from "../kit/States";
import { useCall } from "../state/queries";
import { count } from "../text/format";
import { languageOf } from "../text/highlight";
import { reveal } from "../text/reveal";
import { essence } from "./essence";

const FIRST_FILES = 6;
const FIRST_LINES = 12;
/** A longer change is read in the full diff. */
const MOST_LINES = 400;

interface Props {
  run: string;
  change: TreeChange;
  /** It resolves a conflict, so the lines that it keeps matter as much as those that it changes. */
  resolves: boolean;
  /** The file that the row names already. */
  named: string | null;
}

export function InlineChange({ run, change: { before: from, after: tree }, resolves, named }: Props) {
  const changes = useCall("runs.changes", { run, from, to: tree });
  return (
    <Loaded query={changes} waiting="Reading the change">
      {({ files }) =>
        files.length > 0 && (
          <div className="inline-change" data-testid="inline-change">
            {files.slice(0, FIRST_FILES).map((file) => (
              <Fragment key={file.path}>
                {(files.length > 1 || file.path !== named) && <code className="clip muted">{reveal(file.path)}</code>}
                <FileLines sides={{ run, from, tree }} file={file} resolves={resolves} />
              </Fragment>
            ))}
            {files.length > FIRST_FILES && (
              <p className="small muted">And {count(files.length - FIRST_FILES, "more file")}, in the full diff.</p>
            )}
          </div>
        )
      }
    </Loaded>
  );
}

function FileLines({ sides, file, resolves }: { sides: Sides; file: FileChange; resolves: boolean }) {
  const [all, setAll] = useState(false);
  const size = file.additions + file.deletions;
  const shown = !file.binary && size > 0 && size <= MOST_LINES;
  const query = useCall("runs.file_patch", { ...sides, path: file.path }, { enabled: shown });
  const patch = query.data?.patch;
  const lines = useMemo(
    () => readHunks(patch ?? "", languageOf(file.path)).flatMap((hunk) => essence(hunk.lines, resolves)),
    [patch, file.path, resolves],
  );
  if (!shown || patch === null) {
    return <p className="small muted">{size > 0 ? count(size, "changed line") : "Changed"}: see the full diff.</p>;
  }
  const cut = all || lines.length <= FIRST_LINES + 2 ? 0 : lines.length - FIRST_LINES;
  return (
    <Loaded query={query} waiting="Reading the change" className="omission">
      {() => (
        <>
          {lines.slice(0, lines.length - cut).map((line, index) => (
            <div key={index} data-from={line.from}>
              <CodeLine line={line} side="right" />
            </div>
          ))}
          {cut > 0 && (
            <button type="button" className="small muted" onClick={() => setAll(true)}>
              Show {count(cut, "more line")}
            </button>
          )}
        </>
      )}
    </Loaded>
  );
}
