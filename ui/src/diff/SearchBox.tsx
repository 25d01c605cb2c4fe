import { useQuery } from "@tanstack/react-query";
import { ChevronDown, ChevronUp, Search } from "lucide-react";
import { type KeyboardEvent, useDeferredValue, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";
import type { FileChange } from "../host";
import { IconButton, Spinner } from "../kit/Button";
import { useKeys } from "../kit/keys";
import { asText } from "../text/bytes";
import { type Hit, MOST_HITS, patchesByPath, search } from "./search";
import type { Sides } from "./view";
import { readPatch } from "./whole";

interface Props {
  sides: Sides;
  files: FileChange[];
  query: string;
  onQuery: (query: string) => void;
  onShow: (hit: Hit) => void;
}

async function readPatches({ run, from, tree }: Sides) {
  const pages = await readPatch({ run, from, to: tree });
  if (!pages) throw new Error("The change is too large to search here. Search what `darn diff` prints.");
  return patchesByPath(pages.map(asText).join(""));
}

export function SearchBox({ sides, files, query, onQuery, onShow }: Props) {
  const field = useRef<HTMLInputElement>(null);
  const patches = useQuery({
    queryKey: ["patches", sides],
    queryFn: () => readPatches(sides),
    enabled: query !== "",
  });
  const sought = useDeferredValue(query);
  const hits = useMemo(() => {
    const paths = files.map(({ path }) => path);
    return sought === "" || patches.isPending ? [] : search(paths, patches.data ?? new Map(), sought);
  }, [files, patches.data, patches.isPending, sought]);
  const [place, setPlace] = useState({ hits, at: 0 });
  const at = place.hits === hits ? place.at : 0;

  const showFirst = useEffectEvent((first: Hit | undefined) => {
    if (first && document.activeElement === field.current) onShow(first);
  });
  useEffect(() => showFirst(hits[0]), [hits]);
  const go = (by: number) => {
    const next = (at + by + hits.length) % hits.length;
    if (!hits[next]) return;
    setPlace({ hits, at: next });
    onShow(hits[next]);
  };
  const focus = () => {
    field.current?.focus();
    field.current?.select();
  };
  useKeys({ "/": focus, "ctrl+f": focus, escape: query !== "" && (() => onQuery("")) });
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key === "Enter") go(event.shiftKey ? -1 : 1);
  };

  return (
    <div className="diff-search row grow">
      <Search className="muted" />
      <input
        ref={field}
        className="grow small"
        aria-label="Search the diff"
        placeholder="Search the diff"
        spellCheck={false}
        data-testid="diff-search"
        value={query}
        onChange={(event) => onQuery(event.target.value)}
        onKeyDown={onKeyDown}
      />
      {query === "" ? (
        <kbd>/</kbd>
      ) : patches.isPending ? (
        <Spinner />
      ) : (
        <>
          <span className="small muted figures" role="status" title={patches.error?.message} data-testid="search-count">
            {hits.length === 0 ? "No match" : `${at + 1} of ${hits.length}${hits.length === MOST_HITS ? "+" : ""}`}
            {patches.error && ", in names only"}
          </span>
          <IconButton label="Previous" keys="Shift Enter" icon={<ChevronUp />} onClick={() => go(-1)} />
          <IconButton label="Next" keys="Enter" icon={<ChevronDown />} onClick={() => go(1)} />
        </>
      )}
    </div>
  );
}
