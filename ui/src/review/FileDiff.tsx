import { ChevronRight } from "lucide-react";
import { memo, type ReactNode, useMemo, useState } from "react";
import type { FileChange } from "../host";
import { Button } from "../kit/Button";
import { Boundary, Loaded } from "../kit/States";
import { useCall } from "../state/queries";
import { count } from "../text/format";
import { languageOf } from "../text/highlight";
import { diffLines, reveal } from "./patch";

/** A larger change loads only when the user asks. */
export const LARGE_LINES = 1000;
const PAGE_LINES = 1500;
const LONGEST_PIECE = 5000;

export function Counts({ file }: { file: Pick<FileChange, "additions" | "deletions"> }) {
  return (
    <span className="counts small figures">
      {file.additions > 0 && (
        <span className="toned" data-tone="green">
          +{file.additions}
        </span>
      )}
      {file.deletions > 0 && (
        <span className="toned" data-tone="red">
          −{file.deletions}
        </span>
      )}
    </span>
  );
}

function tags({ status, old_path: from, old_mode: oldMode, new_mode: newMode }: FileChange): string[] {
  return [
    status === "added" && "New",
    status === "deleted" && "Deleted",
    from && `Renamed from ${reveal(from)}`,
    oldMode && newMode && oldMode !== newMode && `Mode ${oldMode} → ${newMode}`,
    !oldMode && newMode === "100755" && "Executable",
    newMode === "120000" && "Symbolic link",
    newMode === "160000" && "Submodule",
  ].filter((tag): tag is string => Boolean(tag));
}

interface Source {
  run: string;
  tree: string;
  file: FileChange;
}

interface Props extends Source {
  /** It went into the red tree. */
  testSide: boolean;
  open: boolean;
  viewed: boolean;
  onFold: () => void;
  onViewed: () => void;
}

export function FileDiff({ testSide, open, viewed, onFold, onViewed, ...source }: Props) {
  const { file } = source;
  return (
    <section className="file" data-testid="diff-file" data-path={file.path}>
      <header className="row">
        <button type="button" className="row" aria-expanded={open} title={file.path} onClick={onFold}>
          <ChevronRight className="chevron muted" />
          <code className="clip">{reveal(file.path)}</code>
        </button>
        {tags(file).map((tag) => (
          <span key={tag} className="tag">
            {tag}
          </span>
        ))}
        {testSide && (
          <span className="tag" title="Darn also ran this file's tests without the fix">
            Test side
          </span>
        )}
        <span className="grow" />
        <Counts file={file} />
        <label className="row fixed small soft">
          Viewed
          <input type="checkbox" data-testid="viewed" checked={viewed} onChange={onViewed} />
        </label>
      </header>
      {open && (
        <Boundary>
          <Body {...source} />
        </Boundary>
      )}
    </section>
  );
}

const Omission = ({ children }: { children: ReactNode }) => <div className="omission row small muted">{children}</div>;

function Body({ run, tree, file }: Source) {
  const size = file.additions + file.deletions;
  const [wanted, setWanted] = useState(size <= LARGE_LINES);
  const query = useCall("runs.file_patch", { run, tree, path: file.path }, { enabled: wanted && !file.binary });
  if (file.binary) return <Omission>This is a binary file, so its contents are not shown.</Omission>;
  if (!wanted && !query.data) {
    return (
      <Omission>
        This large change of {count(size, "line")} is not shown yet.
        <Button onClick={() => setWanted(true)}>Show it</Button>
      </Omission>
    );
  }
  return (
    <div style={query.isPending ? { minHeight: Math.min(size, LARGE_LINES) * 20 } : undefined}>
      <Loaded query={query} waiting="Reading the change" className="omission">
        {({ patch }) =>
          patch === null ? (
            <Omission>
              <span>
                This change is too large to show. <code>darn diff {run}</code> prints it.
              </span>
            </Omission>
          ) : (
            <Lines patch={patch} path={file.path} />
          )
        }
      </Loaded>
    </div>
  );
}

const Lines = memo(function Lines({ patch, path }: { patch: string; path: string }) {
  const lines = useMemo(() => diffLines(patch, languageOf(path)), [patch, path]);
  const [most, setMost] = useState(PAGE_LINES);
  if (lines.length === 0) return <Omission>No line of this file changes.</Omission>;
  return (
    <>
      {lines.slice(0, most).map(({ kind, before, after, pieces }, index) => (
        <div key={index} className={`line ${kind}`}>
          <i data-number={before} />
          <i data-number={after} />
          <span>
            {pieces.map(({ text, className, changed }, at) => (
              <span key={at} className={changed ? `${className} changed` : className}>
                {reveal(text.slice(0, LONGEST_PIECE))}
                {text.length > LONGEST_PIECE && (
                  <b> … {count(text.length - LONGEST_PIECE, "more character")} not shown</b>
                )}
              </span>
            ))}
          </span>
        </div>
      ))}
      {lines.length > most && (
        <Omission>
          {count(lines.length - most, "more line")} not shown yet.
          <Button onClick={() => setMost(most + PAGE_LINES)}>Show more</Button>
        </Omission>
      )}
    </>
  );
});
