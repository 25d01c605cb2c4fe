// The sections that hold little but keys of config.toml.

import { Button, Tabs } from "../kit/Button";
import { openSettingsFile, takeLinks } from "../host/frame";
import { Select } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { useLive } from "../state/live";
import { useAction } from "../state/queries";
import { setTheme, type Theme, useTheme, ZOOMS, zoomTo } from "../state/theme";
import { toast, toastProblem } from "../state/toasts";
import { humanise } from "../text/format";
import { EntryButton } from "./Entry";
import { Fields } from "./Fields";
import { ENTRIES, FIELDS } from "./generated";
import { useSettings } from "./file";
import { Section } from "./parts";
import { entriesAt } from "./values";

const THEMES = (["system", "light", "dark"] satisfies Theme[]).map((value) => ({ value, label: humanise(value) }));
const SCALES = ZOOMS.map((zoom) => ({ value: String(zoom), label: `${Math.round(zoom * 100)}%` }));

export function Runs() {
  return (
    <Section title="Runs" about="An empty field has the default that it shows.">
      <Fields fields={FIELDS.Runs} />
    </Section>
  );
}

export function Conventions() {
  const entries = entriesAt(useSettings().data?.values, ENTRIES["skills.entries"].path);
  return (
    <>
      <Section title="Commits" about="A repository's own conventions come before these.">
        <Fields fields={FIELDS.Commits} />
      </Section>
      <Section title="Sandbox" about="Otherwise an agent reaches only its model, and the hosts that the set-up used.">
        <Fields fields={FIELDS.Sandbox} />
      </Section>
      <Section title="Skills" about="Installing, keys and the workshop are on the Skills screen.">
        <Fields fields={FIELDS.Skills} />
        {entries.map(([name]) => (
          <div key={name} className="row">
            <span className="grow clip">
              Values for <span className="medium">{name}</span>
            </span>
            <EntryButton of={ENTRIES["skills.entries"]} name={name} />
          </div>
        ))}
        <div>
          <EntryButton of={ENTRIES["skills.entries"]} />
        </div>
      </Section>
    </>
  );
}

export function WindowSettings() {
  const { theme, zoom } = useTheme();
  const links = useAction(() => takeLinks().then(() => toast({ message: "`darn://` links now open in this Darn." })));
  return (
    <Section title="Window" about={null}>
      <div className="setting-row">
        Theme
        <Tabs label="Theme" testId="theme" value={theme} options={THEMES} onChange={setTheme} />
      </div>
      <label className="setting-row">
        Zoom
        <Select testId="zoom" value={String(zoom)} choices={SCALES} onChange={(picked) => zoomTo(Number(picked))} />
      </label>
      <div className="stack">
        <div className="setting-row">
          <span>
            Links
            <span className="small muted">
              Put <code>darn</code> in place of <code>https</code> in an issue's address. A link never starts a run.
            </span>
          </span>
          <Button data-testid="take-links" busy={links.isPending} onClick={() => links.mutate()}>
            Open darn:// links here
          </Button>
        </div>
        <ProblemNotice problem={links.error} />
      </div>
    </Section>
  );
}

export function OpenFile() {
  const demo = useLive(({ status }) => status?.demo ?? false);
  return <Button onClick={() => void openSettingsFile(demo).catch(toastProblem)}>Open config.toml</Button>;
}
