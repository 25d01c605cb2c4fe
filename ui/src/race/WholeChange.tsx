// An attempt's diff, for reading only. Large files, and those past the first few, open on request.

import { useMemo, useState } from "react";
import { CodeLine } from "../diff/CodeLine";
import { Counts } from "../diff/Counts";
import { readHunks } from "../diff/patch";
import type { FileChange } from "../host";
import { Button } from "../kit/Button";
import { Loaded } from "../kit/States";
import { useCall } from "../state/queries";
import { count } from "../text/format";
import { languageOf } from "../text/highlight";
import { reveal } from "../text/reveal";

const FILES_AT_A_TIME = 20;
const LINES_AT_A_TIME = 300;

export function WholeChange({ run, tree }: { run: string; tree: string }) {
  const [most, setMost] = useState(FILES_AT_A_TIME);
  return (
    <Loaded query={useCall("runs.changes", { run, to: tree })} waiting="Reading the change" className="padded">
      {({ files, generated }) => (
        <>
          {files.slice(0, most).map((file) => (
            <File key={file.path} run={run} tree={tree} file={file} generated={generated.includes(file.path)} />
          ))}
          {files.length > most && (
            <Button className="side-more" onClick={() => setMost(most + FILES_AT_A_TIME)}>
              {count(files.length - most, "more file")}
            </Button>
          )}
        </>
      )}
    </Loaded>
  );
}

function File({ run, tree, file, generated }: { run: string; tree: string; file: FileChange; generated: boolean }) {
  const size = file.additions + file.deletions;
  const [most, setMost] = useState(generated || size > LINES_AT_A_TIME ? 0 : LINES_AT_A_TIME);
  const enabled = most > 0 && !file.binary;
  const query = useCall("runs.file_patch", { run, tree, path: file.path }, { enabled });
  const patch = query.data?.patch;
  const lines = useMemo(
    () => readHunks(patch ?? "", languageOf(file.path)).flatMap((hunk) => hunk.lines),
    [patch, file.path],
  );
  const left = most === 0 ? size : lines.length - most;
  return (
    <div className="side-file">
      <div className="row">
        <code className="grow clip">{reveal(file.path)}</code>
        <Counts file={file} />
      </div>
      {(file.binary || patch === null) && (
        <p className="small muted side-note">{file.binary ? "A binary file." : "It is too large to show."}</p>
      )}
      {enabled && (
        <Loaded query={query} waiting="Reading the change" className="omission">
          {() => lines.slice(0, most).map((line, index) => <CodeLine key={index} line={line} side="right" />)}
        </Loaded>
      )}
      {left > 0 && (
        <Button className="side-more" onClick={() => setMost(most + LINES_AT_A_TIME)}>
          {count(left, most === 0 ? "changed line" : "more line")}
        </Button>
      )}
    </div>
  );
}
