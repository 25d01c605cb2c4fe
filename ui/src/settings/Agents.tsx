import { CircleDashed, Copy, Terminal } from "lucide-react";
import { type AgentAuth, type AgentView, call, type SignIn, signInAgent } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { useConfirm } from "../kit/Confirm";
import { Fold } from "../kit/Fold";
import { Loaded, Notice, ProblemNotice } from "../kit/States";
import { WindowMeter } from "../run/Meters";
import { recheck, useAction } from "../state/queries";
import { copy } from "../state/toasts";
import { Ticks } from "../text/Ticks";
import { agentChoices, useAgents } from "./AgentPicker";
import { EntryButton } from "./Entry";
import { Fields } from "./Fields";
import { ENTRIES, FIELDS } from "./generated";
import { useSettings } from "./file";
import { SecretForm, Section } from "./parts";
import { entriesAt, valueAt } from "./values";

const AUTHS: Record<AgentAuth, string> = {
  api_key: "Uses an API key, which stays outside the sandbox",
  login: "Uses its own sign-in, which goes inside the sandbox",
  not_needed: "Needs no sign-in",
  missing: "Needs an API key or a sign-in",
};

const ABILITIES = [
  ["permissions", "Asks before commands"],
  ["steering", "Steers mid-turn"],
  ["resume", "Keeps its conversation"],
  ["cost", "Reports cost"],
] as const;

export function Agents({ brief }: { brief: boolean }) {
  const query = useAgents();
  const choices = agentChoices(query.data ?? []);
  const entries = entriesAt(useSettings().data?.values, ENTRIES.agents.path);
  const off = entries.filter(([, entry]) => String(valueAt(entry, ["enabled"])) === "false").map(([name]) => name);
  const roles = brief ? FIELDS.Agents.slice(0, choices.length > 1 ? 1 : 0) : FIELDS.Agents;
  return (
    <Section title="Agents" about="An agent works in a sandbox, and sends your code to its own model.">
      <Loaded query={query} waiting="Looking for agents">
        {(agents) => {
          // A first run needs only one.
          const absent = agents.filter((agent) => (brief || !agent.installed) && !agent.default);
          const names = absent.map(({ label }) => label).join(", ");
          const rows = (some: AgentView[]) => some.map((agent) => <AgentRow key={agent.name} agent={agent} />);
          return (
            <>
              {rows(agents.filter((agent) => !absent.includes(agent)))}
              {absent.length > 0 && (
                <Fold label={`${brief ? "Other agents" : "Not installed"}: ${names}`} testId="agents-absent">
                  <div className="stack">{rows(absent)}</div>
                </Fold>
              )}
            </>
          );
        }}
      </Loaded>
      {!brief && off.length > 0 && (
        <Fold label={`Turned off: ${off.join(", ")}`}>
          {off.map((name) => (
            <div key={name} className="row">
              <span className="grow medium">{name}</span>
              <EntryButton of={ENTRIES.agents} name={name} />
            </div>
          ))}
        </Fold>
      )}
      <Fields fields={roles.map((field) => ({ ...field, choices }))} />
      {!brief && (
        <div>
          <EntryButton of={ENTRIES.agents} />
        </div>
      )}
    </Section>
  );
}

function AgentRow({ agent }: { agent: AgentView }) {
  const { name, auth, error, installed } = agent;
  const removeKey = useAction(() => call("agents.set_key", { agent: name }).then(recheck));
  const { dialog, confirm } = useConfirm();
  const askToRemoveKey = () =>
    confirm({
      title: `Remove the key of ${agent.label}?`,
      text: "It is deleted from your keyring, and Darn cannot bring it back.",
      label: "Remove the key",
      run: () => removeKey.mutate(),
    });
  // An agent that starts, and lacks only a key, has the remedy right here.
  const onlyNeedsKey = auth === "missing" && agent.version !== null;
  const able = ABILITIES.filter(([ability]) => agent.abilities[ability]).map(([, label]) => label);
  const state = !installed ? "Not installed" : error && !onlyNeedsKey ? "Not ready" : AUTHS[auth];
  return (
    <div className="stack" data-testid={`agent-${name}`} data-auth={auth}>
      <div className="row">
        {installed ? (
          <CheckIcon status={error || auth === "missing" ? "warning" : "ok"} />
        ) : (
          <CircleDashed className="muted" />
        )}
        <span className="medium fixed">{agent.label}</span>
        {agent.default && <span className="tag">Default</span>}
        <span className="grow soft">{state}</span>
        {agent.version && <span className="clip small muted">{agent.version}</span>}
        {auth === "api_key" && (
          <Button busy={removeKey.isPending} onClick={askToRemoveKey}>
            Remove key…
          </Button>
        )}
        <EntryButton of={ENTRIES.agents} name={name} />
        {dialog}
      </div>
      <div className="stack agent-more">
        {installed ? (
          <>
            {(agent.model !== null || able.length > 0) && (
              <p className="small muted">{[...(agent.model ? [`Model ${agent.model}`] : []), ...able].join(" · ")}</p>
            )}
            {agent.window && <WindowMeter window={agent.window} />}
            {!onlyNeedsKey && <ProblemNotice problem={error} tone="amber" />}
            {auth === "missing" ? (
              <Credentials agent={agent} />
            ) : (
              <Fold
                key={auth}
                label={auth === "not_needed" ? "Give it an API key" : "Change the key or sign-in"}
                testId={`agent-credentials-${name}`}
              >
                <Credentials agent={agent} />
              </Fold>
            )}
          </>
        ) : (
          <p className="small muted">
            <Ticks text={error?.hint ?? ""} />
          </p>
        )}
        <ProblemNotice problem={removeKey.error} />
      </div>
    </div>
  );
}

function Credentials({ agent: { name, auth, abilities } }: { agent: AgentView }) {
  const signIn = useAction(() => signInAgent(name));
  return (
    <div className="stack">
      <SecretForm
        label="Paste an API key"
        button="Save key"
        testId={`agent-key-${name}`}
        save={(key) => call("agents.set_key", { agent: name, key })}
      />
      <div className="row">
        <p className="grow small muted">
          A key stays in your keyring, outside the sandbox.{" "}
          {abilities.login &&
            "The agent's own sign-in goes inside the sandbox, where the agent and the code that it runs can read it."}
        </p>
        {abilities.login && (
          <Button
            icon={<Terminal />}
            data-testid={`agent-sign-in-${name}`}
            busy={signIn.isPending}
            onClick={() => signIn.mutate()}
          >
            {auth === "login" ? "Sign in again" : "Use its own sign-in"}
          </Button>
        )}
      </div>
      {signIn.data && <SignInHelp signIn={signIn.data} onDone={() => signIn.reset()} />}
      <ProblemNotice problem={signIn.error} />
    </div>
  );
}

function SignInHelp({ signIn, onDone }: { signIn: SignIn; onDone: () => void }) {
  const done = () => {
    recheck();
    onDone();
  };
  const actions = (
    <>
      <Button icon={<Copy />} onClick={() => copy(signIn.command)}>
        Copy the command
      </Button>
      <Button onClick={done}>I have signed in</Button>
    </>
  );
  return (
    <Notice tone="grey" icon={<Terminal />} actions={actions}>
      <p className="medium">
        {signIn.opened ? "Finish the sign-in in the terminal that opened." : "No terminal opened. Run this in one:"}
      </p>
      <code data-testid="sign-in-command">{signIn.command}</code>
    </Notice>
  );
}
