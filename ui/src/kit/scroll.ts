import { useCallback } from "react";
import { keep, recall } from "../state/places";

/** How long the contents may take to reach their old height. */
const LOADING_MS = 4000;
const TAKING_OVER = ["wheel", "keydown", "pointerdown"];

export const keptTop = (name: string) => Number(recall(`scroll/${name}`) ?? 0);
export const keepTop = (name: string, top: number | undefined) => keep(`scroll/${name}`, top);

/** Returns the pane to where it was as its contents come, until the user takes over. Gives the way to stop. */
export function returnTo(pane: HTMLElement, top: number, done?: () => void): () => void {
  const scroll = () => pane.scrollTo({ top });
  const changes = new MutationObserver(scroll);
  const stop = () => {
    changes.disconnect();
    clearTimeout(timer);
    for (const event of TAKING_OVER) removeEventListener(event, stop, true);
    done?.();
  };
  const timer = setTimeout(stop, top > 0 ? LOADING_MS : 0);
  for (const event of TAKING_OVER) addEventListener(event, stop, true);
  changes.observe(pane, { childList: true, subtree: true });
  scroll();
  return stop;
}

/** A ref for a scrolling pane, which keeps its place when it is left and when the window is closed. */
export function useKeptScroll(name: string, also?: (pane: HTMLElement | null) => void) {
  return useCallback(
    (pane: HTMLElement | null) => {
      also?.(pane);
      if (!pane) return undefined;
      const save = () => keepTop(name, pane.scrollTop);
      const stop = returnTo(pane, keptTop(name), () => pane.addEventListener("scroll", save, { passive: true }));
      return () => {
        stop();
        pane.removeEventListener("scroll", save);
        also?.(null);
      };
    },
    [name, also],
  );
}
