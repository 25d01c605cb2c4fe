import { ChevronRight } from "lucide-react";
import { useMemo, useState } from "react";
import type { FileChange } from "../host";
import { VirtualList } from "../kit/VirtualList";
import { reveal } from "../text/reveal";
import { Counts } from "./Counts";
import { treeRows } from "./tree";

const INDENT_PX = 10;
const DEEPEST = 6;

interface Props {
  files: FileChange[];
  current: number;
  /** One for each file. */
  viewed: boolean[];
  onPick: (index: number) => void;
  onViewed: (index: number) => void;
}

export function FileTree({ files, current, viewed, onPick, onViewed }: Props) {
  const [closed, setClosed] = useState<ReadonlySet<string>>(new Set());
  const rows = useMemo(() => treeRows(files, closed), [files, closed]);
  const toggle = (path: string) => {
    const next = new Set(closed);
    if (!next.delete(path)) next.add(path);
    setClosed(next);
  };
  return (
    <>
      <div className="side-head row small">
        <h3 className="grow">Files</h3>
        <span className="muted figures" data-testid="viewed-count">
          {viewed.filter(Boolean).length.toLocaleString("en")} of {files.length.toLocaleString("en")} viewed
        </span>
      </div>
      <VirtualList
        label="Files"
        items={rows}
        itemKey={(row) => (row.kind === "file" ? row.index : row.path)}
        height={() => 27}
        current={rows.findIndex((row) => row.kind === "file" && row.index === current)}
      >
        {(row) => {
          const style = { paddingLeft: 8 + Math.min(row.depth, DEEPEST) * INDENT_PX };
          return row.kind === "folder" ? (
            <button
              type="button"
              className="tree-row muted"
              style={style}
              title={row.path}
              aria-expanded={!closed.has(row.path)}
              data-testid="folder-row"
              onClick={() => toggle(row.path)}
            >
              <ChevronRight className="chevron" />
              <span className="grow clip">{reveal(row.name)}</span>
              {closed.has(row.path) && <span className="figures">{row.files}</span>}
            </button>
          ) : (
            <div className="tree-row" style={style} aria-current={row.index === current}>
              <input
                type="checkbox"
                tabIndex={-1}
                aria-label={`${row.name} is viewed`}
                checked={viewed[row.index] ?? false}
                onChange={() => onViewed(row.index)}
              />
              <button
                type="button"
                className="row grow"
                title={row.file.path}
                data-testid="file-row"
                data-status={row.file.status}
                onClick={() => onPick(row.index)}
              >
                <span className={`grow clip ${viewed[row.index] ? "muted" : ""}`}>{reveal(row.name)}</span>
                <Counts file={row.file} />
              </button>
            </div>
          );
        }}
      </VirtualList>
    </>
  );
}
