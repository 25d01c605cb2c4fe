import { useQueries } from "@tanstack/react-query";
import { call } from "../host";
import { queries } from "../state/queries";
import { follow, type Place } from "./place";

async function find(run: string, from: string, tree: string, place: Place): Promise<Place | null> {
  const changes = await queries.fetchQuery({
    queryKey: ["runs.changes", { run, from }, tree],
    queryFn: () => call("runs.changes", { run, from }),
  });
  if (changes.tree !== tree) return null;
  return follow(place, changes.files, async (path) => (await call("runs.file_patch", { run, from, tree, path })).patch);
}

/** Where each of `places` is in `tree`: null if it is not there, and undefined while that is being worked out. */
export function usePlaces(run: string, tree: string | undefined, places: (Place & { tree: string })[]) {
  const found = useQueries({
    queries: places.map(({ tree: from, path, first, last }) => ({
      queryKey: ["place", run, from, tree, path, first, last],
      queryFn: () => find(run, from, tree ?? "", { path, first, last }),
      enabled: tree !== undefined && from !== tree,
    })),
  });
  return places.map((place, index): Place | null | undefined => {
    if (place.tree === tree) return place;
    return found[index]?.isError ? null : found[index]?.data;
  });
}
