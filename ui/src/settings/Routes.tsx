import { call, type RouteView } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { Loaded, ProblemNotice } from "../kit/States";
import { useAction, useCall } from "../state/queries";
import { Section } from "./parts";

const KINDS: Record<string, string> = {
  desktop: "This desktop's notifications",
  slack: "Slack webhook",
  discord: "Discord webhook",
  ntfy: "ntfy topic",
  json: "Webhook, plain JSON",
  command: "A command of yours",
};

export function Routes() {
  const routes = useCall("notify.routes", {}, { staleTime: 10_000 });
  return (
    <Section title="Notifications" about="One for each need or outcome, and none for the run on screen.">
      <Loaded query={routes} waiting="Reading the routes">
        {(all) => all.map((route) => <RouteRow key={`${route.name} ${route.error?.message}`} route={route} />)}
      </Loaded>
      <p className="small muted">
        Add Slack, Discord, ntfy, a webhook or a command under <code>[notify.routes.NAME]</code> in the settings file.
      </p>
    </Section>
  );
}

function RouteRow({ route }: { route: RouteView }) {
  const test = useAction(() => call("notify.test", { route: route.name }));
  const error = test.error ?? (test.data ?? route).error;
  return (
    <div className="stack" data-testid={`route-${route.name}`} data-ok={!error}>
      <div className="row">
        <CheckIcon status={error ? "warning" : "ok"} />
        <span className="medium clip">{route.name}</span>
        {route.default && <span className="tag">Default</span>}
        <span className="grow clip soft">{KINDS[route.kind] ?? route.kind}</span>
        {test.isSuccess && !error && (
          <span className="small muted" role="status">
            Sent
          </span>
        )}
        <Button data-testid={`route-test-${route.name}`} busy={test.isPending} onClick={() => test.mutate()}>
          Send a test
        </Button>
      </div>
      <ProblemNotice problem={error} tone="amber" />
    </div>
  );
}
