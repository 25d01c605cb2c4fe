// The settings file, which the supervisor reads and changes.

import { call, type SettingChange } from "../host";
import { queries, useCall } from "../state/queries";
import { toast, toastProblem } from "../state/toasts";

/** Asked again on a return to the window, since the file may have been edited by hand. */
export const useSettings = () => useCall("settings.show", {}, { staleTime: 2000 });

export async function changeSettings(changes: SettingChange[], message: string): Promise<void> {
  const saved = await call("settings.change", { changes });
  queries.setQueryData(["settings.show", {}, undefined], saved);
  const undo = () => void call("settings.undo", { change: saved.last_change ?? undefined }).catch(toastProblem);
  toast({ message, undo });
}
