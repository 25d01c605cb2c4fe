import { Ellipsis, Layers, Plus, Search } from "lucide-react";
import { useRef, useState } from "react";
import { call, type SkillPlan, type SkillProposal, type SkillView, type Workshop } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Select } from "../kit/Form";
import { step, useKeys } from "../kit/keys";
import { Menu, MenuItem, MenuRule } from "../kit/Menu";
import { Boundary, Empty, Loaded, Notice, ProblemNotice } from "../kit/States";
import { VirtualList } from "../kit/VirtualList";
import { useAgents } from "../settings/AgentPicker";
import { useLive } from "../state/live";
import { go } from "../state/nav";
import { useCall } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { Ticks } from "../text/Ticks";
import { InstallDialog } from "./InstallDialog";
import { Status } from "./parts";
import { PlanDialog } from "./PlanDialog";
import { ProposalPane } from "./ProposalPane";
import { SkillPane } from "./SkillPane";
import { proposalStanding, SOURCES, standing, totalCostLabel } from "./labels";

const NO_REPO = "none";
/** A program or a variable can come with no event to say so. */
const STALE_MS = 5000;

type Row = SkillView | SkillProposal;
type Asking = { title: string; ask: () => Promise<SkillPlan> };

const keyOf = (row: Row) => ("id" in row ? row.id : row.path);

