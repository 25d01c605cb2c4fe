import { Button, Spinner } from "../kit/Button";
import { Loading, Notice, ProblemNotice } from "../kit/States";
import { connect, leaveDemo } from "../state/connection";
import { useLive } from "../state/live";
import { Logo } from "./Logo";

/** Says that the supervisor is away, for as long as it is. */
export function Connection() {
  const lost = useLive((live) => live.lost);
  const canLeave = useLive((live) => live.canLeaveDemo);
  if (!lost) return null;
  const actions = (
    <>
      <Button onClick={connect}>Try again now</Button>
      {canLeave && <Button onClick={leaveDemo}>Leave the demo</Button>}
    </>
  );
  return (
    <div className="connection" data-testid="connection-lost">
      {lost.error ? (
        <ProblemNotice problem={lost.error} actions={actions} />
      ) : (
        <Notice tone="amber" icon={<Spinner />}>
          <p>The supervisor stopped. Darn is starting it again, and your runs will go on.</p>
        </Notice>
      )}
    </div>
  );
}

export function Starting() {
  const lost = useLive((live) => live.lost);
  return (
    <div className="starting">
      <Logo size={48} />
      {lost ? <Connection /> : <Loading>Starting Darn</Loading>}
    </div>
  );
}
