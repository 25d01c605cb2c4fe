// Every file's change in one scrolling column, beside the list of files.

import { useVirtualizer } from "@tanstack/react-virtual";
import { useLayoutEffect, useRef, useState } from "react";
import type { FileChange } from "../host";
import { step, useKeys } from "../kit/keys";
import { VirtualList } from "../kit/VirtualList";
import { useDraft } from "../state/drafts";
import { Counts, FileDiff, LARGE_LINES } from "./FileDiff";
import { reveal } from "./patch";

const HEADER_PX = 34;

interface Props {
  run: string;
  tree: string;
  files: FileChange[];
  testFiles: string[];
  /** The element that scrolls, which holds the proof as well. */
  scroller: HTMLElement;
}

/** A mark names the content, so a file that changes again is no longer viewed. */
const markOf = (file: FileChange) => `${file.blob.slice(0, 12)} ${file.new_mode} ${JSON.stringify(file.path)}`;

export function Diff({ run, tree, files, testFiles, scroller }: Props) {
  const [marks = "", setMarks] = useDraft(`${run}/viewed`);
  const viewed = new Set(marks.split("\n"));
  const isViewed = (file: FileChange) => viewed.has(markOf(file));
  const [folds, setFolds] = useState<Record<string, boolean | undefined>>({});
  const isOpen = (file: FileChange) => folds[markOf(file)] ?? !isViewed(file);
  const [current, setCurrent] = useState(0);
  const column = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setTop(column.current?.offsetTop ?? 0));
    for (const child of scroller.children) observer.observe(child);
    return () => observer.disconnect();
  }, [scroller]);

  const list = useVirtualizer({
    count: files.length,
    getScrollElement: () => scroller,
    estimateSize: (index) => {
      const file = files[index] as FileChange;
      const size = file.additions + file.deletions;
      return HEADER_PX + (isOpen(file) ? (size > LARGE_LINES ? 2 : size + 7) * 20 : 0);
    },
    scrollMargin: top,
    overscan: 2,
  });

  const jump = (index: number) => {
    setCurrent(index);
    list.scrollToIndex(index, { align: "start" });
  };
  const move = (by: number) => () => jump(step([...files.keys()], current, by) ?? 0);
  const toggleViewed = (index: number) => {
    const file = files[index];
    if (!file) return;
    if (!viewed.delete(markOf(file))) viewed.add(markOf(file));
    setMarks([...viewed].join("\n"));
    setFolds({ ...folds, [markOf(file)]: undefined });
    // Folding a file from under its stuck header would leave the reader somewhere further down.
    const start = list.measurementsCache[index]?.start ?? Infinity;
    if (scroller.scrollTop > start) scroller.scrollTo({ top: start });
  };
  useKeys({ "]": move(1), "[": move(-1), j: move(1), k: move(-1), v: () => toggleViewed(current) });

  return (
    <div className="diff" data-testid="diff">
      <div className="file-list">
        <div className="row small">
          <h3 className="grow">Files</h3>
          <span className="muted figures">
            {files.filter(isViewed).length} of {files.length} viewed
          </span>
        </div>
        <VirtualList
          label="Files"
          items={[...files.entries()]}
          itemKey={([index]) => index}
          height={() => 42}
          current={current}
        >
          {([index, file]) => (
            <FileRow file={file} current={index === current} viewed={isViewed(file)} onClick={() => jump(index)} />
          )}
        </VirtualList>
      </div>
      <div ref={column} className="grow">
        <div style={{ position: "relative", height: list.getTotalSize() }}>
          {list.getVirtualItems().map(({ index, start }) => {
            const file = files[index] as FileChange;
            return (
              <div
                key={markOf(file)}
                ref={list.measureElement}
                data-index={index}
                style={{ position: "absolute", insetInline: 0, top: start - top }}
                onWheel={() => setCurrent(index)}
                onPointerDown={() => setCurrent(index)}
              >
                <FileDiff
                  run={run}
                  tree={tree}
                  file={file}
                  testSide={testFiles.includes(file.path)}
                  open={isOpen(file)}
                  viewed={isViewed(file)}
                  onFold={() => setFolds({ ...folds, [markOf(file)]: !isOpen(file) })}
                  onViewed={() => toggleViewed(index)}
                />
              </div>
            );
          })}
        </div>
      </div>
    </div>
  );
}

interface RowProps {
  file: FileChange;
  current: boolean;
  viewed: boolean;
  onClick: () => void;
}

function FileRow({ file, current, viewed, onClick }: RowProps) {
  const parts = reveal(file.path).split("/");
  return (
    <button
      type="button"
      className="file-row"
      aria-current={current}
      title={file.path}
      data-testid="file-row"
      onClick={onClick}
    >
      <span className="row small">
        <span className={`grow clip ${viewed ? "muted" : "medium"}`}>{parts.at(-1)}</span>
        {viewed ? <span className="muted">Viewed</span> : <Counts file={file} />}
      </span>
      {parts.length > 1 && <span className="clip muted">{parts.slice(0, -1).join("/")}</span>}
    </button>
  );
}
