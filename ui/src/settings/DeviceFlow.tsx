import { ArrowUpRight, Copy, Globe } from "lucide-react";
import { call } from "../host";
import { Button } from "../kit/Button";
import { Loading, Notice, ProblemNotice } from "../kit/States";
import { CancelJob } from "../shell/Jobs";
import { recheck, useAction } from "../state/queries";
import { copy } from "../state/toasts";
import { LinkButton } from "../text/Link";

/** Signs in with a code that the user types on GitHub. */
export function DeviceFlow({ host }: { host: string }) {
  const wait = useAction(() => call("github.device_wait", { host }).then(recheck));
  const start = useAction(async () => {
    wait.reset();
    const code = await call("github.device_start", { host });
    wait.mutate();
    return code;
  });
  const code = start.data;
  if (!code || wait.isError) {
    return (
      <>
        <div className="row">
          <Button icon={<Globe />} data-testid="device-start" busy={start.isPending} onClick={() => start.mutate()}>
            Sign in through the browser
          </Button>
          <span className="small muted">or paste a token.</span>
        </div>
        <ProblemNotice problem={start.error ?? wait.error} />
      </>
    );
  }
  const actions = (
    <>
      <Button icon={<Copy />} onClick={() => copy(code.user_code)}>
        Copy the code
      </Button>
      <LinkButton href={code.verification_uri} testId="device-link">
        Open {host}
        <ArrowUpRight />
      </LinkButton>
      <CancelJob kind="sign_in" subject={host} />
      <Loading>Waiting for you</Loading>
    </>
  );
  return (
    <Notice tone="grey" icon={<Globe />} actions={actions}>
      <p className="soft">Type this code at {code.verification_uri}</p>
      <code className="device-code" data-testid="device-code">
        {code.user_code}
      </code>
    </Notice>
  );
}
