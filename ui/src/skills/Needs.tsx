// What a skill needs of the user: variables, consent and programs.

import { useState } from "react";
import { call, type SkillDetail, type SkillInstaller, type SkillVariable } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Toggle } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { SecretForm } from "../settings/parts";
import { useAction } from "../state/queries";
import { toast } from "../state/toasts";
import { Ticks } from "../text/Ticks";
import { Findings, isUnsafe, Part } from "./parts";

interface Props {
  skill: SkillDetail;
  repo: string | undefined;
}

export function Variables({ skill, repo }: Props) {
  const trusting = useAction((trusted: boolean) =>
    call("skills.trust", { repo: repo ?? "", name: skill.path, trusted }),
  );
  if (skill.variables.length === 0) return null;
  return (
    <Part title="Variables">
      {skill.variables.map((variable) => (
        <Variable key={variable.name} skill={skill} repo={repo} variable={variable} />
      ))}
      {skill.trusted !== null && (
        <Toggle
          label="Give these to this repository's skill"
          about="Whoever can change the repository can then use them."
          testId="skill-trust"
          checked={skill.trusted}
          onChange={trusting.mutate}
        />
      )}
      <ProblemNotice problem={trusting.error} />
    </Part>
  );
}

function Variable({ skill, repo, variable: { name, from } }: Props & { variable: SkillVariable }) {
  const which = { repo, name: skill.path, variable: name };
  const removing = useAction(() => call("skills.set_key", which));
  const save = (typed: string) =>
    call("skills.set_key", /^\$[A-Za-z_]\w*$/.test(typed) ? { ...which, from_env: typed } : { ...which, key: typed });
  const place = from === "keyring" ? "In the keyring" : from === "settings" ? "In config.toml" : `From ${from}`;
  return (
    <div className="stack skill-variable" data-testid="skill-variable" data-from={from}>
      <div className="row">
        <code className="clip">{name}</code>
        <span className="grow clip small muted">{from === null ? "Not set" : place}</span>
        {from !== null && !name.startsWith("SKILL_CONFIG_") && (
          <Button look="ghost" busy={removing.isPending} onClick={() => removing.mutate()}>
            Remove
          </Button>
        )}
      </div>
      {from === null && (
        <SecretForm label="Its value, or $NAME of a variable" button="Save" testId="skill-key" save={save} />
      )}
      <ProblemNotice problem={removing.error} />
    </div>
  );
}

export function Installers({ skill, repo }: Props) {
  const [chosen, choose] = useState<SkillInstaller>();
  if (skill.installers.length === 0) return null;
  return (
    <Part title="Programs">
      {skill.installers.map((installer) => (
        <div key={installer.id} className="row" data-testid="skill-installer">
          <div className="grow">
            <p className="clip">{installer.label ?? `Install with ${installer.kind}`}</p>
            <p className="small muted">
              {installer.problem ? (
                <Ticks text={installer.problem} />
              ) : (
                <code className="skill-excerpt">{installer.command}</code>
              )}
            </p>
          </div>
          <Button disabled={installer.problem !== null} onClick={() => choose(installer)}>
            Install…
          </Button>
        </div>
      ))}
      {chosen && <Confirm skill={skill} repo={repo} installer={chosen} onClose={() => choose(undefined)} />}
    </Part>
  );
}

function Confirm({ skill, repo, installer, onClose }: Props & { installer: SkillInstaller; onClose: () => void }) {
  const [force, setForce] = useState(false);
  const { id, command } = installer;
  const running = useAction(async () => {
    await call("skills.install_tool", { repo, name: skill.path, installer: id, command, force });
    toast({ message: "Installed." });
    onClose();
  });
  const unsafe = isUnsafe(skill.findings);
  return (
    <Dialog title={`Install for ${skill.name}`} testId="skill-tool" onClose={onClose}>
      <p className="soft">
        {installer.on_host
          ? "This runs outside the sandbox, with your rights."
          : "This installs into Darn's own folder of tools, which only sandboxes use."}
      </p>
      <pre className="code-block skill-command">{command}</pre>
      <Findings findings={skill.findings} />
      {unsafe && (
        <Toggle
          label="I have read the critical findings, and trust it"
          testId="tool-force"
          checked={force}
          onChange={setForce}
        />
      )}
      <ProblemNotice problem={running.error} />
      <div className="row actions">
        <Button look="large" onClick={onClose}>
          Cancel
        </Button>
        <Button
          look="primary"
          data-testid="tool-run"
          busy={running.isPending}
          disabled={unsafe && !force}
          onClick={() => running.mutate()}
        >
          Run this command
        </Button>
      </div>
    </Dialog>
  );
}
