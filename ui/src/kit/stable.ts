import { useCallback, useLayoutEffect, useRef } from "react";

/** One function for the component's whole life, which does what the latest `action` does. */
export function useStable<Args extends unknown[], Output>(action: (...args: Args) => Output) {
  const latest = useRef(action);
  useLayoutEffect(() => void (latest.current = action));
  return useCallback((...args: Args) => latest.current(...args), []);
}
