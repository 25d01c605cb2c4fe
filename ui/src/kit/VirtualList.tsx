import { useVirtualizer } from "@tanstack/react-virtual";
import { type ReactNode, useCallback, useEffect, useEffectEvent, useRef } from "react";
import { keep, recall } from "../state/places";
import { keepTop, keptTop } from "./scroll";

interface Props<T> {
  label: string;
  /** What its scroll position is kept under, if not its label. */
  place?: string;
  items: T[];
  itemKey: (item: T) => string | number;
  height: (item: T) => number;
  /** The index to keep in view, or -1. */
  current: number;
  /** Rows after `items` that are not loaded yet. `onReach` says how many rows the list needs. */
  more?: { count: number; height: number; onReach: (count: number) => void };
  children: (item: T) => ReactNode;
}

/** Draws only the rows in view. */
export function VirtualList<T>({ label, place = label, items, itemKey, height, current, more, children }: Props<T>) {
  const scroller = useRef<HTMLDivElement>(null);
  const count = items.length + (more?.count ?? 0);
  const keyAt = (index: number) => (index in items ? itemKey(items[index] as T) : `unloaded ${index}`);
  const list = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: (index) => (index in items ? height(items[index] as T) : (more?.height ?? 0)),
    // A new function makes the list measure every row again.
    // oxlint-disable-next-line react/exhaustive-deps
    getItemKey: useCallback((index: number) => keyAt(index), [items]),
    initialOffset: () => keptTop(place),
    overscan: 8,
    scrollPaddingStart: 32,
  });
  const rows = list.getVirtualItems();

  // The user may have scrolled away from the row that was current when they left.
  const currentKey = current < 0 ? undefined : keyAt(current);
  const shown = useRef(false);
  useEffect(() => {
    if (currentKey === undefined) return;
    if (shown.current || currentKey !== recall(`row/${place}`)) list.scrollToIndex(current);
    shown.current = true;
    keep(`row/${place}`, currentKey);
  }, [list, place, current, currentKey]);

  const needed = (rows.at(-1)?.index ?? 0) + 1;
  const reach = useEffectEvent(() => more?.onReach(needed));
  useEffect(() => void (needed > items.length && reach()), [needed, items.length]);

  return (
    <div
      ref={scroller}
      className="scroll"
      tabIndex={0}
      data-testid="list"
      onScroll={(event) => keepTop(place, event.currentTarget.scrollTop)}
    >
      <ul aria-label={label} style={{ position: "relative", height: list.getTotalSize() }}>
        {rows.map(({ key, index, start, size }) => (
          <li
            key={key}
            aria-posinset={index + 1}
            aria-setsize={count}
            style={{ position: "absolute", insetInline: 0, top: start, height: size }}
          >
            {index in items ? children(items[index] as T) : <div className="list-row" />}
          </li>
        ))}
      </ul>
    </div>
  );
}
