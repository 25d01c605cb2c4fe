import { Clock } from "lucide-react";
import type { RunView } from "../host";
import { useAgents } from "../settings/AgentPicker";
import { count, dollars, duration } from "../text/format";
import { compact } from "./amounts";
import { stageTime } from "./facts";
import { useRunClock } from "./Status";

export function useSpent(run: RunView) {
  const now = useRunClock(run);
  const agent = useAgents(run.machine).data?.find(({ name }) => name === run.agent);
  const { cost_usd, input_tokens: input, output_tokens: output } = run.usage;
  const time_ms = run.stages.reduce((sum, stage) => sum + stageTime(stage, now), 0);
  const reportsNoCost = cost_usd === null && agent?.abilities.cost === false;
  return { cost_usd, tokens: input + output, time_ms, reportsNoCost };
}

export function Spending({ run, brief }: { run: RunView; brief?: boolean }) {
  const { cost_usd: cost, tokens, time_ms: time, reportsNoCost } = useSpent(run);
  const { budget, usage } = run;
  const of = (limit: number | null, words: (amount: number) => string) =>
    limit && !brief ? ` of ${words(limit)}` : "";
  const parts = [
    duration(time),
    cost !== null && dollars(cost) + of(budget.cost_usd, dollars),
    !brief && tokens > 0 && `${compact(tokens)}${of(budget.tokens, compact)} tokens`,
    !brief && reportsNoCost && "this agent reports no cost",
  ];
  return (
    <span
      className="run-status small soft figures"
      data-testid="spending"
      title={`Time at work. ${count(usage.input_tokens, "token")} in, ${count(usage.output_tokens, "token")} out.`}
    >
      <Clock />
      <span className="clip">{parts.filter(Boolean).join(" · ")}</span>
    </span>
  );
}
