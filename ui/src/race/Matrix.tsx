// Every attempt's test against every attempt's fix. Each cell opens what the command printed.

import { Check, Minus, X } from "lucide-react";
import type { AttemptView, Cell, TestRowView, Worth } from "../host";
import { show } from "../state/nav";
import { reveal } from "../text/reveal";
import { Numbered } from "./Attempts";

const WORTH: Record<Worth, string | null> = {
  counts: null,
  passes_on_base: "It passes on the base",
  does_not_run: "It does not run",
  no_fix_passes: "No fix passes it",
  flaky: "It fails only some of the time",
};

const RESULTS = {
  passes: { Icon: Check, label: "Passes", tone: "green" },
  fails: { Icon: X, label: "Fails", tone: "red" },
  not_run: { Icon: Minus, label: "Not run", tone: "grey" },
};

export function Matrix({ run, tests, attempts }: { run: string; tests: TestRowView[]; attempts: AttemptView[] }) {
  const fixes = attempts.filter(({ lines, same_as: same }) => lines !== null && same === null);
  const rows = attempts.flatMap(({ number }) => tests.filter(({ attempt }) => attempt === number));
  if (rows.length === 0) return null;
  return (
    <table className="figures-table matrix" data-testid="matrix">
      <caption>Every test against every fix</caption>
      <thead>
        <tr>
          <th>Test</th>
          <th>No fix</th>
          {fixes.map(({ number }) => (
            <th key={number}>Fix {number}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((test) => {
          const [name, flaw] = [reveal(test.names.join(", ") || test.command), WORTH[test.worth]];
          const title = (on: string) => `The test of attempt ${test.attempt}, ${on}`;
          return (
            <tr key={test.attempt} data-testid="test-row" data-attempt={test.attempt} data-worth={test.worth}>
              <th scope="row">
                <span className="row" title={test.command}>
                  <Numbered number={test.attempt} />
                  <code className="clip">{name}</code>
                </span>
                {flaw && <span className="small muted">{flaw}, so it counts for nothing.</span>}
              </th>
              <td>
                <Result run={run} cell={test.base} title={title("with no fix")} plain />
              </td>
              {fixes.map(({ number }) => (
                <td key={number} data-fix={number}>
                  <Result
                    run={run}
                    cell={test.fixes.find(({ attempt }) => attempt === number)}
                    title={title(`with fix ${number}`)}
                    plain={flaw !== null}
                  />
                </td>
              ))}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

function Result({ run, cell, title, plain }: { run: string; cell?: Cell; title: string; plain: boolean }) {
  const { Icon, label, tone } = RESULTS[cell?.result ?? "not_run"];
  const name = cell?.output;
  return (
    <button
      type="button"
      className="row toned"
      data-tone={plain ? "grey" : tone}
      title={name ? "Show the output" : "The test and the fix change the same lines"}
      disabled={!name}
      onClick={() => name && show({ kind: "output", run, name, title })}
    >
      <Icon />
      {label}
    </button>
  );
}
