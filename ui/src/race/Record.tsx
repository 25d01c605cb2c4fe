// Each agent's record in one repository.

import { Trophy } from "lucide-react";
import type { AgentRecord } from "../host";
import { useKeys } from "../kit/keys";
import { Empty, Loaded } from "../kit/States";
import { useLive } from "../state/live";
import { go } from "../state/nav";
import { useCall } from "../state/queries";
import { dollars, duration } from "../text/format";
import { entrant } from "./order";
import "./race.css";

export function Record({ repo, name }: { repo: string; name: string }) {
  const version = useLive(({ runs }) => runs.flatMap((run) => (run.repo === repo ? run.state : [])).join());
  const query = useCall("races.record", { repo }, { version, placeholderData: (previous) => previous });
  useKeys({ escape: () => go({ kind: "issues", repo }) });
  return (
    <section className="pane" data-testid="record">
      <header className="bar wide">
        <h2>The agents' record</h2>
        <span className="grow clip muted">{name}</span>
      </header>
      <Loaded query={query} waiting="Adding up" className="padded">
        {(records) =>
          records.length === 0 ? (
            <Empty icon={<Trophy />} title="No fixes yet">
              Once agents have tried fixes in this repository, you see here how each has done.
            </Empty>
          ) : (
            <div className="scroll record" tabIndex={0}>
              <table className="figures-table">
                <thead>
                  <tr>
                    {["Agent", "Tries", "Proven", "Approved", "Merged", "Races won", "Cost", "In all", "Time"].map(
                      (heading) => (
                        <th key={heading}>{heading}</th>
                      ),
                    )}
                  </tr>
                </thead>
                <tbody>
                  {records.map((record) => (
                    <Row key={entrant(record)} record={record} />
                  ))}
                </tbody>
              </table>
              <p className="small muted">
                From your own fixes and races. Cost and time are the medians of one try. None of this leaves your
                computer.
              </p>
            </div>
          )
        }
      </Loaded>
    </section>
  );
}

function Row({ record }: { record: AgentRecord }) {
  const share = (amount: number) => (
    <td>
      {amount} <span className="small muted">({Math.round((100 * amount) / record.tries)}%)</span>
    </td>
  );
  const money = (amount: number | null) => <td>{amount === null ? "–" : dollars(amount)}</td>;
  return (
    <tr data-testid="record-row" data-agent={record.agent}>
      <th scope="row">{entrant(record)}</th>
      <td>{record.tries}</td>
      {share(record.proven)}
      {share(record.approved)}
      {share(record.merged)}
      <td>{record.races > 0 ? `${record.wins} of ${record.races}` : "–"}</td>
      {money(record.cost_usd)}
      {money(record.total_cost_usd)}
      <td>{duration(record.time_ms)}</td>
    </tr>
  );
}
