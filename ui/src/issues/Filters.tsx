import { BookmarkPlus, ListFilter, Pencil, Search } from "lucide-react";
import { type KeyboardEvent, useRef, useState } from "react";
import type { FoundIssues, RepoView } from "../host";
import { Button } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { useScreens } from "../shell/later";
import { grouped } from "../text/format";
import { Ticks } from "../text/Ticks";
import { qualifier } from "./query";
import type { View } from "./views";

interface Props {
  repo: RepoView | undefined;
  view: View | undefined;
  query: string;
  result: FoundIssues | undefined;
  /** With no text, the search goes back to the view's own, or to none. */
  onChange: (query: string | undefined) => void;
  onMove: (by: number) => void;
  onTyping: (typing: boolean) => void;
}

export function Filters({ repo, view, query, result, onChange, onMove, onTyping }: Props) {
  const search = useRef<HTMLInputElement>(null);
  const [saving, setSaving] = useState(false);
  const filterButton = useRef<HTMLButtonElement>(null);
  const [filtering, setFiltering] = useState(false);
  const screens = useScreens();
  const canSave = view !== undefined || query.trim() !== "";
  const unchanged = query.trim() === view?.query;
  useKeys({ "/": () => search.current?.focus(), l: () => setFiltering(true), v: canSave && (() => setSaving(true)) });

  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>) => {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") onMove(event.key === "ArrowDown" ? 1 : -1);
    else if (event.key === "Enter") event.currentTarget.blur();
    else return;
    event.preventDefault();
  };
  const [found, total] = [result?.found, result?.total].map((figure) => grouped(figure ?? 0));

  return (
    <div className="filters">
      <label className="field">
        <Search className="muted" />
        <input
          ref={search}
          aria-label="Search the issues"
          placeholder="Search, as in crash label:bug"
          spellCheck={false}
          maxLength={2000}
          data-testid="issue-search"
          data-takes-links
          value={query}
          onChange={(event) => onChange(event.target.value)}
          onKeyDown={onKeyDown}
          onFocus={() => onTyping(true)}
          onBlur={() => onTyping(false)}
        />
        <kbd>/</kbd>
      </label>
      <div className="row">
        <Button
          ref={filterButton}
          look="ghost"
          icon={<ListFilter />}
          title="Filter and sort (L)"
          aria-haspopup="dialog"
          aria-expanded={filtering}
          data-testid="filter"
          onClick={() => setFiltering(!filtering)}
        >
          Filter
        </Button>
        {filtering && screens && (
          <screens.FilterMenu
            repo={repo?.id}
            query={query}
            onChange={onChange}
            button={filterButton}
            onClose={() => setFiltering(false)}
          />
        )}
        {canSave && (
          <Button
            look="ghost"
            icon={unchanged ? <Pencil /> : <BookmarkPlus />}
            title="V"
            data-testid="save-view"
            onClick={() => setSaving(true)}
          >
            {unchanged ? "Edit view" : "Save view"}
          </Button>
        )}
        <span className="grow" />
        <span className="small muted figures clip" role="status" data-testid="issue-count">
          {result && (found === total ? `${total} open` : `${found} of ${total}`)}
        </span>
      </div>
      {result?.notes.map((note) => (
        <p key={note} className="small toned" data-tone="amber" data-testid="search-note">
          <Ticks text={note} />
        </p>
      ))}
      {saving && screens && (
        <screens.ViewDialog
          view={view?.name}
          query={repo ? `${qualifier("repo", repo.name)} ${query}` : query}
          onSaved={() => onChange(undefined)}
          onClose={() => setSaving(false)}
        />
      )}
    </div>
  );
}
