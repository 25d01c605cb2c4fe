// Comments on the diff's lines, which go to the agent together.

import type { Reply } from "../host";
import { count } from "../text/format";
import type { Place } from "./place";

export interface Comment extends Place {
  id: string;
  /** The tree that its lines belong to. */
  tree: string;
  /** It is on the side before the change. */
  old: boolean;
  text: string;
}

export interface Placed {
  comment: Comment;
  /** Where its lines are now. Null if they have been changed. */
  place: Place | null;
}

export function linesName({ first, last }: Place): string {
  return first === last ? `line ${first}` : `lines ${first}–${last}`;
}

export const sendLabel = (comments: number) =>
  comments === 0 ? "Send to the agent" : `Send ${count(comments, "comment")} to the agent`;

/** A comment whose lines have changed goes in the words, since its numbers would now point at other code. */
export function request(text: string, comments: Placed[]): Omit<Reply, "run"> {
  const adrift = comments
    .filter(({ place }) => place === null)
    .map(
      ({ comment }) => `On \`${comment.path}\`, ${linesName(comment)} of an earlier version: ${comment.text.trim()}`,
    );
  return {
    text: [text.trim(), ...adrift].filter(Boolean).join("\n\n"),
    comments: comments.flatMap(({ comment, place }) => {
      if (place === null) return [];
      const range = place.last > place.first && { end_line: place.last };
      return [{ path: place.path, line: place.first, ...range, old_side: comment.old, text: comment.text.trim() }];
    }),
  };
}