/** `skill` is a skill's name or path, or a proposal's id. */
export function Skills({ repo: named, skill }: { repo?: string; skill?: string }) {
  const repos = useLive((live) => live.repos).filter(({ path }) => path !== null);
  const repo = named === NO_REPO ? undefined : (named ?? repos[0]?.id);
  const agents = useAgents().data ?? [];
  const [agent, setAgent] = useState<string>();
  const [words, setWords] = useState("");
  const [dialog, setDialog] = useState<"install" | Asking>();
  const search = useRef<HTMLInputElement>(null);

  const list = useCall("skills.list", { repo, agent, watch: true }, { staleTime: STALE_MS });
  const workshop = useCall("skills.workshop", { repo }).data;
  const pins = useCall("skills.pins", { repo: repo ?? "" }, { enabled: repo !== undefined, staleTime: STALE_MS });
  const waiting = workshop?.proposals.filter(({ state }) => state !== "approved") ?? [];
  const wanted = words.toLowerCase().split(/\s+/);
  const rows = [...waiting, ...(list.data ?? [])].filter(({ name, description }) =>
    wanted.every((word) => `${name} ${description}`.toLowerCase().includes(word)),
  );
  const index = Math.max(
    0,
    rows.findIndex((row) => keyOf(row) === skill || (!("id" in row) && row.name === skill)),
  );
  const current = rows[index];
  const ready = list.data?.filter(({ eligible }) => eligible) ?? [];
  const mismatches = pins.data?.flatMap(({ mismatch }) => mismatch ?? []) ?? [];

  const open = (key: string) => go({ kind: "skills", repo: named, skill: key });
  const move = (by: number) => () => {
    const next = step(rows, index, by);
    if (next) open(keyOf(next));
  };
  const close = () => setDialog(undefined);
  const sync = () => setDialog({ title: "Sync with the lock file", ask: () => call("skills.plan_sync", { repo }) });
  const update = (name?: string) =>
    setDialog({ title: `Update ${name ?? "the skills"}`, ask: () => call("skills.plan_update", { name }) });
  useKeys({ j: move(1), k: move(-1), "/": () => search.current?.focus(), escape: () => setWords("") });

  return (
    <>
      <section className="pane list-pane" data-testid="skills">
        <header className="bar skills-bar">
          <h2 className="grow">Skills</h2>
          <Button icon={<Plus />} data-testid="skills-install" onClick={() => setDialog("install")}>
            Install
          </Button>
          <Menu trigger={<IconButton label="More" icon={<Ellipsis />} data-testid="skills-menu" />}>
            <MenuItem label="Update all…" testId="skills-update" onSelect={() => update()} />
            <MenuItem
              label="Import from OpenClaw, Codex or Claude Code…"
              testId="skills-import"
              onSelect={() =>
                setDialog({ title: "Import skills and settings", ask: () => call("skills.plan_import", {}) })
              }
            />
            {workshop && <WorkshopItems workshop={workshop} />}
          </Menu>
        </header>
        <div className="skills-filters">
          <label className="field">
            <Search className="muted" />
            <input
              ref={search}
              aria-label="Search your skills"
              placeholder="Search your skills"
              data-testid="skills-search"
              value={words}
              onChange={(event) => setWords(event.target.value)}
            />
            <kbd>/</kbd>
          </label>
          <Select
            testId="skills-repo"
            value={repo ?? NO_REPO}
            choices={[
              ...repos.map(({ id, name }) => ({ value: id, label: name })),
              { value: NO_REPO, label: "No repository" },
            ]}
            onChange={(id) => go({ kind: "skills", repo: id })}
          />
          <Select
            testId="skills-agent"
            value={agent ?? agents.find((one) => one.default)?.name ?? "Any agent"}
            choices={agents.map(({ name, label }) => ({ value: name, label }))}
            onChange={setAgent}
          />
        </div>
        {(mismatches.length > 0 || pins.error) && (
          <div className="skills-lock small">
            {pins.error ? (
              <ProblemNotice problem={pins.error} tone="amber" />
            ) : (
              <Notice tone="amber" testId="skills-lock" actions={<Button onClick={sync}>Sync…</Button>}>
                <Ticks text={`The skills do not match the lock file: ${mismatches.slice(0, 3).join(" ")}`} />
              </Notice>
            )}
          </div>
        )}
        <Loaded query={list} waiting="Reading the skills" className="padded grow">
          {() =>
            rows.length === 0 ? (
              <Empty icon={<Layers />} title="No skill matches" />
            ) : (
              <VirtualList label="Skills" items={rows} itemKey={keyOf} height={() => 56} current={index}>
                {(row) => <SkillRow row={row} current={row === current} onOpen={() => open(keyOf(row))} />}
              </VirtualList>
            )
          }
        </Loaded>
        <footer className="foot small muted" data-testid="skills-cost">
          {ready.length} ready: {totalCostLabel(ready)}
        </footer>
      </section>
      {current && (
        <Boundary key={keyOf(current)}>
          {"id" in current ? (
            <ProposalPane proposal={current} onApproved={() => open(current.name)} />
          ) : (
            <SkillPane
              skill={current}
              repo={repo}
              agent={agent}
              pinned={pins.data?.some(({ name }) => name === current.name) ?? false}
              onUpdate={() => update(current.name)}
            />
          )}
        </Boundary>
      )}
      {dialog === "install" && (
        <InstallDialog
          onClose={close}
          onPick={(source) =>
            setDialog({ title: "Install a skill", ask: () => call("skills.plan_install", { source }) })
          }
        />
      )}
      {typeof dialog === "object" && <PlanDialog {...dialog} onClose={close} onDone={open} />}
    </>
  );
}

function WorkshopItems({ workshop: { enabled, auto_approve: auto } }: { workshop: Workshop }) {
  return (
    <>
      <MenuRule />
      <MenuItem
        label="Let runs propose skills"
        testId="skills-workshop"
        checked={enabled}
        onSelect={() => void call("skills.set_workshop", { enabled: !enabled }).catch(toastProblem)}
      />
      {enabled && (
        <MenuItem
          label="Use safe proposals without asking"
          checked={auto}
          onSelect={() => void call("skills.set_workshop", { auto_approve: !auto }).catch(toastProblem)}
        />
      )}
    </>
  );
}

function SkillRow({ row, current, onOpen }: { row: Row; current: boolean; onOpen: () => void }) {
  const isProposal = "id" in row;
  return (
    <div className="list-row" aria-current={current} data-testid="skill-row" data-name={row.name} onClick={onOpen}>
      <div className="row">
        <span className="grow clip medium">{row.name}</span>
        <Status {...(isProposal ? proposalStanding(row) : standing(row))} />
      </div>
      <span className="clip small muted">
        {[isProposal ? "Proposed" : SOURCES[row.source], row.description].filter(Boolean).join(" · ")}
      </span>
    </div>
  );
}
