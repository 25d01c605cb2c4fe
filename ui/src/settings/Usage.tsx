import { Loaded } from "../kit/States";
import { useNow } from "../kit/time";
import { BudgetMeters } from "../run/Meters";
import { useLive } from "../state/live";
import { useCall } from "../state/queries";
import { dollars } from "../text/format";
import { Fields } from "./Fields";
import { FIELDS } from "./generated";
import { Section } from "./parts";

/** Asks again when a run has spent more or changed its state, and when the day changes. */
function useBudget() {
  const marks = useLive(({ runs }) =>
    runs.map(({ usage, state }) => `${usage.output_tokens}${usage.cost_usd}${state}`).join(),
  );
  const day = new Date(useNow(60_000)).toDateString();
  return useCall("budget", {}, { version: day + marks, staleTime: 10_000, placeholderData: (last) => last });
}

export function SpentToday() {
  const cost = useBudget().data?.today.cost_usd;
  return cost ? <span className="small muted figures unfolded">{dollars(cost)} today</span> : null;
}

export function Usage() {
  return (
    <Section title="Budgets" about="What all runs have spent since midnight. At a limit, a run pauses and asks.">
      <Loaded query={useBudget()} waiting="Adding up">
        {({ today, day }) => (
          <div className="meters" data-testid="spending-today">
            <BudgetMeters spent={today} budget={day} />
          </div>
        )}
      </Loaded>
      <Fields fields={FIELDS.Budgets} />
    </Section>
  );
}
