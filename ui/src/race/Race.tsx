// A race: its attempts, every test against every fix, and two attempts side by side.

import { Trophy } from "lucide-react";
import { useState } from "react";
import type { RaceView, RunView } from "../host";
import { Button } from "../kit/Button";
import { Loading } from "../kit/States";
import { Composer } from "../run/Composer";
import { allows, isBusy } from "../run/facts";
import { NextStep } from "../run/NextStep";
import { RunBar } from "../run/RunBar";
import { Spending } from "../run/Spending";
import { go, openRun } from "../state/nav";
import { Ticks } from "../text/Ticks";
import { Attempts } from "./Attempts";
import { Matrix } from "./Matrix";
import { MODES, pairOf, ranked } from "./order";
import { Side } from "./Side";

export function Race({ run, race }: { run: RunView; race: RaceView }) {
  const [asked, setAsked] = useState<[number?, number?]>([]);
  const attempts = ranked(run.attempts);
  const pair = pairOf(attempts, asked);
  const [left, right] = pair.map(({ number }) => number);
  const put = (side: number, number: number) => {
    const other = side === 0 ? right : left;
    setAsked(number === other ? [right, left] : side === 0 ? [number, right] : [left, number]);
  };
  const offers = run.proposal?.approval === "plain";
  return (
    <section className="pane" data-testid="race" data-run={run.id} data-state={run.state}>
      <RunBar run={run} tab="race" />
      <div className="scroll race" data-over={race.over} tabIndex={0}>
        <header>
          <div className="row">
            <h1 className="grow clip">{run.title}</h1>
            <Button
              look="ghost"
              icon={<Trophy />}
              data-testid="open-record"
              onClick={() => go({ kind: "record", repo: run.repo, name: run.repo_name })}
            >
              The agents' record
            </Button>
            {offers && (
              <Button look="primary" keys="D" data-testid="open-review" onClick={() => openRun(run, "review")}>
                Review attempt {run.attempts[0]?.number}
              </Button>
            )}
          </div>
          <div className="row wrap soft">
            <p className="grow" data-testid="race-reason">
              {race.reason === null ? MODES[race.mode].about : <Ticks text={race.reason} />}
            </p>
            <span className="small muted">
              <Spending run={run} />
            </span>
          </div>
          {isBusy(run) && (race.over || attempts.length === 0) && <Loading>{run.blocker}</Loading>}
        </header>
        <div className="race-tables">
          <Attempts run={run} attempts={attempts} shown={[left, right]} onShow={(it) => it !== left && put(1, it)} />
          <Matrix run={run.id} tests={race.tests} attempts={attempts} />
        </div>
        <div className="sides">
          {pair.map((attempt, side) => (
            <Side
              key={attempt.number}
              run={run}
              attempt={attempt}
              other={pair[1 - side]}
              onChoose={(number) => put(side, number)}
            />
          ))}
        </div>
      </div>
      {!offers && run.commit === null && (
        <div className="run-foot stack race-foot">
          <NextStep run={run} />
          {allows(run, "reply") && <Composer run={run} />}
        </div>
      )}
    </section>
  );
}
