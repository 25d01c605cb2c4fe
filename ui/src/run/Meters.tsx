import type { Budget, UsageWindow } from "../host";
import { Meter } from "../kit/Meter";
import { useNow } from "../kit/time";
import { dollars } from "../text/format";
import { clockTime, compact, roundTime } from "./amounts";

interface Props {
  spent: { cost_usd: number | null; tokens: number; time_ms: number };
  budget: Budget;
  /** What to say where there is no cost. */
  noCost?: string;
}

export function BudgetMeters({ spent, budget, noCost }: Props) {
  const meter = (label: string, name: keyof Budget, words: (amount: number) => string) => {
    const [used, limit] = [spent[name], budget[name]];
    return (
      <Meter label={label} testId={`meter-${name}`} part={used !== null && limit ? used / limit : null}>
        {used === null ? noCost : `${words(used)}${limit === null ? ", no limit" : ` of ${words(limit)}`}`}
      </Meter>
    );
  };
  return (
    <>
      {meter("Cost", "cost_usd", dollars)}
      {meter("Tokens", "tokens", compact)}
      {meter("Time at work", "time_ms", roundTime)}
    </>
  );
}

export function WindowMeter({ window: { name, used_percent: used, resets_at: resets } }: { window: UsageWindow }) {
  const now = useNow();
  const past = resets !== null && resets <= now;
  return (
    <Meter label={`Subscription, ${name}`} testId="meter-window" part={past ? null : used / 100}>
      {past ? "Reset since the last turn" : `${Math.round(used)}% used`}
      {resets !== null && !past && `, resets ${clockTime(resets, now)}`}
    </Meter>
  );
}
