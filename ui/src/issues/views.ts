// Saved searches. They are in the settings file, so the command line has them too.

import { useSettings } from "../settings/file";
import { entriesAt } from "../settings/values";

export interface View {
  name: string;
  query: string;
}

export function useViews(): View[] {
  const entries = entriesAt(useSettings().data?.values, ["views"]);
  return entries.flatMap(([name, query]) => (typeof query === "string" ? { name, query } : []));
}
