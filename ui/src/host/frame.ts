// The window around the page. `src-tauri/src/frame.rs` and `commands.rs` are the other end.

import { Channel } from "@tauri-apps/api/core";
import { ask } from ".";

export type FrameNews =
  { kind: "started"; run: string | null; demo: boolean; link: string | null } | { kind: "closing" };

export const listenToFrame = (listener: (news: FrameNews) => void) =>
  ask<void>("listen_to_frame", { page: new Channel(listener) });
/** Turns the next close into `closing` news. */
export const holdClose = (hold: boolean) => ask<void>("hold_close", { hold });
export const quit = () => ask<void>("quit");
export const keepSize = (width: number, height: number) => ask<void>("keep_size", { width, height });
export const setZoom = (zoom: number) => ask<void>("set_zoom", { zoom });
/** Makes this program the desktop's handler of `darn://` links. */
export const takeLinks = () => ask<void>("take_links");
export const openSettingsFile = (demo: boolean) => ask<void>("open_settings_file", { demo });
