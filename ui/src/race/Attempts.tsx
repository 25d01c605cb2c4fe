// The attempts with the evidence for each, in the order in which it counts.

import type { AttemptView, RunView } from "../host";
import { Spinner } from "../kit/Button";
import type { Tone } from "../kit/States";
import { VERDICTS } from "../run/facts";
import { capitalise, dollars, duration, listed } from "../text/format";
import { Ticks } from "../text/Ticks";
import { entrant } from "./order";

interface Props {
  run: RunView;
  attempts: AttemptView[];
  shown: (number | undefined)[];
  onShow: (attempt: number) => void;
}

export function Attempts({ run, attempts, shown, onShow }: Props) {
  const compared = attempts.some(({ rank }) => rank !== null);
  const priced = attempts.some(({ usage }) => usage.cost_usd !== null);
  if (attempts.length === 0) return null;
  return (
    <table className="figures-table">
      <caption>{compared ? "Ranking" : "Attempts"}</caption>
      <thead>
        <tr>
          <th>Attempt</th>
          <th>{compared ? "Verdict" : "Now"}</th>
          {compared && ["Others' tests", "Findings", "Warnings", "Lines"].map((name) => <th key={name}>{name}</th>)}
          {priced && <th>Cost</th>}
          <th>Time</th>
        </tr>
      </thead>
      <tbody>
        {attempts
          .filter(({ same_as: same, picked }) => same === null || picked)
          .map((attempt) => {
            const { number, usage } = attempt;
            const twins = attempts.filter((it) => it.same_as === number || it.number === attempt.same_as);
            return (
              <tr
                key={number}
                data-testid="attempt"
                data-attempt={number}
                data-picked={attempt.picked}
                data-shown={shown.includes(number)}
              >
                <th scope="row">
                  <span className="row">
                    <button
                      type="button"
                      className="row"
                      title="Show it below"
                      disabled={attempt.id === null}
                      onClick={() => onShow(number)}
                    >
                      <Numbered number={number} />
                      <span className="clip">{entrant(attempt)}</span>
                    </button>
                    {attempt.picked && <span className="tag">{run.commit ? "Published" : "Picked"}</span>}
                    {run.race?.with_test === number && <span className="tag">Test taken</span>}
                  </span>
                  {twins.length > 0 && (
                    <span className="small muted">
                      The same fix as {listed(twins.map((it) => `${it.number} (${entrant(it)})`))}
                    </span>
                  )}
                </th>
                <td>
                  <Standing attempt={attempt} />
                </td>
                {compared && (
                  <>
                    <td>{attempt.other_tests > 0 ? `${attempt.other_tests_passed} of ${attempt.other_tests}` : "–"}</td>
                    <td>{attempt.findings}</td>
                    <td>{attempt.warnings}</td>
                    <td>{attempt.lines ?? "–"}</td>
                  </>
                )}
                {priced && <td>{usage.cost_usd === null ? "–" : dollars(usage.cost_usd)}</td>}
                <td>{attempt.id === null || attempt.state === "working" ? "–" : duration(attempt.time_ms)}</td>
              </tr>
            );
          })}
      </tbody>
    </table>
  );
}

export const Numbered = ({ number }: { number: number }) => <span className="attempt-number figures">{number}</span>;

const TONES: Partial<Record<AttemptView["state"], Tone>> = { working: "blue", asking: "amber", stalled: "amber" };

function Standing({ attempt: { state, proof, blocker } }: { attempt: AttemptView }) {
  const verdict = state === "finished" || state === "stopped" ? proof?.verdict : undefined;
  return (
    <span className="row toned" data-tone={verdict ? VERDICTS[verdict] : (TONES[state] ?? "grey")} title={blocker}>
      {state === "working" && <Spinner />}
      <span className="clip">{verdict ? capitalise(verdict) : <Ticks text={blocker} />}</span>
    </span>
  );
}
