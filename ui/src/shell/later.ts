// The window starts with the code for the list of issues alone, so that the list is there sooner.

import { create } from "zustand";
import { toastProblem } from "../state/toasts";
import type * as Screens from "./Screens";

const useLoaded = create<{ screens?: typeof Screens }>(() => ({}));

export const useScreens = () => useLoaded(({ screens }) => screens);

export function loadScreens(): void {
  import("./Screens").then((screens) => useLoaded.setState({ screens }), toastProblem);
}
