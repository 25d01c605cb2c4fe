import { Copy, Terminal } from "lucide-react";
import { type AgentAuth, type AgentView, call, type SignIn, signInAgent } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { Loaded, Notice, ProblemNotice } from "../kit/States";
import { useAction } from "../state/queries";
import { copy } from "../state/toasts";
import { useAgents } from "./AgentPicker";
import { recheck, SecretForm, Section } from "./parts";

const AUTHS: Record<AgentAuth, string> = {
  api_key: "Uses an API key, which stays outside the sandbox",
  login: "Uses its own sign-in, which goes inside the sandbox",
  not_needed: "Needs no sign-in",
  missing: "Needs an API key or a sign-in",
};

export function Agents() {
  return (
    <Section title="Agents" about="An agent works in a sandbox, and sends your code to its own model.">
      <Loaded query={useAgents()} waiting="Looking for agents">
        {(agents) => agents.map((agent) => <AgentRow key={agent.name} agent={agent} />)}
      </Loaded>
    </Section>
  );
}

function AgentRow({ agent }: { agent: AgentView }) {
  const { name, auth, error } = agent;
  const removeKey = useAction(() => call("agents.set_key", { agent: name }).then(recheck));
  const signIn = useAction(() => signInAgent(name));
  // An agent that starts, and lacks only a key, has the remedy right here.
  const onlyNeedsKey = auth === "missing" && agent.version !== null;
  return (
    <div className="stack" data-testid={`agent-${name}`} data-auth={auth}>
      <div className="row">
        <CheckIcon status={error || auth === "missing" ? "warning" : "ok"} />
        <span className="medium fixed">{agent.label}</span>
        {agent.default && <span className="tag">Default</span>}
        <span className="grow soft">{error && !onlyNeedsKey ? "Not ready" : AUTHS[auth]}</span>
        {agent.version && <span className="clip small muted">{agent.version}</span>}
        {auth === "api_key" && (
          <Button busy={removeKey.isPending} onClick={() => removeKey.mutate()}>
            Remove key
          </Button>
        )}
      </div>
      {!onlyNeedsKey && <ProblemNotice problem={error} tone="amber" />}
      {(auth === "missing" || auth === "login") && (
        <>
          <SecretForm
            label="Paste an API key"
            button="Save key"
            testId={`agent-key-${name}`}
            save={(key) => call("agents.set_key", { agent: name, key })}
          />
          <div className="row">
            <p className="grow small muted">
              A key stays in your keyring, outside the sandbox. The agent's own sign-in goes inside the sandbox, where
              the agent and the code that it runs can read it.
            </p>
            <Button
              icon={<Terminal />}
              data-testid={`agent-sign-in-${name}`}
              busy={signIn.isPending}
              onClick={() => signIn.mutate()}
            >
              {auth === "login" ? "Sign in again" : "Use its own sign-in"}
            </Button>
          </div>
          {signIn.data && <SignInHelp signIn={signIn.data} onDone={() => signIn.reset()} />}
        </>
      )}
      <ProblemNotice problem={removeKey.error ?? signIn.error} />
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
