import { call, type RouteView } from "../host";
import { Button } from "../kit/Button";
import { CheckIcon } from "../kit/Checks";
import { Toggle } from "../kit/Form";
import { Loaded, ProblemNotice } from "../kit/States";
import { useAction, useCall } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { EntryButton } from "./Entry";
import { ENTRIES } from "./generated";
import { changeSettings } from "./file";
import { Section } from "./parts";
import type { Entries } from "./values";

const ROUTES: Entries = ENTRIES["notify.routes"];
const KINDS = [
  { value: "desktop", label: "This desktop's notifications" },
  ...(ROUTES.fields.find(({ key }) => key === "kind")?.choices ?? []),
];

export function Routes() {
  const routes = useCall("notify.routes", {}, { staleTime: 10_000 });
  return (
    <Section title="Notifications" about="One for each need or outcome, and none for the run on screen.">
      <Loaded query={routes} waiting="Reading the routes">
        {(all) =>
          all.map((route) => <RouteRow key={`${route.name} ${route.error?.message}`} route={route} all={all} />)
        }
      </Loaded>
      <div>
        <EntryButton of={ROUTES} />
      </div>
    </Section>
  );
}

function RouteRow({ route, all }: { route: RouteView; all: RouteView[] }) {
  const setDefault = (on: boolean) => {
    const value = all.filter((other) => (other === route ? on : other.default)).map(({ name }) => name);
    changeSettings([{ path: ["notify", "default"], value }], "Saved the setting.").catch(toastProblem);
  };
  const test = useAction(() => call("notify.test", { route: route.name }));
  const error = test.error ?? (test.data ?? route).error;
  return (
    <div className="stack" data-testid={`route-${route.name}`} data-ok={!error}>
      <div className="row">
        <CheckIcon status={error ? "warning" : "ok"} />
        <span className="medium clip">{route.name}</span>
        <span className="grow clip soft">{KINDS.find(({ value }) => value === route.kind)?.label ?? route.kind}</span>
        {test.isSuccess && !error && (
          <span className="small muted" role="status">
            Sent
          </span>
        )}
        {route.kind !== "desktop" && <EntryButton of={ROUTES} name={route.name} />}
        <span className="small soft fixed" title="It serves the runs that name no route">
          <Toggle
            label="By default"
            testId={`route-default-${route.name}`}
            checked={route.default}
            onChange={setDefault}
          />
        </span>
        <Button data-testid={`route-test-${route.name}`} busy={test.isPending} onClick={() => test.mutate()}>
          Send a test
        </Button>
      </div>
      <ProblemNotice problem={error} tone="amber" />
    </div>
  );
}
