// What every part of the diff knows.

import { createContext, type ReactNode, type RefObject, useContext } from "react";
import type { FileChange } from "../host";

/** The two trees that are compared. */
export interface Sides {
  run: string;
  from: string;
  tree: string;
}

/** Lines on one side of a file, from `anchor` to `line`, in either order. */
export interface Selection {
  path: string;
  old: boolean;
  line: number;
  anchor: number;
}

/** Something drawn under a line. */
export interface Note {
  key: string;
  path: string;
  old: boolean;
  first: number;
  last: number;
  node: ReactNode;
}

/** What the screen adds to the diff. */
export interface Extras {
  notes: Note[];
  tags: (file: FileChange) => ReactNode;
  menu: (file: FileChange) => ReactNode;
  hunkTag: (file: FileChange, hunk: number) => ReactNode;
  /** With no hunk, the whole file. */
  onDrop?: (file: FileChange, hunk?: number) => void;
  takesComment: (old: boolean) => boolean;
  onComment: (selection: Selection) => void;
}

/** A wish to scroll to the cursor, kept until its line has been drawn. `note` is the key of one to focus. */
export interface Seek {
  block: ScrollLogicalPosition;
  note?: string;
}

export interface View extends Sides, Extras {
  split: boolean;
  pattern: RegExp | undefined;
  cursor: Selection | undefined;
  seekRef: RefObject<Seek | undefined>;
}

export const ViewContext = createContext<View | null>(null);

export function useView(): View {
  const view = useContext(ViewContext);
  if (!view) throw new Error("A file's change was drawn outside a diff.");
  return view;
}

/** A mark names the content, so a file that changes again is no longer viewed. */
export const markOf = (file: FileChange) => `${file.blob.slice(0, 12)} ${file.new_mode} ${JSON.stringify(file.path)}`;

/** A larger change loads only when the user asks. */
export const LARGE_LINES = 1000;
/** The toolbar, which stays above the files. */
export const TOOLBAR_PX = 40;
export const HEADER_PX = 34;
