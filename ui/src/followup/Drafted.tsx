// The right of an item's row: what Darn would do about it.

import { ArrowRight, Check, CircleAlert, Pencil, RotateCw } from "lucide-react";
import type { Gap, Hold, ItemView, RunView } from "../host";
import { Button } from "../kit/Button";
import { Loading } from "../kit/States";
import { TextArea } from "../kit/TextArea";
import { send } from "../review/actions";
import { allows, isBusy } from "../run/facts";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { InlineChange } from "./InlineChange";
import { SORTS } from "./Source";
import type { Round } from "./useRound";

interface Props {
  run: RunView;
  item: ItemView;
  /** Absent for a round that has ended. */
  editing?: Round;
}

const GAPS: Record<Gap, string> = {
  not_made: "Nothing was changed for this.",
  undone: "All or part of this change is no longer in the push.",
  other_file: "The reply names a file that the push does not change.",
};

export function Drafted({ run, item, editing }: Props) {
  const { source, change, included, status } = item;
  const open = editing?.open ?? false;
  const reply = editing ? editing.replyTo(item) : item.reply;
  const undecided = status === "undecided";
  // Words that the user has typed are their own, and are sent.
  const held = item.reply_held && reply?.trim() === item.reply?.trim();
  return (
    <div className="item-draft">
      <ArrowRight className="item-arrow muted" />
      {status === "waiting" && editing ? (
        <Underway run={run} />
      ) : (
        <div className="row">
          <h3>
            <Ticks text={undecided ? "Needs your decision" : item.title || "No change"} />
          </h3>
          {source.kind === "check" && item.sort && <span className="tag">{SORTS[item.sort]}</span>}
          <span className="grow small toned" data-tone="amber">
            {item.sort === "disagreement" && editing && included && "Declines a suggestion: read before sending"}
          </span>
          {editing ? (
            <label className="row fixed small muted">
              Include
              <input
                type="checkbox"
                data-testid={`include-${item.id}`}
                checked={included}
                disabled={!open}
                onChange={() => editing.change(item, { include: !included })}
              />
            </label>
          ) : (
            !included && <span className="tag">Left out</span>
          )}
        </div>
      )}
      {item.summary && !change && reply === null && (
        <div className="small soft">
          <Markdown text={item.summary} />
        </div>
      )}
      {change && (
        <InlineChange
          run={run.id}
          change={change}
          resolves={source.kind === "conflict"}
          named={source.kind === "comment" ? source.path : null}
        />
      )}
      {source.kind === "check" && source.mended && (
        <p className="item-note small soft" data-testid="mended">
          <Check className="toned" data-tone="green" />
          <span>
            Darn ran <code>{source.reproduced_with}</code>: it fails before this change and passes after.
          </span>
        </p>
      )}
      {item.rerun && (
        <p className="item-note small soft">
          <RotateCw />
          The failed jobs run again, once.
        </p>
      )}
      {item.gap && included && (
        <p className="item-note small soft" data-testid="gap">
          <CircleAlert className="toned" data-tone="amber" />
          <span className="grow">
            {GAPS[item.gap]} {reply?.trim() && (held ? "The reply is held." : editing && "Your reply is sent anyway.")}
          </span>
          {held && open && (
            <Button
              look="ghost"
              data-testid="send-anyway"
              onClick={() => editing?.change(item, { reply: reply ?? "" })}
            >
              Send it anyway
            </Button>
          )}
        </p>
      )}
      {(reply !== null || (source.kind === "comment" && open)) && (
        <label className="field item-reply small">
          <span className="muted">Reply</span>
          <TextArea
            aria-label="Reply"
            placeholder={undecided ? "Answer in your own words" : "None"}
            data-testid={`reply-${item.id}`}
            readOnly={!open || !included}
            value={reply ?? ""}
            onChange={(text) => editing?.setReply(item, text)}
          />
          {open && <Pencil className="muted" />}
        </label>
      )}
      {editing && undecided && reply?.trim() && (
        <div className="row actions">
          <Button data-testid={`answer-${item.id}`} disabled={!open} onClick={() => editing.change(item, { reply })}>
            Use this answer
          </Button>
        </div>
      )}
      {item.resolve !== null && status === "drafted" && (editing || item.resolve) && (
        <label className="row item-resolve small muted">
          <input
            type="checkbox"
            data-testid={`resolve-${item.id}`}
            checked={item.resolve}
            disabled={!open || !included}
            onChange={() => editing?.change(item, { resolve: !item.resolve })}
          />
          Resolve the thread
        </label>
      )}
    </div>
  );
}

function Underway({ run }: { run: RunView }) {
  return isBusy(run) ? <Loading>Not drafted yet</Loading> : <p className="muted">Not drafted yet</p>;
}

const HOLDS: Record<Hold, string> = {
  stranger: "From someone with no role in this repository. It starts no work until you say so.",
  echo: "A bot's answer to Darn's own reply. It starts no work until you say so.",
  set_aside: "Set aside.",
};

/** An item that no round has taken. */
export function Held({ run, item: { id, hold } }: { run: RunView; item: ItemView }) {
  const take = (wanted: boolean) => () => send("pulls.take", { run: run.id, item: id, take: wanted });
  return (
    <div className="item-draft">
      <p className="soft">{hold ? HOLDS[hold] : "It goes into the next round."}</p>
      {allows(run, "take_item") && (
        <div className="row">
          {hold && (
            <Button data-testid={`take-${id}`} onClick={take(true)}>
              Take it up
            </Button>
          )}
          {hold !== "set_aside" && (
            <Button look={hold ? "ghost" : "plain"} data-testid={`ignore-${id}`} onClick={take(false)}>
              Set aside
            </Button>
          )}
        </div>
      )}
    </div>
  );
}
