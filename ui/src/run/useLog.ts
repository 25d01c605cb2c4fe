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
/** Where it lands: about as much as the window keeps. */
const BYTES_AFTER_JUMP = 512 << 10;
/** More than this at once is faster than anyone reads, and is drawn at intervals. */
const TORRENT_BYTES = 8 << 10;
const TORRENT_PAUSE_MS = 600;

let typedAt = 0;
globalThis.addEventListener?.("input", () => (typedAt = performance.now()), true);

/** Reads on from `log` to the end. */
export async function catchUp(log: Log, read: (from: number) => Promise<LogPage>): Promise<Log> {
  let { blocks, next, skipped } = log;
  // A first read looks for the end, so that the start of a long log is not fetched in vain.
  let goal = next === 0 ? (await read(Number.MAX_SAFE_INTEGER)).end : undefined;
  for (;;) {
    if (goal !== undefined && goal - next > MOST_BYTES_BEHIND) [next, skipped] = [goal - BYTES_AFTER_JUMP, true];
    const page = await read(next);
    goal ??= page.end;
    blocks = append(blocks, page.entries);
    if (page.next >= goal || page.next <= next) return { blocks, next: page.next, skipped };
    next = page.next;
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
      const log = await catchUp(known, (from) => call("runs.log", { run, from }));
      return { ...log, announced, isTorrent: known.next > 0 && log.next - known.next > TORRENT_BYTES };
    },
  });
  const { data, refetch } = query;
  // An event that came during a read may be for bytes that the read missed, so this looks again after each one.
  const isBehind = useLive(({ logEnds }) => data && Math.max(data.next, data.announced) < (logEnds[run] ?? 0));
  useEffect(() => {
    if (!isBehind) return undefined;
    const read = () => void refetch({ cancelRefetch: false });
    if (!data?.isTorrent) return read();
    // Drawing a torrent would hold up the user's typing.
    const timer = setInterval(() => performance.now() - typedAt > TORRENT_PAUSE_MS && read(), TORRENT_PAUSE_MS);
    return () => clearInterval(timer);
  }, [data, isBehind, refetch]);
  return query;
}
