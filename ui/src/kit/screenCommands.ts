// What the palette lists under "On this screen". Buttons, tabs and screens register their own commands.

import { Children, createContext, isValidElement, type ReactNode, useContext, useEffect } from "react";
import { useStable } from "./stable";

export interface ScreenCommand {
  label: string;
  note?: string;
  /** Its shortcut, named as `useKeys` names it. */
  keys?: string;
  run: () => void;
}

/** True inside the main area. The controls of the sidebar and of the toasts are not listed. */
export const InScreen = createContext(false);

const sources = new Set<() => ScreenCommand[]>();

/** Offers commands for as long as the component is mounted. `list` is called when the palette opens. */
export function useScreenCommands(list: () => ScreenCommand[]): void {
  const inScreen = useContext(InScreen);
  const source = useStable(list);
  useEffect(() => {
    if (inScreen) sources.add(source);
    return () => void sources.delete(source);
  }, [inScreen, source]);
}

/** Commands that share a label and a note are left out, since the user could not tell them apart. */
export function screenCommands(): (ScreenCommand & { id: string })[] {
  const all = [...sources]
    .flatMap((list) => list())
    .map((command) => ({ ...command, id: `${command.label} ${command.note}` }));
  return all.filter(({ id, label }) => label !== "" && all.filter((other) => other.id === id).length === 1);
}

/** The text in a control's children. */
export function textOf(children: ReactNode): string {
  const text = (child: ReactNode) =>
    isValidElement<{ children?: ReactNode }>(child) ? textOf(child.props.children) : String(child);
  return Children.toArray(children).map(text).join("");
}
