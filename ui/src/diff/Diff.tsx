// Every file's change in one scrolling column, beside the tree of files.

import { useVirtualizer } from "@tanstack/react-virtual";
import {
  type ReactNode,
  type Ref,
  useCallback,
  useImperativeHandle,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import type { FileChange } from "../host";
import { Tabs } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { useDraft } from "../state/drafts";
import { FileDiff } from "./FileDiff";
import { FileTree } from "./FileTree";
import type { Span } from "./rows";
import { type Hit, matcher } from "./search";
import { SearchBox } from "./SearchBox";
import { inTreeOrder } from "./tree";
import { useCursor } from "./useCursor";
import { type Extras, HEADER_PX, LARGE_LINES, markOf, type Sides, TOOLBAR_PX, ViewContext } from "./view";

const LAYOUTS = [
  { value: "unified", label: "Unified" },
  { value: "split", label: "Split" },
];
const NO_SPANS: Span[] = [];

export interface DiffHandle {
  /** Scrolls to a file or a line. `note` is the key of a note there, which takes the focus. */
  show: (place: Hit, note?: string) => void;
}

interface Props {
  ref: Ref<DiffHandle>;
  sides: Sides;
  files: FileChange[];
  generated: string[];
  extras: Extras;
  tools: ReactNode;
  /** Goes under the tree. */
  aside: ReactNode;
  /** The element that scrolls, which holds the proof as well. */
  scroller: HTMLElement;
}

export function Diff({ ref, sides, extras, tools, aside, scroller, ...changes }: Props) {
  const files = useMemo(() => inTreeOrder(changes.files), [changes.files]);
  const marks = useMemo(() => files.map(markOf), [files]);
  const generated = useMemo(() => new Set(changes.generated), [changes.generated]);
  const [ticks = "", setTicks] = useDraft(`${sides.run}/viewed`);
  const viewed = useMemo(() => new Set(ticks.split("\n")), [ticks]);
  const [layout = "unified", setLayout] = useDraft("diff-layout");
  const [query, setQuery] = useState("");
  const pattern = useMemo(() => (query === "" ? undefined : matcher(query)), [query]);
  const [folds, setFolds] = useState<Record<string, boolean | undefined>>({});
  const [spans, setSpans] = useState<Record<string, Span[] | undefined>>({});
  const [chosen, setChosen] = useState<string>();
  const [menu, setMenu] = useState<string>();
  const { cursor, setCursor, seekRef, element, move, pointer } = useCursor(scroller, (picked) => {
    if (extras.takesComment(picked.old)) extras.onComment(picked);
  });
  const column = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);

  const isOpen = (file: FileChange) => folds[markOf(file)] ?? !(viewed.has(markOf(file)) || generated.has(file.path));
  const fold = (file: FileChange, open: boolean | undefined) => setFolds({ ...folds, [markOf(file)]: open });

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setTop(column.current?.offsetTop ?? 0));
    for (const child of scroller.children) observer.observe(child);
    return () => observer.disconnect();
  }, [scroller]);

  const list = useVirtualizer({
    count: files.length,
    getScrollElement: () => scroller,
    getItemKey: useCallback((index: number) => `${sides.from} ${marks[index]}`, [sides.from, marks]),
    estimateSize: (index) => {
      const file = files[index] as FileChange;
      const size = file.additions + file.deletions;
      return HEADER_PX + (isOpen(file) ? (size > LARGE_LINES ? 2 : size + 7) * 20 : 0);
    },
    initialOffset: () => scroller.scrollTop,
    scrollMargin: top,
    scrollPaddingStart: TOOLBAR_PX,
    overscan: 2,
  });
  const items = list.getVirtualItems();
  // The files are in the page's flow, so a height that is measured late can never lay one over another's lines.
  const above = (items[0]?.start ?? top) - top;
  const below = list.getTotalSize() - ((items.at(-1)?.end ?? top) - top);

  // The keys act on the chosen file only while it is in view.
  const indexOf = (path: string | undefined) => files.findIndex((file) => file.path === path);
  const { startIndex = 0, endIndex = 0 } = list.range ?? {};
  const picked = indexOf(chosen);
  const current = picked >= startIndex && picked <= endIndex ? picked : startIndex;
  const file = files[current];
  const startOf = (index: number) => (list.measurementsCache[index]?.start ?? 0) - TOOLBAR_PX;

  const jump = (index: number) => {
    if (!files[index]) return;
    setChosen(files[index].path);
    setCursor(undefined);
    list.scrollToIndex(index, { align: "start" });
  };
  const show: DiffHandle["show"] = ({ path, old = false, line }, note) => {
    const index = indexOf(path);
    if (!files[index] || line === undefined) return jump(index);
    fold(files[index], true);
    setChosen(path);
    setCursor({ path, old, line, anchor: line });
    seekRef.current = { block: "center", note };
    if (index < startIndex || index > endIndex) scroller.scrollTo({ top: startOf(index) });
  };
  useImperativeHandle(ref, () => ({ show }));

  /** Folding a file from under its stuck header would leave the reader somewhere further down. */
  const keepInView = (index: number) => {
    if (index === current && scroller.scrollTop > startOf(index)) scroller.scrollTo({ top: startOf(index) });
  };
  const toggleFold = (index: number) => {
    if (files[index]) fold(files[index], !isOpen(files[index]));
    keepInView(index);
  };
  const toggleViewed = (index: number) => {
    if (!files[index]) return;
    const next = new Set(viewed);
    if (!next.delete(markOf(files[index]))) next.add(markOf(files[index]));
    setTicks([...next].join("\n"));
    fold(files[index], undefined);
    keepInView(index);
  };
  const widen = (one: FileChange, more: Span[] | undefined) => {
    setSpans({ ...spans, [markOf(one)]: more });
    fold(one, true);
  };
  const moveLine = (by: 1 | -1, stretch: boolean) => () => {
    const next = move(by, stretch, file?.path);
    if (next) setChosen(next.path);
    else if (!stretch && current + by >= 0 && current + by < files.length) jump(current + by);
  };
  const comment = () => {
    const at = element() ? cursor : move(1, false, file?.path);
    if (at && extras.takesComment(at.old)) extras.onComment(at);
  };
  const dropHunk = () => {
    const [hunk, owner] = [element()?.dataset.hunk, files[indexOf(cursor?.path)]];
    if (hunk !== undefined && owner) extras.onDrop?.(owner, Number(hunk));
  };
  const toggleWhole = (one: FileChange) => widen(one, spans[markOf(one)] ? undefined : [[1, Infinity]]);
  useKeys({
    "]": () => jump(current + 1),
    "[": () => jump(current - 1),
    j: moveLine(1, false),
    k: moveLine(-1, false),
    "shift+j": moveLine(1, true),
    "shift+k": moveLine(-1, true),
    c: comment,
    delete: dropHunk,
    v: () => toggleViewed(current),
    z: () => toggleFold(current),
    w: file && (() => toggleWhole(file)),
    m: () => setMenu(file?.path),
    s: () => setLayout(layout === "split" ? undefined : "split"),
  });

  return (
    <ViewContext value={{ ...sides, ...extras, split: layout === "split", pattern, cursor, seekRef }}>
      <div className="diff" data-testid="diff" data-layout={layout}>
        <div className="diff-side">
          <FileTree
            files={files}
            current={current}
            viewed={useMemo(() => marks.map((mark) => viewed.has(mark)), [marks, viewed])}
            onPick={jump}
            onViewed={toggleViewed}
          />
          {aside}
          <p className="diff-keys muted">
            <kbd>V</kbd> Viewed
            {extras.takesComment(false) && (
              <>
                <kbd>C</kbd> Comment
              </>
            )}
          </p>
        </div>
        <div className="grow">
          <div className="diff-tools row">
            <SearchBox sides={sides} files={files} query={query} onQuery={setQuery} onShow={show} />
            {tools}
            <span title="Switch with S">
              <Tabs label="Layout of the diff" testId="layout" value={layout} options={LAYOUTS} onChange={setLayout} />
            </span>
          </div>
          <div ref={column} style={{ paddingTop: above, paddingBottom: below }} {...pointer}>
            {items.map(({ key, index }) => {
              const one = files[index] as FileChange;
              const wanted = spans[markOf(one)];
              return (
                <div
                  key={key}
                  ref={list.measureElement}
                  data-index={index}
                  onWheel={() => setChosen(one.path)}
                  onPointerDown={() => setChosen(one.path)}
                >
                  <FileDiff
                    file={one}
                    generated={generated.has(one.path)}
                    open={isOpen(one)}
                    viewed={viewed.has(markOf(one))}
                    menuOpen={menu === one.path}
                    spans={wanted ?? NO_SPANS}
                    onWiden={(span) => widen(one, [...(wanted ?? []), span])}
                    onWhole={() => toggleWhole(one)}
                    onMenu={(open) => setMenu(open ? one.path : undefined)}
                    onFold={() => toggleFold(index)}
                    onViewed={() => toggleViewed(index)}
                  />
                </div>
              );
            })}
          </div>
        </div>
      </div>
    </ViewContext>
  );
}
