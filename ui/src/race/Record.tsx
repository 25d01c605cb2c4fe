// Each agent's record in one repository, on each machine that works on it.

import { Trophy } from "lucide-react";
import type { AgentRecord, MachineView } from "../host";
import { useKeys } from "../kit/keys";
import { Empty, Loaded } from "../kit/States";
import { useLive } from "../state/live";
import { go } from "../state/nav";
import { useCall } from "../state/queries";
import { dollars, duration } from "../text/format";
import { entrant } from "./order";

const HEADINGS = ["Agent", "Tries", "Proven", "Approved", "Merged", "Races won", "Cost", "In all", "Time"];

export function Record({ repo, name }: { repo: string; name: string }) {
  const runs = useLive((live) => live.runs).filter((run) => run.repo === repo);
  const others = useLive((live) => live.machines).filter(
    (machine) => machine.repos.includes(repo) || runs.some((run) => run.machine === machine.name),
  );
  const version = runs.map((run) => run.state).join();
  const own = useRecord(repo, version);
  useKeys({ escape: () => go({ kind: "issues", repo }) });
  return (
    <section className="pane" data-testid="record">
      <header className="bar wide">
        <h2>The agents' record</h2>
        <span className="grow clip muted">{name}</span>
      </header>
      {own.data?.length === 0 && others.length === 0 ? (
        <Empty icon={<Trophy />} title="No fixes yet">
          Once agents have tried fixes in this repository, you see here how each has done.
        </Empty>
      ) : (
        <div className="scroll record" tabIndex={0}>
          <section>
            {others.length > 0 && <h3>On this machine</h3>}
            <Table query={own} />
          </section>
          {others.map((machine) => (
            <Elsewhere key={machine.name} machine={machine} repo={repo} version={version} />
          ))}
          <p className="small muted">
            From your own fixes and races. Cost and time are the medians of one try. None of this leaves your machines.
          </p>
        </div>
      )}
    </section>
  );
}

const useRecord = (repo: string, version: string, machine?: MachineView) =>
  useCall("races.record", machine ? { repo, machine: machine.name } : { repo }, {
    version,
    placeholderData: (previous) => previous,
    enabled: machine === undefined || machine.state === "online",
  });

/** A machine's agents are its own, so its figures are not added to this one's. */
function Elsewhere({ machine, repo, version }: { machine: MachineView; repo: string; version: string }) {
  const query = useRecord(repo, version, machine);
  return (
    <section data-testid={`record-${machine.name}`}>
      <h3>On {machine.name}</h3>
      {machine.state === "online" ? (
        <Table query={query} />
      ) : (
        <p className="muted">{machine.name} is offline, and its record is kept there.</p>
      )}
    </section>
  );
}

function Table({ query }: { query: ReturnType<typeof useRecord> }) {
  return (
    <Loaded query={query} waiting="Adding up">
      {(records) =>
        records.length === 0 ? (
          <p className="muted">No fixes yet.</p>
        ) : (
          <table className="figures-table">
            <thead>
              <tr>
                {HEADINGS.map((heading) => (
                  <th key={heading}>{heading}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {records.map((record) => (
                <Row key={entrant(record)} record={record} />
              ))}
            </tbody>
          </table>
        )
      }
    </Loaded>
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
