// Where a run is, and how old the news of it is.

import { Server, ServerOff } from "lucide-react";
import { call, type RunView } from "../host";
import { Button } from "../kit/Button";
import { Notice } from "../kit/States";
import { useNow } from "../kit/time";
import { useAction } from "../state/queries";
import { ago } from "../text/format";
import { Ticks } from "../text/Ticks";
import { useMachine } from "./choice";

export function MachineTag({ run: { machine, stale_since: since } }: { run: RunView }) {
  if (machine === null) return null;
  if (since !== null) return <StaleTag machine={machine} since={since} />;
  return (
    <span className="tag machine-tag" title={`Runs on ${machine}`} data-testid="machine-tag">
      <Server />
      <span className="clip">{machine}</span>
    </span>
  );
}

function StaleTag({ machine, since }: { machine: string; since: number }) {
  const now = useNow();
  const title = `${machine} is offline. This is how the run stood ${ago(since, now)}.`;
  return (
    <span className="tag machine-tag" title={title} data-testid="machine-tag" data-stale>
      <ServerOff />
      <span className="clip">{machine}</span>
      <span className="fixed machine-age">
        · {now - since < 60_000 ? "offline" : `${ago(since, now, "short")} ago`}
      </span>
    </span>
  );
}

export function Reconnect() {
  const retry = useAction(() => call("machines.list", { connect: true }));
  return (
    <Button data-testid="machine-retry" busy={retry.isPending} onClick={() => retry.mutate()}>
      Try now
    </Button>
  );
}

/** Above a run whose machine is away. */
export function StaleNotice({ run }: { run: RunView | undefined }) {
  const machine = useMachine(run?.machine);
  const now = useNow();
  if (!machine || !run || run.stale_since === null) return null;
  const { name, error } = machine;
  // A link that is merely down comes back by itself.
  const remedy = error?.code === "machine_offline" ? "The run goes on there, and Darn keeps trying." : error?.hint;
  return (
    <div className="connection" data-testid="machine-offline">
      <Notice tone="amber" icon={<ServerOff />}>
        <div className="row">
          <div className="grow">
            <p className="medium">
              {name} is offline. This is how the run stood {ago(run.stale_since, now)}.
            </p>
            <p className="small soft">
              <Ticks text={error ? `${error.message} ${remedy}` : "Darn is connecting."} />
            </p>
          </div>
          <Reconnect />
        </div>
      </Notice>
    </div>
  );
}
