import { keepPreviousData } from "@tanstack/react-query";
import { Command as Menu } from "cmdk";
import { CornerDownRight, Hash, Link2, Search, SlidersHorizontal } from "lucide-react";
import { useRef, useState } from "react";
import { issueKey, mention } from "../issues/id";
import { useViews } from "../issues/views";
import { Dialog } from "../kit/Dialog";
import { screenCommands } from "../kit/screenCommands";
import { knownHosts } from "../links/follow";
import { parseLink } from "../links/parse";
import { runPlace } from "../run/facts";
import { runMenu } from "../run/menu";
import { RunIcon } from "../run/Status";
import { SETTING_PLACES } from "../settings/schema";
import { useLive } from "../state/live";
import { closeOverlay, openIssue, openRun, openSettings, show, useNav } from "../state/nav";
import { useCall } from "../state/queries";
import { type Command, demoCommands, GLOBAL, repoCommands, viewCommands } from "./commands";
import { KeyCaps } from "./Shortcuts";

const MOST_FOUND = 12;

export function Palette() {
  const [query, setQuery] = useState("");
  const [picked, setPicked] = useState<string>();
  const waiting = useRef<Command>(undefined);
  const groups = Object.entries(useCommands(query.trim())).filter(([, commands]) => commands.length > 0);
  const valueOf = (heading: string, { id, label }: Command) => `${heading} ${id ?? label}`;
  const values = groups.flatMap(([heading, commands]) => commands.map((command) => valueOf(heading, command)));
  const select = (command: Command) => {
    closeOverlay();
    if (command.afterwards) waiting.current = command;
    else command.run();
  };
  const onClosed = (event: Event) => {
    if (waiting.current) event.preventDefault();
    waiting.current?.run();
  };
  return (
    <Dialog title="Commands" testId="palette" look="bare" onClose={closeOverlay} onClosed={onClosed}>
      <Menu
        label="Commands"
        shouldFilter={false}
        vimBindings={false}
        loop
        // Issues arrive later than the rest, and must be picked too when they are all that there is.
        value={values.find((value) => value.trim() === picked) ?? values[0] ?? ""}
        onValueChange={setPicked}
      >
        <div className="palette-search row">
          <Search className="muted" />
          <Menu.Input
            className="grow"
            placeholder="Type a command, search runs and issues, or paste a link"
            data-testid="palette-search"
            data-takes-links
            value={query}
            onValueChange={setQuery}
          />
        </div>
        <Menu.List className="palette-list">
          {groups.map(([heading, commands]) => (
            <Menu.Group key={heading} heading={heading}>
              {commands.map((command) => (
                <Menu.Item
                  key={command.id ?? command.label}
                  className="menu-item"
                  data-testid="command"
                  value={valueOf(heading, command)}
                  onSelect={() => select(command)}
                >
                  {command.icon}
                  <span className="grow clip">{command.label}</span>
                  {command.note && <span className="small muted clip palette-note">{command.note}</span>}
                  {command.keys && <KeyCaps keys={command.keys} />}
                </Menu.Item>
              ))}
            </Menu.Group>
          ))}
        </Menu.List>
        {groups.length === 0 && <p className="padded muted">Nothing matches.</p>}
      </Menu>
    </Dialog>
  );
}

function useCommands(query: string): Record<string, Command[]> {
  const { runs, repos, status, canLeaveDemo } = useLive();
  const screen = useNav((nav) => nav.screen);
  const views = useViews();
  const [here] = useState(() =>
    screenCommands().map((command) => ({ ...command, icon: <CornerDownRight />, afterwards: true })),
  );
  const issues = useCall(
    "search.issues",
    { query, limit: MOST_FOUND },
    { enabled: query !== "", placeholderData: keepPreviousData },
  );

  const words = query.toLowerCase().split(/\s+/);
  const matching = (commands: Command[], most = Infinity) =>
    commands
      .filter(({ id, label, note }) =>
        words.every((word) => `${label} ${note ?? ""}`.toLowerCase().includes(word) || id === word),
      )
      .slice(0, most);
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
  const shown = runs.find(({ id }) => screen.kind === "inbox" && id === screen.run);
  const menu = shown ? runMenu(shown).flat() : [];
  const onScreen = matching([...here.filter(({ label }) => !menu.some((item) => item.label === label)), ...menu]);
  const everywhere = {
    "Needs you": matching(runCommands(true), query ? MOST_FOUND : 4),
    Commands: matching([...GLOBAL, ...demoCommands(status?.demo ?? false, canLeaveDemo)]),
    Repositories: matching(repoCommands(repos), MOST_FOUND),
    Views: matching(viewCommands(views), MOST_FOUND),
  };
  // With nothing typed, Enter must not press a button that the user has not named.
  if (query === "") return { ...everywhere, "On this screen": onScreen };

  const link = parseLink(query, knownHosts());
  if (link) {
    const label = link.kind === "repo" ? `Add ${link.name}…` : `Work on ${link.name} #${link.number}…`;
    return { Link: [{ label, icon: <Link2 />, run: () => show({ kind: "offer", link, fromOutside: false }) }] };
  }
  const icon = <SlidersHorizontal />;
  const settings = [
    ...SETTING_PLACES.map(({ label, section }) => ({
      id: `${section} ${label}`,
      label,
      icon,
      note: section,
      run: () => openSettings(section),
    })),
    ...repos.map(({ id, name }) => ({
      id,
      label: `Preferences for ${name}`,
      icon,
      run: () => show({ kind: "preferences", repo: id }),
    })),
  ];
  return {
    "On this screen": onScreen,
    ...everywhere,
    Runs: matching(runCommands(false), MOST_FOUND),
    Issues: (issues.data?.issues ?? []).map(({ repo, repo_name: name, number, title }) => ({
      id: issueKey(repo, number),
      label: title,
      icon: <Hash />,
      note: `${name} ${mention(number)}`,
      run: () => openIssue(repo, number),
    })),
    Settings: matching(settings, MOST_FOUND),
  };
}
