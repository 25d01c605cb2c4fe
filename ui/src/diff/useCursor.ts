// The line that the keyboard and the mouse point at. It moves over the lines as they are drawn, in either layout.

import { type PointerEvent, useEffect, useEffectEvent, useRef, useState } from "react";
import { HEADER_PX, type Seek, type Selection, TOOLBAR_PX } from "./view";

const pathOf = (line: Element) => line.closest<HTMLElement>("[data-path]")?.dataset.path ?? "";
const numberOf = (line: HTMLElement, old: boolean) => Number(old ? line.dataset.before : line.dataset.after);

function selectionAt(line: HTMLElement): Selection {
  const old = line.dataset.after === undefined;
  return { path: pathOf(line), old, line: numberOf(line, old), anchor: numberOf(line, old) };
}

/** `selection` stretched to `line`, if that is on the same side of the same file. */
function stretched(selection: Selection, line: HTMLElement): Selection | undefined {
  const number = numberOf(line, selection.old);
  return number > 0 && pathOf(line) === selection.path ? { ...selection, line: number } : undefined;
}

export function useCursor(scroller: HTMLElement, onPicked: (selection: Selection) => void) {
  const [cursor, setCursor] = useState<Selection>();
  const seekRef = useRef<Seek>(undefined);
  const dragging = useRef(false);

  const inView = (line: Element) => {
    const [{ top, bottom }, pane] = [line.getBoundingClientRect(), scroller.getBoundingClientRect()];
    return bottom > pane.top + TOOLBAR_PX + HEADER_PX && top < pane.bottom;
  };
  /** The cursor's line, unless the user has scrolled away from it. */
  const element = () => [...scroller.querySelectorAll<HTMLElement>("[data-cursor]")].find(inView);

  /** Returns the new selection, or nothing if no line lies that way. With no cursor, it starts in `path`. */
  const move = (by: 1 | -1, stretch: boolean, path: string | undefined): Selection | undefined => {
    const all = [...scroller.querySelectorAll<HTMLElement>(".file .line")];
    const at = element();
    let next: Selection | undefined;
    if (at && cursor) {
      const onward = by > 0 ? all.slice(all.indexOf(at) + 1) : all.slice(0, all.indexOf(at)).reverse();
      // Side by side, an unchanged line is drawn twice, and counts once.
      const line = onward.find((other) => (stretch ? stretched(cursor, other) : !other.matches(".same.left")));
      next = line && (stretch ? stretched(cursor, line) : selectionAt(line));
    } else {
      const lines = all.filter((other) => !other.matches(".same.left"));
      const own = lines.filter((other) => pathOf(other) === path);
      const line = own.find(inView) ?? lines.find(inView) ?? own[0];
      next = line && selectionAt(line);
    }
    if (next) {
      seekRef.current = { block: "nearest" };
      setCursor(next);
    }
    return next;
  };

  const lineAt = (event: PointerEvent) => (event.target as Element).closest<HTMLElement>(".line");
  const onPointerDown = (event: PointerEvent) => {
    const line = lineAt(event);
    if (!line || event.button !== 0) return;
    dragging.current = (event.target as Element).matches(".line > i");
    setCursor((event.shiftKey && cursor && stretched(cursor, line)) || selectionAt(line));
  };
  const onPointerOver = (event: PointerEvent) => {
    const line = dragging.current && lineAt(event);
    if (line && cursor) setCursor(stretched(cursor, line) ?? cursor);
  };
  const release = useEffectEvent(() => {
    if (dragging.current && cursor) onPicked(cursor);
    dragging.current = false;
  });
  useEffect(() => {
    const listener = () => release();
    addEventListener("pointerup", listener);
    return () => removeEventListener("pointerup", listener);
  }, []);

  return { cursor, setCursor, seekRef, element, move, pointer: { onPointerDown, onPointerOver } };
}
