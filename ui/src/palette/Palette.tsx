import { useQueries } from "@tanstack/react-query";
import { Command as Menu } from "cmdk";
import { Hash, Search } from "lucide-react";
import { useState } from "react";
import { call } from "../host";
import { Dialog } from "../kit/Dialog";
import { runPlace } from "../run/facts";
import { RunIcon } from "../run/Status";
import { useLive } from "../state/live";
import { closeOverlay, openIssue, openRun } from "../state/nav";
import { type Command, demoCommands, GLOBAL, repoCommands } from "./commands";
import { KeyCaps } from "./Shortcuts";
import "./palette.css";

const MOST_IN_GROUP = 12;

export function Palette() {
  const [query, setQuery] = useState("");
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = ({ label, note }: Command) =>
    words.every((word) => `${label} ${note ?? ""}`.toLowerCase().includes(word));
  const groups = Object.entries(useCommands(words.length > 0));
  return (
    <Dialog title="Commands" testId="palette" look="bare" onClose={closeOverlay}>
      <Menu label="Commands" shouldFilter={false} vimBindings={false} loop>
        <div className="palette-search row">
          <Search className="muted" />
          <Menu.Input
            className="grow"
            placeholder="Type a command, or search runs and issues"
            data-testid="palette-search"
            value={query}
            onValueChange={setQuery}
          />
        </div>
        <Menu.List className="palette-list">
          <Menu.Empty className="padded muted">Nothing matches.</Menu.Empty>
          {groups.map(([heading, commands]) => {
            const found = commands.filter(matches).slice(0, heading === "Commands" ? undefined : MOST_IN_GROUP);
            return (
              found.length > 0 && (
                <Menu.Group key={heading} heading={heading}>
                  {found.map((command) => (
                    <Item key={command.id ?? command.label} command={command} />
                  ))}
                </Menu.Group>
              )
            );
          })}
        </Menu.List>
      </Menu>
    </Dialog>
  );
}

function Item({ command: { id, label, icon, note, keys, run } }: { command: Command }) {
  const select = () => {
    closeOverlay();
    run();
  };
  return (
    <Menu.Item className="menu-item" value={id ?? label} onSelect={select}>
      {icon}
      <span className="grow clip">{label}</span>
      {note && <span className="small muted fixed">{note}</span>}
      {keys && <KeyCaps keys={keys} />}
    </Menu.Item>
  );
}

function useCommands(searching: boolean): Record<string, Command[]> {
  const runs = useLive((live) => live.runs);
  const repos = useLive((live) => live.repos);
  const inDemo = useLive(({ status }) => status?.demo ?? false);
  const canLeave = useLive((live) => live.canLeaveDemo);
  const hosted = repos.filter(({ host }) => host !== null);
  const lists = useQueries({
    queries: hosted.map(({ id }) => ({
      queryKey: ["issues.list", { repo: id }, undefined],
      queryFn: () => call("issues.list", { repo: id }),
    })),
  });
  const runCommands = (urgent: boolean) =>
    runs
      .filter(({ lane }) => (lane === "needs_you") === urgent)
      .map((run) => ({
        id: run.id,
        label: run.title,
        icon: <RunIcon run={run} />,
        note: runPlace(run),
        run: () => openRun(run),
      }));
  const issueCommands = () =>
    hosted.flatMap((repo, index) =>
      (lists[index]?.data ?? []).map(({ number, title }) => ({
        id: `${repo.id}#${number}`,
        label: title,
        icon: <Hash />,
        note: `${repo.name} #${number}`,
        run: () => openIssue(repo.id, number),
      })),
    );
  return {
    "Needs you": runCommands(true),
    Commands: [...GLOBAL, ...demoCommands(inDemo, canLeave)],
    Repositories: repoCommands(repos),
    Runs: searching ? runCommands(false) : [],
    Issues: searching ? issueCommands() : [],
  };
}
