// What takes the data folder's disk, and the way to get it back.

import { useState } from "react";
import { call, type DiskKind, type DiskShare } from "../host";
import { Button, Tabs } from "../kit/Button";
import { Loaded, ProblemNotice } from "../kit/States";
import { diskSize } from "../run/amounts";
import { CancelJob } from "../shell/Jobs";
import { useLive } from "../state/live";
import { refreshArea, useAction, useCall } from "../state/queries";
import { Ticks } from "../text/Ticks";
import { Fields } from "./Fields";
import { FIELDS } from "./generated";
import { Section } from "./parts";

type Grouping = "kind" | "repo" | "run";

interface Amount {
  name: string;
  bytes: number;
  freeable: number;
}

const GROUPINGS: { value: Grouping; label: string }[] = [
  { value: "kind", label: "By kind" },
  { value: "repo", label: "By repository" },
  { value: "run", label: "By run" },
];

const KINDS: Record<DiskKind, string> = {
  worktrees: "Worktrees",
  setups: "Set-ups",
  mirrors: "Git mirrors",
  packs: "Packs for sandboxes",
  results: "Test results",
  records: "Logs and kept files",
  database: "Database",
  program: "Darn's program",
  temporary: "Temporary files",
  other: "Other",
};

const MOST_ROWS = 10;

export function Disk() {
  const disk = useCall("disk.show", {}, { staleTime: 60_000 });
  return (
    <Section title="Disk" about="Darn frees what nothing needs by itself. No work is lost.">
      <Loaded query={disk} waiting="Measuring">
        {(shares) => <Account shares={shares} />}
      </Loaded>
      <Fields fields={FIELDS.Disk} />
    </Section>
  );
}

function Account({ shares }: { shares: DiskShare[] }) {
  const [grouping, setGrouping] = useState<Grouping>("kind");
  const runs = useLive((live) => live.runs);
  const clean = useAction(() => call("disk.clean", {}).finally(() => refreshArea("disk.")));
  const total = sum("", shares);
  const rows = largestFirst(amounts(shares, grouping));
  const rest = rows.slice(MOST_ROWS);
  const shown = rest.length > 0 ? [...rows.slice(0, MOST_ROWS), sum(`${rest.length} more`, rest)] : rows;
  return (
    <div className="stack">
      <div className="row">
        <span className="grow" data-testid="disk-total">
          <span className="medium">{diskSize(total.bytes)}</span>
          <span className="muted">, of which about {diskSize(total.freeable)} can be freed now</span>
        </span>
        {clean.isPending && <CancelJob kind="clean" />}
        <Button data-testid="clean" busy={clean.isPending} onClick={() => clean.mutate()}>
          Free disk now
        </Button>
      </div>
      <ProblemNotice problem={clean.error} />
      {clean.data && (
        <div className="small soft" role="status" data-testid="cleaned">
          <p>Freed {diskSize(clean.data.freed)}.</p>
          {clean.data.left?.map((why) => (
            <p key={why}>
              <Ticks text={why} />
            </p>
          ))}
        </div>
      )}
      <div className="row">
        <Tabs label="Grouping" testId="disk-by" value={grouping} options={GROUPINGS} onChange={setGrouping} />
      </div>
      <table className="disk small figures" data-testid="disk-rows">
        <thead className="muted">
          <tr>
            <th scope="col">What</th>
            <th scope="col">Takes</th>
            <th scope="col">Can be freed</th>
          </tr>
        </thead>
        <tbody>
          {shown.map(({ name, bytes, freeable }) => (
            <tr key={name}>
              <th scope="row" className="clip">
                {name}{" "}
                {grouping === "run" && <span className="muted">{runs.find(({ id }) => id === name)?.title}</span>}
              </th>
              <td>{diskSize(bytes)}</td>
              <td className="muted">{freeable > 0 && diskSize(freeable)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function amounts(shares: DiskShare[], grouping: Grouping): Amount[] {
  if (grouping === "kind") return shares.flatMap(({ kinds }) => kinds.map((it) => ({ ...it, name: KINDS[it.kind] })));
  if (grouping === "repo") return shares.map((it) => ({ ...it, name: it.repo ?? "Darn's own files" }));
  return shares.flatMap((it) => (it.run === null ? [] : [{ ...it, name: it.run }]));
}

function sum(name: string, parts: Omit<Amount, "name">[]): Amount {
  const add = (key: "bytes" | "freeable") => parts.reduce((total, part) => total + part[key], 0);
  return { name, bytes: add("bytes"), freeable: add("freeable") };
}

/** One amount for each name. */
function largestFirst(all: Amount[]): Amount[] {
  const sums = new Map<string, Amount>();
  for (const one of all) sums.set(one.name, sum(one.name, [one, sums.get(one.name) ?? sum("", [])]));
  return [...sums.values()].sort((one, other) => other.bytes - one.bytes);
}
