import { useVirtualizer } from "@tanstack/react-virtual";
import { type ReactNode, useEffect, useRef } from "react";

interface Props<T> {
  label: string;
  items: T[];
  itemKey: (item: T) => string | number;
  height: (item: T) => number;
  /** The index to keep in view, or -1. */
  current: number;
  children: (item: T) => ReactNode;
}

/** Draws only the rows in view. */
export function VirtualList<T>({ label, items, itemKey, height, current, children }: Props<T>) {
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: items.length,
    getScrollElement: () => scroller.current,
    estimateSize: (index) => height(items[index] as T),
    getItemKey: (index) => itemKey(items[index] as T),
    overscan: 8,
    scrollPaddingStart: 32,
  });
  useEffect(() => {
    if (current >= 0) list.scrollToIndex(current);
  }, [list, current]);
  return (
    <div ref={scroller} className="scroll">
      <ul aria-label={label} style={{ position: "relative", height: list.getTotalSize() }}>
        {list.getVirtualItems().map(({ key, index, start, size }) => (
          <li
            key={key}
            aria-posinset={index + 1}
            aria-setsize={items.length}
            style={{ position: "absolute", insetInline: 0, top: start, height: size }}
          >
            {children(items[index] as T)}
          </li>
        ))}
      </ul>
    </div>
  );
}
