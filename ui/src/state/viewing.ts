// Tells the supervisor which run is before the user's eyes, so that it sends no notification for that one.

import { call } from "../host";
import { useLive } from "./live";
import { useNav } from "./nav";

export function reportViewing(): void {
  let told: string | undefined;
  let sending: Promise<unknown> = Promise.resolve();
  const tell = (again: boolean) => {
    const { screen } = useNav.getState();
    const run = screen.kind === "inbox" && document.hasFocus() ? screen.run : undefined;
    if (run === told && !again) return;
    told = run;
    // In order. One that fails is made good after the next snapshot.
    sending = sending.then(() => call("window.viewing", { run })).catch(() => undefined);
  };
  useNav.subscribe(() => tell(false));
  addEventListener("focus", () => tell(false));
  addEventListener("blur", () => tell(false));
  useLive.subscribe((now, before) => now.snapshots > before.snapshots && tell(true));
}
