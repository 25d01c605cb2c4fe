import { ArrowUpRight, Ellipsis } from "lucide-react";
import { call, type SkillDetail, type SkillView } from "../host";
import { IconButton } from "../kit/Button";
import { Fold } from "../kit/Fold";
import { Toggle } from "../kit/Form";
import { useKeys } from "../kit/keys";
import { Menu, MenuItem } from "../kit/Menu";
import { Loaded, Notice } from "../kit/States";
import { useCall } from "../state/queries";
import { copy, toast, toastProblem } from "../state/toasts";
import { count } from "../text/format";
import { LinkButton, webUrl } from "../text/Link";
import { Markdown } from "../text/Markdown";
import { Ticks } from "../text/Ticks";
import { Installers, Variables } from "./Needs";
import { Findings, Part, Status } from "./parts";
import { AddToRun } from "./ProposalPane";
import { costLabel, originLabel, SOURCES, standing } from "./labels";
import { unwrapped } from "./unwrap";

interface Props {
  skill: SkillView;
  repo: string | undefined;
  agent: string | undefined;
  pinned: boolean;
  onUpdate: () => void;
}

export function SkillPane({ skill, repo, agent, pinned, onUpdate }: Props) {
  const query = useCall("skills.show", { repo, name: skill.path, agent });
  const proposal = useCall("skills.workshop", { repo }).data?.proposals.find(
    ({ name, state }) => skill.source === "workshop" && name === skill.name && state === "approved",
  );
  const { name } = skill;
  const enable = (enabled: boolean) =>
    void call("skills.enable", { repo, name: skill.path, enabled }).catch(toastProblem);
  const pin = (inRepo: string) =>
    call("skills.lock", { repo: inRepo, names: [name], remove: pinned }).then(
      () => toast({ message: "Commit .darn/skills.lock, so that runs read it." }),
      toastProblem,
    );
  const remove = () =>
    call("skills.remove", { name: skill.path }).then(
      ({ kept }) =>
        toast({
          message: `Removed ${name}. Its files are kept.`,
          action: { label: "Copy their path", run: () => copy(kept) },
        }),
      toastProblem,
    );
  useKeys({ x: skill.loaded && (() => enable(!skill.enabled)) });
  const managed = skill.source === "managed";
  const homepage = webUrl(query.data?.homepage ?? undefined);
  return (
    <section className="pane" data-testid="skill" data-name={name} data-eligible={skill.eligible}>
      <header className="bar wide">
        <Status {...standing(skill)} />
        <span className="grow" />
        {homepage && (
          <LinkButton href={homepage} look="ghost">
            Website
            <ArrowUpRight />
          </LinkButton>
        )}
        {skill.loaded && <Toggle label="Enabled" testId="skill-enabled" checked={skill.enabled} onChange={enable} />}
        <Menu trigger={<IconButton label="More" icon={<Ellipsis />} data-testid="skill-menu" />}>
          <MenuItem label="Copy its path" onSelect={() => copy(skill.path)} />
          {query.data?.origin && <MenuItem label="Check for an update…" testId="skill-update" onSelect={onUpdate} />}
          {repo && skill.loaded && (managed || pinned) && (
            <MenuItem
              label={pinned ? "Take out of the lock file" : "Pin in the lock file"}
              testId="skill-pin"
              onSelect={() => void pin(repo)}
            />
          )}
          {managed && <MenuItem label="Remove" testId="skill-remove" onSelect={() => void remove()} />}
          {proposal && (
            <MenuItem
              label="Remove"
              onSelect={() => void call("skills.decide", { proposal: proposal.id, approve: false }).catch(toastProblem)}
            />
          )}
        </Menu>
      </header>
      <div className="scroll" tabIndex={0}>
        <div className="stack skill">
          <div>
            <h1>{[skill.emoji, name].filter(Boolean).join(" ")}</h1>
            <p className="soft">{skill.description}</p>
          </div>
          <Sentences all={skill.reasons} tone={standing(skill).tone} testId="skill-reasons" />
          <Sentences all={skill.warnings} tone="grey" testId="skill-warnings" />
          <Loaded query={query} waiting="Reading the skill">
            {(detail) => <Detail skill={detail} repo={repo} pinned={pinned} />}
          </Loaded>
        </div>
      </div>
      {proposal && (
        <footer className="foot row actions">
          <AddToRun proposal={proposal} />
        </footer>
      )}
    </section>
  );
}

function Sentences({ all, ...notice }: { all: string[] } & Pick<Parameters<typeof Notice>[0], "tone" | "testId">) {
  if (all.length === 0) return null;
  return (
    <Notice {...notice}>
      {all.map((text, index) => (
        <p key={index}>
          <Ticks text={text} />
        </p>
      ))}
    </Notice>
  );
}

function Detail({ skill, repo, pinned }: { skill: SkillDetail; repo: string | undefined; pinned: boolean }) {
  const facts = {
    Source: SOURCES[skill.source] + (pinned ? ", pinned in the lock file" : ""),
    Path: <code>{skill.path}</code>,
    From: skill.origin && originLabel(skill.origin),
    Shadows:
      skill.shadows.length > 0 &&
      skill.shadows.map(({ source, path }) => (
        <p key={path}>
          {SOURCES[source]}: <code>{path}</code>
        </p>
      )),
    Command: skill.command && (
      <Ticks
        text={`\`/${skill.command}\`${skill.tool ? ` goes to the tool \`${skill.tool}\`, with no model turn` : ""}`}
      />
    ),
    "In a prompt":
      skill.loaded && (skill.model_invocable ? costLabel(skill.cost) : "Nothing: the model is not told of it"),
  };
  return (
    <>
      <dl className="facts" data-testid="skill-facts">
        {Object.entries(facts).flatMap(([name, value]) =>
          value ? [<dt key={name}>{name}</dt>, <dd key={`${name}:`}>{value}</dd>] : [],
        )}
      </dl>
      <Findings findings={skill.findings} />
      <Variables skill={skill} repo={repo} />
      <Installers skill={skill} repo={repo} />
      {skill.loaded && (
        <Part title="Instructions">
          {skill.files.length > 1 && (
            <Fold label={count(skill.files.length, "file")}>
              <pre className="code-block">{skill.files.join("\n")}</pre>
            </Fold>
          )}
          <div data-testid="skill-body">
            <Markdown text={unwrapped(skill.body)} />
          </div>
        </Part>
      )}
    </>
  );
}
