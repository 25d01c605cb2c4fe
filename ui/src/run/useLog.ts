import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { call, type LogPage } from "../host";
import { useLive } from "../state/live";
import { queries } from "../state/queries";
import { append, type Block } from "./transcript";

export interface Log {
  blocks: Block[];
  /** The byte to read on from. */
  next: number;
  /** Part of the log was passed over. */
  skipped: boolean;
}

/** A reader further behind than this jumps ahead, so that no amount of output can swamp the window. */
export const MOST_BYTES_BEHIND = 4 << 20;

/** Reads on from `log` to the end. */
export async function catchUp(log: Log, read: (from: number) => Promise<LogPage>): Promise<Log> {
  let { blocks, next, skipped } = log;
  let goal: number | undefined;
  for (;;) {
    const page = await read(next);
    goal ??= page.end;
    blocks = append(blocks, page.entries);
    if (page.next >= goal || page.next <= next) return { blocks, next: page.next, skipped };
    next = Math.max(page.next, goal - MOST_BYTES_BEHIND);
    skipped ||= next > page.next;
  }
}

export function useLog(run: string) {
  const query = useQuery({
    queryKey: ["log", run],
    // Comparing every block on each piece of output costs more than it saves.
    structuralSharing: false,
    staleTime: 0,
    queryFn: async () => {
      const announced = useLive.getState().logEnds[run] ?? 0;
      const known = queries.getQueryData<Log>(["log", run]) ?? { blocks: [], next: 0, skipped: false };
      return { ...(await catchUp(known, (from) => call("runs.log", { run, from }))), announced };
    },
  });
  const end = useLive(({ logEnds }) => logEnds[run] ?? 0);
  const { data, refetch } = query;
  // An event that came during a read may be for bytes that the read missed, so this looks again after each one.
  useEffect(() => {
    if (data && data.next < end && data.announced < end) void refetch({ cancelRefetch: false });
  }, [data, end, refetch]);
  return query;
}
