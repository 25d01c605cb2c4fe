import { MessageSquare, X } from "lucide-react";
import { useEffect, useRef } from "react";
import { IconButton } from "../kit/Button";
import { TextArea } from "../kit/TextArea";
import { reveal } from "../text/reveal";
import { linesName, type Placed } from "./comments";
import type { Comments } from "./useComments";

interface Props extends Placed {
  comments: Comments;
  /** Set when it should take the focus. */
  onFocused?: () => void;
}

export function CommentCard({ comment, place, comments, onFocused }: Props) {
  const area = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    if (!onFocused) return;
    area.current?.focus();
    onFocused();
  }, [onFocused]);
  const lines = `${comment.old ? "old " : ""}${linesName(place ?? comment)}`;
  return (
    <div className="note-card comment-card small" data-testid="line-comment">
      <div className="row">
        <MessageSquare className="muted" />
        <span className="medium">You</span>
        <span className="grow clip muted">
          {place ? `on ${lines} · not sent yet` : `on ${reveal(comment.path)}, ${lines}, which changed since`}
        </span>
        <IconButton label="Delete the comment" icon={<X />} onClick={() => comments.remove(comment.id)} />
      </div>
      <TextArea
        ref={area}
        aria-label={`Comment on ${lines}`}
        placeholder="Tell the agent what to change. Esc leaves the comment."
        data-testid="comment-text"
        value={comment.text}
        onChange={(text) => comments.write(comment.id, text)}
        onSubmit={() => area.current?.blur()}
        onBlur={() => comment.text.trim() === "" && comments.remove(comment.id)}
      />
    </div>
  );
}
