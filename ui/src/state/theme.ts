import { create } from "zustand";
import { persist } from "zustand/middleware";

export type Theme = "system" | "light" | "dark";

export const ZOOMS = [0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2];

export const useTheme = create<{ theme: Theme; zoom: number }>()(
  persist(() => ({ theme: "system" as Theme, zoom: 1 }), { name: "theme" }),
);

export const setTheme = (theme: Theme) => useTheme.setState({ theme });
export const zoomTo = (zoom: number) => useTheme.setState({ zoom });
export const zoomBy = (steps: number) =>
  useTheme.setState(({ zoom }) => ({ zoom: ZOOMS[ZOOMS.indexOf(zoom) + steps] ?? zoom }));

/** Keeps the page's colours in step with the choice, and with the system's while there is none. */
export function followTheme(): void {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const { theme } = useTheme.getState();
    const system = dark.matches ? "dark" : "light";
    document.documentElement.dataset.theme = theme === "system" ? system : theme;
  };
  dark.addEventListener("change", apply);
  useTheme.subscribe(apply);
  apply();
}
