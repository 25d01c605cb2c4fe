// Writes GitHub's qualifiers into the search, for those who do not know them by heart.

import * as Popover from "@radix-ui/react-popover";
import { Command } from "cmdk";
import { Check } from "lucide-react";
import { type RefObject, useState } from "react";
import type { Facets } from "../host";
import { useLive } from "../state/live";
import { useCall } from "../state/queries";
import { hasTerm, qualifier, toggleTerm } from "./query";

interface Choice {
  label: string;
  term: string;
  issues?: number;
}

interface Props {
  repo: string | undefined;
  query: string;
  onChange: (query: string) => void;
}

const ORDERS: Choice[] = [
  { label: "Recently updated", term: "sort:updated-desc" },
  { label: "Most comments", term: "sort:comments-desc" },
  { label: "Oldest", term: "sort:created-asc" },
];

interface MenuProps extends Props {
  /** The button that opens and closes it. */
  button: RefObject<HTMLButtonElement | null>;
  onClose: () => void;
}

export function FilterMenu({ repo, query, onChange, button, onClose }: MenuProps) {
  const choose = (next: string) => {
    onChange(next);
    onClose();
  };
  return (
    <Popover.Root open onOpenChange={onClose}>
      <Popover.Anchor virtualRef={button as RefObject<HTMLButtonElement>} />
      <Popover.Portal>
        <Popover.Content
          className="menu filter-menu"
          aria-label="Filter and sort"
          align="start"
          sideOffset={6}
          collisionPadding={12}
          onInteractOutside={(event) => button.current?.contains(event.target as Node) && event.preventDefault()}
          // The list's keys should work at once.
          onCloseAutoFocus={(event) => event.preventDefault()}
        >
          <Choices repo={repo} query={query} onChange={choose} />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

function Choices({ repo, query, onChange }: Props) {
  const [typed, setTyped] = useState("");
  const facets = useCall("search.facets", { repo }).data;
  const repos = useLive((live) => live.repos).filter(({ host }) => host !== null && repo === undefined);
  const of = (name: keyof Facets): Choice[] =>
    (facets?.[name] ?? []).map((facet) => ({
      label: facet.name,
      term: qualifier(name, facet.name),
      issues: facet.issues,
    }));
  const groups: Record<string, Choice[]> = {
    Label: [...of("label"), { label: "No label", term: "no:label" }],
    Assignee: [{ label: "Me", term: "assignee:@me" }, { label: "Nobody", term: "no:assignee" }, ...of("assignee")],
    Author: [{ label: "Me", term: "author:@me" }, ...of("author")],
    Milestone: [...of("milestone"), { label: "No milestone", term: "no:milestone" }],
    Repository: repos.map(({ name, open_issues: issues }) => ({ label: name, term: qualifier("repo", name), issues })),
    Sort: ORDERS,
  };
  const words = typed.toLowerCase().split(/\s+/);
  return (
    <Command label="Filter and sort" shouldFilter={false} vimBindings={false} loop>
      <Command.Input
        placeholder="Label, assignee, author or milestone"
        data-testid="filter-search"
        value={typed}
        onValueChange={setTyped}
      />
      {facets && (
        <Command.List className="palette-list">
          {Object.entries(groups).map(([heading, choices]) => {
            const matches = ({ label }: Choice) =>
              words.every((word) => `${heading} ${label}`.toLowerCase().includes(word));
            const shown = choices.filter(matches).slice(0, typed ? 30 : 5);
            return (
              shown.length > 0 && (
                <Command.Group key={heading} heading={heading}>
                  {shown.map(({ label, term, issues }) => (
                    <Command.Item
                      key={term}
                      className="menu-item"
                      value={term}
                      data-testid="filter-option"
                      onSelect={() => onChange(toggleTerm(query, term))}
                    >
                      <span className="menu-mark">{hasTerm(query, term) && <Check />}</span>
                      <span className="grow clip">{label}</span>
                      <span className="small muted figures">{issues?.toLocaleString("en")}</span>
                    </Command.Item>
                  ))}
                </Command.Group>
              )
            );
          })}
        </Command.List>
      )}
    </Command>
  );
}
