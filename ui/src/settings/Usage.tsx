import { Loaded } from "../kit/States";
import { useNow } from "../kit/time";
import { compact, roundTime } from "../run/amounts";
import { BudgetMeters } from "../run/Meters";
import { useLive } from "../state/live";
import { useCall } from "../state/queries";
import { dollars } from "../text/format";
import { Section } from "./parts";

/** Asks again when a run has spent more or changed its state, and when the day changes. */
export function useBudget() {
  const marks = useLive(({ runs }) =>
    runs.map(({ usage, state }) => `${usage.output_tokens}${usage.cost_usd}${state}`).join(),
  );
  const day = new Date(useNow(60_000)).toDateString();
  return useCall("budget", {}, { version: day + marks, staleTime: 10_000, placeholderData: (last) => last });
}

export function Usage() {
  return (
    <Section title="Spending today" about="All runs since midnight. At a limit, a run pauses and asks.">
      <Loaded query={useBudget()} waiting="Adding up">
        {({ today, day, run: { cost_usd: cost, tokens, time_ms: time } }) => {
          const limits = [
            cost && dollars(cost),
            tokens && `${compact(tokens)} tokens`,
            time && `${roundTime(time)} of work`,
          ];
          const cap = limits.filter(Boolean).join(" or ");
          return (
            <>
              <div className="meters" data-testid="spending-today">
                <BudgetMeters spent={today} budget={day} />
              </div>
              <p className="small muted">
                {cap ? `One run pauses at ${cap}` : "One run has no limit"}, unless its options say otherwise. The
                limits are in the settings file.
              </p>
            </>
          );
        }}
      </Loaded>
    </Section>
  );
}
