import { ChevronRight, Copy, Ellipsis, FoldVertical, Trash2, UnfoldVertical } from "lucide-react";
import { useState } from "react";
import type { FileChange } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Menu, MenuItem } from "../kit/Menu";
import { Boundary, Loaded } from "../kit/States";
import { useCall } from "../state/queries";
import { copy } from "../state/toasts";
import { count } from "../text/format";
import { reveal } from "../text/reveal";
import { Binary } from "./Binary";
import { Counts } from "./Counts";
import { hasSurroundings, Lines, Omission } from "./Lines";
import type { Span } from "./rows";
import { LARGE_LINES, useView } from "./view";

const MODES: Record<string, string> = { "100755": "Executable", "120000": "Symbolic link", "160000": "Submodule" };

function tags({ status, old_mode: old, new_mode: fresh }: FileChange, generated: boolean): string[] {
  return [
    status === "added" && "New",
    status === "deleted" && "Deleted",
    status === "renamed" && "Renamed",
    old && fresh && old !== fresh && `Mode ${old} → ${fresh}`,
    // That a file was executable before too is no news.
    (old !== fresh || old !== "100755") && MODES[fresh ?? old ?? ""],
    generated && "Generated",
  ].filter((tag): tag is string => Boolean(tag));
}

interface BodyProps {
  file: FileChange;
  /** The unchanged lines that the user has asked for. */
  spans: Span[];
  onWiden: (span: Span) => void;
}

interface Props extends BodyProps {
  generated: boolean;
  open: boolean;
  viewed: boolean;
  menuOpen: boolean;
  onMenu: (open: boolean) => void;
  onWhole: () => void;
  onFold: () => void;
  onViewed: () => void;
}

export function FileDiff({ generated, open, viewed, menuOpen, onMenu, onWhole, onFold, onViewed, ...body }: Props) {
  const view = useView();
  const { file, spans } = body;
  const notes = view.notes.filter(({ path }) => path === file.path).length;
  return (
    <section className="file" data-testid="diff-file" data-path={file.path}>
      <header className="row">
        <button type="button" className="row" aria-expanded={open} title={file.path} onClick={onFold}>
          <ChevronRight className="chevron muted" />
          <code className="file-name clip">
            <bdi>{reveal(file.path)}</bdi>
          </code>
        </button>
        {tags(file, generated).map((tag) => (
          <span key={tag} className="tag">
            {tag}
          </span>
        ))}
        {view.tags(file)}
        {!open && notes > 0 && <span className="tag">{count(notes, "note")}</span>}
        <span className="grow" />
        <Counts file={file} />
        <label className="row fixed small soft">
          Viewed
          <input type="checkbox" data-testid="viewed" checked={viewed} onChange={onViewed} />
        </label>
        <Menu
          open={menuOpen}
          onOpenChange={onMenu}
          trigger={<IconButton label="More for this file" keys="M" icon={<Ellipsis />} data-testid="file-menu" />}
        >
          {hasSurroundings(file) && (
            <MenuItem
              icon={spans.length > 0 ? <FoldVertical /> : <UnfoldVertical />}
              label={spans.length > 0 ? "Show only the changes" : "Show the whole file"}
              note={<kbd>W</kbd>}
              testId="whole-file"
              onSelect={onWhole}
            />
          )}
          <MenuItem icon={<Copy />} label="Copy the path" onSelect={() => copy(file.path)} />
          {view.menu(file)}
          {view.onDrop && (
            <MenuItem
              icon={<Trash2 />}
              label="Drop this file's change"
              testId="drop-file"
              onSelect={() => view.onDrop?.(file)}
            />
          )}
        </Menu>
      </header>
      {open && (
        <Boundary>
          {file.old_path && (
            <Omission>
              <span>
                Renamed from <code>{reveal(file.old_path)}</code>
                {!file.binary && file.additions + file.deletions === 0 && ", with no line changed"}.
              </span>
            </Omission>
          )}
          {file.binary ? <Binary file={file} /> : <Text {...body} />}
        </Boundary>
      )}
    </section>
  );
}

function Text({ file, spans, onWiden }: BodyProps) {
  const { run, from, tree, cursor, notes } = useView();
  const { path } = file;
  const size = file.additions + file.deletions;
  const own = notes.filter((note) => note.path === path);
  const [asked, setAsked] = useState(false);
  const wanted = asked || size <= LARGE_LINES || own.length > 0 || cursor?.path === path;
  const query = useCall(
    "runs.file_patch",
    { run, from, tree, path },
    // This is mounted for one content of the file, so another tree's patch is the same.
    { enabled: wanted && size > 0, placeholderData: (previous) => previous },
  );
  const loose = own.map(({ key, node }) => (
    <div key={key} className="line-note">
      {node}
    </div>
  ));
  if (size === 0) {
    const why = file.status === "modified" ? "No line of this file changes." : "The file is empty.";
    return (
      <>
        {!file.old_path && <Omission>{why}</Omission>}
        {loose}
      </>
    );
  }
  if (!wanted && !query.data) {
    return (
      <Omission>
        This large change of {count(size, "line")} is not shown yet.
        <Button onClick={() => setAsked(true)}>Show it</Button>
      </Omission>
    );
  }
  return (
    <div style={query.isPending ? { minHeight: Math.min(size, LARGE_LINES) * 20 } : undefined}>
      <Loaded query={query} waiting="Reading the change" className="omission">
        {({ patch }) =>
          patch === null ? (
            <>
              <Omission>
                <span>
                  This change is too large to show. <code>darn diff {run}</code> prints it.
                </span>
              </Omission>
              {loose}
            </>
          ) : (
            <Lines patch={patch} file={file} notes={own} spans={spans} onWiden={onWiden} />
          )
        }
      </Loaded>
    </div>
  );
}
