import { useMemo } from "react";
import type { Selection, Sides } from "../diff/view";
import { readDraft, useDraft } from "../state/drafts";
import { toast } from "../state/toasts";
import type { Comment, Placed } from "./comments";
import { usePlaces } from "./usePlaces";

export type Comments = ReturnType<typeof useComments>;

/** A run's unsent comments, saved as they are typed. `sides` are those of its whole change. */
export function useComments(run: string, sides: Sides | undefined) {
  const [stored, store] = useDraft(`${run}/comments`);
  const comments = useMemo(() => JSON.parse(stored ?? "[]") as Comment[], [stored]);
  const keep = (next: Comment[]) => store(next.length > 0 ? JSON.stringify(next) : undefined);
  const fresh = comments.filter(({ old }) => !old);
  const places = usePlaces(run, sides?.tree, fresh);
  const all: Placed[] = comments.map((comment) => ({
    comment,
    place: comment.old ? (comment.tree === sides?.from ? comment : null) : (places[fresh.indexOf(comment)] ?? null),
  }));
  const isWritten = ({ text }: Comment) => text.trim() !== "";

  return {
    all,
    written: all.filter(({ comment }) => isWritten(comment)),
    placing: sides !== undefined && places.includes(undefined),
    /** Starts a comment on these lines, unless they have one. Gives its id. */
    add: ({ path, old, line, anchor }: Selection): string => {
      const [first, last] = [Math.min(line, anchor), Math.max(line, anchor)];
      const there = all.find(
        ({ comment, place }) =>
          comment.old === old && place?.path === path && place.first === first && place.last === last,
      );
      if (there) return there.comment.id;
      const id = `${Date.now()}-${comments.length}`;
      const tree = (old ? sides?.from : sides?.tree) ?? "";
      keep([...comments.filter(isWritten), { id, tree, path, old, first, last, text: "" }]);
      return id;
    },
    write: (id: string, text: string) => keep(comments.map((one) => (one.id === id ? { ...one, text } : one))),
    remove: (id: string) => {
      const removed = comments.filter((one) => one.id === id && isWritten(one));
      keep(comments.filter((one) => one.id !== id));
      const undo = () => keep([...(JSON.parse(readDraft(`${run}/comments`) ?? "[]") as Comment[]), ...removed]);
      if (removed.length > 0) toast({ message: "Deleted the comment.", undo });
    },
    clear: () => keep([]),
  };
}
