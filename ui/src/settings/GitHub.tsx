import { type Account, call, type TokenSource } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { useConfirm } from "../kit/Confirm";
import { Loaded, ProblemNotice } from "../kit/States";
import { recheck, useAction, useCall } from "../state/queries";
import { Link } from "../text/Link";
import { DeviceFlow } from "./DeviceFlow";
import { EntryButton } from "./Entry";
import { ENTRIES } from "./generated";
import { SecretForm, Section } from "./parts";

const SOURCES: Record<TokenSource, string> = {
  environment: "with the token in your environment",
  keyring: "with the token in your keyring",
  gh: "through the GitHub CLI",
};

export function GitHub({ brief }: { brief: boolean }) {
  const accounts = useCall("github.accounts", {}, { staleTime: 10_000 });
  return (
    <Section title="GitHub" about="Darn reads issues and opens pull requests as you. Agents never see the token.">
      <Loaded query={accounts} waiting="Asking who is signed in">
        {(all) => all.map((account) => <AccountRow key={account.host} account={account} brief={brief} />)}
      </Loaded>
      {!brief && (
        <div>
          <EntryButton of={ENTRIES.hosts} />
        </div>
      )}
    </Section>
  );
}

function AccountRow({ account, brief }: { account: Account; brief: boolean }) {
  const { host, login, source } = account;
  const signOut = useAction(() => call("github.sign_out", { host }).then(recheck));
  const { dialog, confirm } = useConfirm();
  const askToSignOut = () =>
    confirm({
      title: `Sign out of ${host}?`,
      text: "The token is deleted from your keyring, and Darn cannot bring it back.",
      label: "Sign out",
      run: () => signOut.mutate(),
    });
  const signIn = (token: string) => call("github.sign_in", { host, token });
  return (
    <div className="stack" data-testid="account" data-host={host} data-login={login}>
      <div className="row">
        <CheckIcon status={login ? "ok" : "warning"} />
        <span className="medium fixed">{host}</span>
        <span className="grow soft">
          {login ? (
            <>
              Signed in as <strong>{login}</strong> {source && SOURCES[source]}
            </>
          ) : (
            "Not signed in"
          )}
        </span>
        {source === "keyring" && (
          <Button data-testid="sign-out" busy={signOut.isPending} onClick={askToSignOut}>
            Sign out…
          </Button>
        )}
        {!brief && <EntryButton of={ENTRIES.hosts} name={host} />}
        {dialog}
      </div>
      <ProblemNotice problem={signOut.error ?? account.error} tone="amber" />
      {!login && (
        <>
          {account.device_flow && <DeviceFlow host={host} />}
          <SecretForm label="Paste a token" button="Sign in" testId="github-token" save={signIn} />
          <p className="small muted">
            <Link href={`https://${host}/settings/tokens/new?scopes=repo&description=Darn`}>Make a token</Link> with the{" "}
            <code>repo</code> scope. It goes to your system's keyring.
            {account.gh_installed && (
              <>
                {" "}
                Or run <code>gh auth login</code>, and Darn uses that sign-in.
              </>
            )}
          </p>
        </>
      )}
    </div>
  );
}
