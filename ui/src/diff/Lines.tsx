// The lines of one file's change, with the notes on them.

import { ArrowDown, ArrowUp, UnfoldVertical } from "lucide-react";
import { Fragment, type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import type { FileChange } from "../host";
import { Button } from "../kit/Button";
import { useCall } from "../state/queries";
import { linesOf } from "../text/bytes";
import { capitalise, count } from "../text/format";
import { languageOf } from "../text/highlight";
import { reveal } from "../text/reveal";
import { CodeLine } from "./CodeLine";
import { type Line, readHunks } from "./patch";
import { type Break, rowsOf, sideBySide, type Span } from "./rows";
import { type Note, useView } from "./view";

const PAGE_ROWS = 1500;
const STEP_LINES = 20;
const AROUND_NOTE = 2;

export const Omission = ({ children }: { children: ReactNode }) => (
  <div className="omission row small muted">{children}</div>
);

/** Whether it is an ordinary text file on both sides, with lines that the patch may leave out. */
export function hasSurroundings({ binary, old_mode: old, new_mode: fresh, additions, deletions }: FileChange): boolean {
  return !binary && additions + deletions > 0 && [old, fresh].every((mode) => mode?.startsWith("100"));
}

const numberOn = (line: Line | undefined, old: boolean) => (old ? line?.before : line?.after) ?? NaN;

interface Props {
  patch: string;
  file: FileChange;
  notes: Note[];
  spans: Span[];
  onWiden: (span: Span) => void;
}

export function Lines({ patch, file, notes, spans, onWiden }: Props) {
  const view = useView();
  const { path } = file;
  const language = languageOf(path);
  const cursor = view.cursor?.path === path ? view.cursor : undefined;
  const hunks = useMemo(() => readHunks(patch, language), [patch, language]);
  const hunkOf = useMemo(() => new Map(hunks.flatMap(({ lines, index }) => lines.map((l) => [l, index]))), [hunks]);

  // A note on a line that the patch leaves out brings that line in.
  const outside = notes
    .filter(({ old, last }) => !old && !hunks.some(({ start, end }) => last >= start.after && last < end.after))
    .map(({ last }) => last)
    .join(" ");
  const partial = hasSurroundings(file);
  const content = useCall(
    "runs.file",
    { run: view.run, tree: view.tree, path },
    { enabled: partial && (spans.length > 0 || outside !== ""), placeholderData: (previous) => previous },
  );
  const base64 = content.data?.base64;
  const text = useMemo(() => (typeof base64 === "string" ? linesOf(base64) : undefined), [base64]);
  const rows = useMemo(() => {
    const noted = (outside.match(/\d+/g) ?? []).map((line): Span => [+line - AROUND_NOTE, +line + AROUND_NOTE]);
    return rowsOf(hunks, partial ? { text, wanted: [...spans, ...noted], language } : undefined);
  }, [hunks, partial, text, spans, outside, language]);
  const split = view.split && file.status !== "added" && file.status !== "deleted";
  const laid = useMemo(() => (split ? sideBySide(rows) : rows), [split, rows]);

  const holds = (row: (typeof laid)[number], old: boolean, line: number) =>
    row.kind !== "break" && numberOn(row.kind === "pair" ? (old ? row.left : row.right) : row, old) === line;
  const [most, setMost] = useState(PAGE_ROWS);
  const cursorRow = cursor ? laid.findIndex((row) => holds(row, cursor.old, cursor.line)) : -1;
  if (cursorRow >= most - 1) setMost(cursorRow + PAGE_ROWS);

  const box = useRef<HTMLDivElement>(null);
  const { seekRef } = view;
  useEffect(() => {
    const [seek, line] = [seekRef.current, box.current?.querySelector("[data-cursor]")];
    if (!seek || !line) return;
    seekRef.current = undefined;
    line.scrollIntoView({ block: seek.block });
    box.current?.querySelector<HTMLElement>(`[data-note="${seek.note}"]`)?.focus({ preventScroll: true });
  });

  const draw = (line: Line | undefined, side?: "left" | "right") => {
    if (!line) return <div className="no-line" />;
    const within = (old: boolean, a: number, b: number) =>
      side !== (old ? "right" : "left") && (numberOn(line, old) - a) * (numberOn(line, old) - b) <= 0;
    const selected = cursor && within(cursor.old, cursor.anchor, cursor.line);
    const atCursor = selected && numberOn(line, cursor.old) === cursor.line;
    const noted = notes.some(({ old, first, last }) => first !== last && within(old, first, last));
    return (
      <CodeLine
        line={line}
        side={side}
        hunk={hunkOf.get(line)}
        state={atCursor ? "cursor" : selected ? "selected" : noted ? "noted" : undefined}
        pattern={view.pattern}
        takesComment={view.takesComment(side === "left" || line.after === undefined)}
      />
    );
  };
  const drawNote = ({ key, node }: Note) => (
    <div key={key} className="line-note" data-note={key} tabIndex={-1}>
      {node}
    </div>
  );
  const shown = laid.slice(0, most);
  const unread = content.error?.message ?? (base64 === null && "The file is too large to show more of.");
  return (
    <div ref={box} className={split ? "lines split" : "lines"}>
      {shown.map((row, index) => {
        if (row.kind === "break") return <BreakRow key={`break ${index}`} row={row} file={file} onWiden={onWiden} />;
        const [left, right] = row.kind === "pair" ? [row.left, row.right] : [row, row];
        return (
          <Fragment key={`${left?.before} ${right?.after}`}>
            {row.kind === "pair" ? (
              <div className="pair">
                {draw(left, "left")}
                {draw(right, "right")}
              </div>
            ) : (
              draw(row)
            )}
            {notes.filter(({ old, last }) => holds(row, old, last)).map(drawNote)}
          </Fragment>
        );
      })}
      {laid.length > most && (
        <Omission>
          {count(laid.length - most, "more line")} not shown yet.
          <Button onClick={() => setMost(most + PAGE_ROWS)}>Show more</Button>
        </Omission>
      )}
      {unread && <Omission>{unread}</Omission>}
      {!content.isFetching &&
        notes.filter(({ old, last }) => !shown.some((row) => holds(row, old, last))).map(drawNote)}
    </div>
  );
}

function BreakRow({ row: { gap, hunk }, file, onWiden }: { row: Break } & Pick<Props, "file" | "onWiden">) {
  const { hunkTag, onDrop } = useView();
  const [from, to] = gap ?? [0, 0];
  const size = to - from + 1;
  const widen = (label: string, icon: ReactNode, span: Span, testId: string) => (
    <button type="button" aria-label={label} title={label} data-testid={testId} onClick={() => onWiden(span)}>
      {icon}
    </button>
  );
  const more = `Show ${STEP_LINES} more lines`;
  const all = size === Infinity ? "the rest of the file" : count(size, "unchanged line");
  return (
    <div className="break row" data-testid={hunk ? "hunk" : "gap"}>
      <span className="break-buttons">
        {gap && size > STEP_LINES && (
          <>
            {from > 1 && widen(`${more} below`, <ArrowDown />, [from, from + STEP_LINES - 1], "expand-down")}
            {hunk && widen(`${more} above`, <ArrowUp />, [to - STEP_LINES + 1, to], "expand-up")}
          </>
        )}
        {gap && widen(`Show ${all}`, <UnfoldVertical />, gap, "expand-all")}
      </span>
      <span className="grow clip">{hunk ? reveal(hunk.header) : capitalise(all)}</span>
      {hunk && hunkTag(file, hunk.index)}
      {hunk && onDrop && hasSurroundings(file) && (
        <button
          type="button"
          className="drop-hunk"
          title="Take this hunk out of the change (Delete)"
          data-testid="drop-hunk"
          onClick={() => onDrop(file, hunk.index)}
        >
          Drop hunk
        </button>
      )}
    </div>
  );
}
