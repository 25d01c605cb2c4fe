// Where the user was: the screen, and how far each pane was scrolled. Keeping a place draws nothing again.

import { create } from "zustand";
import { persist } from "zustand/middleware";
import { scoped } from "./drafts";

const MOST_PLACES = 200;

const places = create<{ all: Record<string, unknown> }>()(persist(() => ({ all: {} }), { name: "places" }));

export const recall = (name: string): unknown => places.getState().all[scoped(name)];

export function keep(name: string, place: unknown): void {
  const key = scoped(name);
  const others = Object.entries(places.getState().all).filter(([other]) => other !== key);
  places.setState({ all: { ...Object.fromEntries(others.slice(-MOST_PLACES)), [key]: place } });
}
