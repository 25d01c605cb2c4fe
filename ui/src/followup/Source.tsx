// The left of an item's row: what came from GitHub, or from the user.

import { ArrowUpRight, BookOpen, CircleX, GitMerge, History, Pencil, TriangleAlert, User, Wrench } from "lucide-react";
import type { ReactNode } from "react";
import type { HistoryEdit, ItemSource, ItemView, Sort } from "../host";
import { Fold } from "../kit/Fold";
import { count, plainOutput } from "../text/format";
import { Link } from "../text/Link";
import { Markdown } from "../text/Markdown";
import { reveal } from "../text/reveal";
import { Ticks } from "../text/Ticks";

export const SORTS: Record<Sort, string> = {
  change: "Change",
  nit: "Nit",
  question: "Question",
  disagreement: "Disagreement",
  insists: "Insists",
  none: "No request",
  caused: "Caused by this PR",
  format: "Formatting",
  flaky: "Flaky",
  base: "Fails on the base",
};

interface Parts {
  icon: ReactNode;
  name: string;
  place?: string;
  link?: ReactNode;
  body?: ReactNode;
}

export function Source({ item: { source, sort }, base }: { item: ItemView; base: string | null }) {
  const { icon, name, place, link, body } = partsOf(source, base ?? "the base");
  return (
    <div className="item-source">
      <span className="item-icon">{icon}</span>
      <div className="row">
        <h3 className="clip fixed">{name}</h3>
        <code className="grow clip muted" title={place}>
          {reveal(place ?? "")}
        </code>
        {sort && source.kind === "comment" && <span className="tag">{SORTS[sort]}</span>}
        {link}
      </div>
      <div className="item-body soft">{body}</div>
    </div>
  );
}

function Outward({ href, label }: { href: string | null; label?: string }) {
  return (
    href && (
      <Link href={href} className="run-status fixed small muted">
        {label ?? <span className="sr-only">Open on GitHub</span>}
        <ArrowUpRight />
      </Link>
    )
  );
}

function partsOf(source: ItemSource, base: string): Parts {
  switch (source.kind) {
    case "check":
      return {
        icon: <CircleX className="toned" data-tone="red" />,
        name: "CI failed",
        place: source.name,
        link: <Outward href={source.url} label="Log" />,
        body: source.log && (
          <pre className="code-block" tabIndex={0} data-testid="item-log">
            {plainOutput(source.log)}
          </pre>
        ),
      };
    case "comment": {
      const { author, path, line, before } = source;
      return {
        icon: <span className="avatar">{author?.[0] ?? "?"}</span>,
        name: author ?? "A deleted account",
        place: path === null ? undefined : [path.split("/").at(-1), line].filter(Boolean).join(":"),
        link: <Outward href={source.url} />,
        body: (
          <>
            {before.length > 0 && (
              <Fold label={count(before.length, "earlier comment")}>
                {before.map((said) => (
                  <div key={said.id} className="small">
                    <b>{said.author ?? "A deleted account"}</b>
                    <Markdown text={said.body} />
                  </div>
                ))}
              </Fold>
            )}
            <Markdown text={source.body} />
          </>
        ),
      };
    }
    case "conflict":
      return source.files.length === 0
        ? { icon: <GitMerge />, name: "Update", body: <Ticks text={`You asked for the latest \`${base}\`.`} /> }
        : {
            icon: <TriangleAlert className="toned" data-tone="amber" />,
            name: "Conflict",
            place: source.files.join(", "),
            body: <Ticks text={`\`${base}\` has moved on, and both sides changed the same place.`} />,
          };
    case "history":
      return { icon: <History />, name: "History", body: <Ticks text={historyText(source.edit, base)} /> };
    case "request":
      return { icon: <User />, name: "You", body: <p className="output">{source.text}</p> };
    case "lesson":
      return { icon: <BookOpen />, name: "Instructions", body: source.text };
    case "edits":
      return { icon: <Pencil />, name: "Your edits", body: "Made by hand in the worktree." };
    case "proof":
      return { icon: <Wrench />, name: "Proof", body: "The round's first proof failed." };
  }
}

function historyText(edit: HistoryEdit, base: string): string {
  switch (edit.edit) {
    case "rebase":
      return `Replay the commits on the latest \`${base}\`.`;
    case "squash":
      return "Squash your commits.";
    case "reword":
      return `Reword ${edit.commit ? `\`${edit.commit.slice(0, 7)}\`` : "your last commit"}.`;
    case "drop_trailer":
      return `Drop the \`${edit.key}\` trailer.`;
  }
}
