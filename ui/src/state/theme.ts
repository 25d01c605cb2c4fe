import { create } from "zustand";
import { persist } from "zustand/middleware";

export type Theme = "system" | "light" | "dark";

export const useTheme = create<{ theme: Theme }>()(persist(() => ({ theme: "system" as Theme }), { name: "theme" }));

export const setTheme = (theme: Theme) => useTheme.setState({ theme });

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
