import { ListFilter, Search, X } from "lucide-react";
import { type KeyboardEvent, useMemo, useRef, useState } from "react";
import type { IssueSummary } from "../host";
import { Button } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem } from "../kit/Menu";

export interface Filter {
  query: string;
  labels: string[];
}

export const NO_FILTER: Filter = { query: "", labels: [] };

interface Props {
  filter: Filter;
  all: IssueSummary[];
  shown: number;
  onChange: (filter: Filter) => void;
  onMove: (by: number) => void;
}

export function Filters({ filter, all, shown, onChange, onMove }: Props) {
  const search = useRef<HTMLInputElement>(null);
  const [open, setOpen] = useState(false);
  const labels = useMemo(() => {
    const uses = new Map<string, number>();
    for (const label of all.flatMap((issue) => issue.labels)) uses.set(label, (uses.get(label) ?? 0) + 1);
    return [...uses].sort(([a, first], [b, second]) => second - first || a.localeCompare(b));
  }, [all]);
  useKeys({ "/": () => search.current?.focus(), l: labels.length > 0 && (() => setOpen(true)) });

  const toggle = (label: string) => {
    const others = filter.labels.filter((other) => other !== label);
    onChange({ ...filter, labels: others.length < filter.labels.length ? others : [...others, label] });
  };
  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>) => {
    if (event.key === "ArrowDown" || event.key === "ArrowUp") onMove(event.key === "ArrowDown" ? 1 : -1);
    else if (event.key === "Enter") event.currentTarget.blur();
    else return;
    event.preventDefault();
  };

  return (
    <div className="filters">
      <label className="field">
        <Search className="muted" />
        <input
          ref={search}
          aria-label="Search the issues"
          placeholder="Search, or paste an issue's link"
          data-testid="issue-search"
          value={filter.query}
          onChange={(event) => onChange({ ...filter, query: event.target.value })}
          onKeyDown={onKeyDown}
        />
        <kbd>/</kbd>
      </label>
      <div className="row wrap">
        <Menu
          align="start"
          open={open}
          onOpenChange={setOpen}
          trigger={
            <Button look="ghost" icon={<ListFilter />} data-testid="label-filter" disabled={labels.length === 0}>
              Labels
            </Button>
          }
        >
          {labels.map(([label, uses]) => (
            <MenuItem
              key={label}
              label={label}
              note={uses}
              testId="label-option"
              checked={filter.labels.includes(label)}
              onSelect={() => toggle(label)}
            />
          ))}
        </Menu>
        {filter.labels.map((label) => (
          <Button key={label} aria-label={`Remove the label ${label}`} onClick={() => toggle(label)}>
            <span className="clip">{label}</span>
            <X />
          </Button>
        ))}
        <span className="grow" />
        <span className="small muted figures">
          {shown < all.length ? `${shown} of ${all.length}` : `${all.length} open`}
        </span>
      </div>
    </div>
  );
}
