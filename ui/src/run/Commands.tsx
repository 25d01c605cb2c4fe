// The commands that Darn runs for a run, open to correction while it goes on.

import { Play } from "lucide-react";
import { useState } from "react";
import { call, type Commands, type RunView } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { Form, Input, Toggle } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { CancelJob } from "../shell/Jobs";
import { useDraft } from "../state/drafts";
import { acceptRun } from "../state/live";
import { refresh, useAction } from "../state/queries";
import { toast } from "../state/toasts";
import { duration, plainOutput } from "../text/format";
import { allows } from "./facts";

export const COMMANDS = [
  ["setup", "Set-up"],
  ["build", "Build"],
  ["test", "Test"],
  ["lint", "Lint"],
] as const;

export function RunCommands({ run, commands }: { run: RunView; commands: Commands }) {
  const [draft, setDraft] = useDraft(`${run.id}/commands`);
  const edits: Partial<Record<keyof Commands, string>> = JSON.parse(draft ?? "{}");
  const [remember, setRemember] = useState(false);
  const text = (name: keyof Commands) => edits[name] ?? commands[name] ?? "";
  const differs = (name: keyof Commands) => text(name).trim() !== (commands[name] ?? "");
  const save = useAction(async () => {
    // A correction that was saved earlier can still be remembered.
    const sent = (name: keyof Commands) => (differs(name) || (remember && name in edits) ? text(name).trim() : null);
    const corrected = { setup: sent("setup"), build: sent("build"), test: sent("test"), lint: sent("lint") };
    acceptRun(await call("runs.set_commands", { run: run.id, commands: corrected, remember }));
    refresh("repos.preferences");
    if (remember) setDraft(undefined);
    toast({ message: remember ? `Saved, for later runs in ${run.repo_name} too.` : "Saved for this run." });
  });
  const dirty = COMMANDS.some(([name]) => differs(name));
  const ready = allows(run, "set_commands") && (dirty || (remember && draft !== undefined));
  return (
    <Form onSubmit={() => ready && save.mutate()}>
      {COMMANDS.map(([name, label]) => (
        <Command
          key={name}
          run={run}
          name={name}
          label={label}
          text={text(name)}
          onChange={(typed) => setDraft(JSON.stringify({ ...edits, [name]: typed }))}
        />
      ))}
      <ProblemNotice problem={save.error} />
      <div className="row">
        <div className="grow small">
          <Toggle
            label={`Remember for ${run.repo_name}`}
            testId="commands-remember"
            checked={remember}
            onChange={setRemember}
          />
        </div>
        {dirty && (
          <Button look="ghost" onClick={() => setDraft(undefined)}>
            Undo edits
          </Button>
        )}
        <Button type="submit" data-testid="commands-save" busy={save.isPending} disabled={!ready}>
          Save
        </Button>
      </div>
    </Form>
  );
}

interface Props {
  run: RunView;
  name: keyof Commands;
  label: string;
  text: string;
  onChange: (text: string) => void;
}

function Command({ run, name, label, text, onChange }: Props) {
  const trial = useAction((command: string) => call("runs.try", { run: run.id, command, setup: name === "setup" }));
  const tried = trial.variables === text ? trial.data : undefined;
  return (
    <div className="command">
      <span className="small muted">{label}</span>
      <Input
        mono
        aria-label={`${label} command`}
        placeholder="None"
        testId={`command-${name}`}
        value={text}
        onChange={onChange}
      />
      <span className="row">
        <Button
          icon={<Play />}
          data-testid={`try-${name}`}
          busy={trial.isPending}
          disabled={text.trim() === ""}
          onClick={() => trial.mutate(text)}
        >
          Try it
        </Button>
        {trial.isPending && <CancelJob kind="try" subject={run.id} />}
      </span>
      <ProblemNotice problem={trial.error} />
      {tried && (
        <div className="stack" data-testid={`tried-${name}`} data-ok={tried.ok}>
          <div className="row small soft">
            <CheckIcon status={tried.ok ? "ok" : "error"} />
            {tried.ok ? "Passed" : "Failed"} in {duration(tried.duration_ms)}
            {tried.output.truncated && ". The middle of its output is left out."}
          </div>
          <pre className="code-block output" tabIndex={0}>
            {plainOutput(tried.output.text) || "The command printed nothing."}
          </pre>
        </div>
      )}
    </div>
  );
}
