// The review's report.

import { ChevronRight, Copy, Download, ShieldAlert, ShieldCheck } from "lucide-react";
import { Excerpt } from "../diff/Excerpt";
import { type ReviewView, type RunView, saveText } from "../host";
import { Button } from "../kit/Button";
import { ProblemNotice } from "../kit/States";
import { allows } from "../run/facts";
import { useCall } from "../state/queries";
import { copy } from "../state/toasts";
import { capitalise, count } from "../text/format";
import { Markdown } from "../text/Markdown";
import { reveal } from "../text/reveal";
import { Ticks } from "../text/Ticks";
import { repair, stands } from "./actions";
import { FindingCard } from "./Findings";
import { saved } from "./saved";

const SEVERITIES = { blocker: "Blockers", important: "Important", minor: "Minor" };

function Risk({ review: { risk, verdict, current } }: { review: ReviewView }) {
  const Icon = risk === "low" && current ? ShieldCheck : ShieldAlert;
  return (
    <>
      <span
        className="run-status fixed toned medium"
        data-tone={risk === "low" ? (current ? "green" : "grey") : risk === "medium" ? "amber" : "red"}
        data-testid="risk"
        data-risk={risk}
      >
        <Icon />
        {capitalise(risk)} risk
      </span>
      <span className="grow soft" data-testid="review-verdict">
        <Ticks text={verdict} />
      </span>
    </>
  );
}

/** The report in one line, and the way to the rest. */
export function ReportLine({ review, onOpen }: { review: ReviewView; onOpen: () => void }) {
  return (
    <div className="cause">
      <h3 className="small">Review</h3>
      <div className="row">
        <Risk review={review} />
        <button type="button" className="fold-head fixed" title="Shift F" data-testid="open-report" onClick={onOpen}>
          Report
          <ChevronRight className="chevron" />
        </button>
      </div>
    </div>
  );
}

export function Report({ run, review }: { run: RunView; review: ReviewView }) {
  const report = useCall("runs.report", { run: run.id }, { version: [review, run.findings] });
  const markdown = report.data?.markdown;
  const standing = run.findings.filter(stands);
  return (
    <div className="report stack" data-testid="report">
      <div className="row wrap">
        <Risk review={review} />
        <Button
          look="ghost"
          icon={<Copy />}
          data-testid="copy-report"
          disabled={report.isError}
          onClick={() => markdown !== undefined && copy(markdown)}
        >
          Copy as Markdown
        </Button>
        <Button
          look="ghost"
          icon={<Download />}
          data-testid="save-report"
          disabled={report.isError}
          onClick={() => markdown !== undefined && saved(saveText(`review-${run.id}.md`, markdown))}
        >
          Save…
        </Button>
        {standing.length > 1 && allows(run, "repair_findings") && (
          <Button data-testid="repair-all" onClick={() => repair(run, standing)}>
            Repair {count(standing.length, "finding")}
          </Button>
        )}
      </div>
      <ProblemNotice problem={report.error} />
      {review.summary !== "" && (
        <section>
          <h2>In the reviewer's words</h2>
          <Markdown text={review.summary} />
        </section>
      )}
      {Object.entries(SEVERITIES).map(([severity, heading]) => {
        const findings = run.findings.filter((finding) => finding.severity === severity);
        return (
          findings.length > 0 && (
            <section key={severity}>
              <h2>
                {heading} <span className="muted">{findings.length}</span>
              </h2>
              {findings.map((finding) => (
                <FindingCard key={finding.id} run={run} finding={finding}>
                  <Excerpt run={run.id} tree={review.tree} path={finding.file} line={finding.line} />
                </FindingCard>
              ))}
            </section>
          )
        );
      })}
      <List heading="Tests to add" items={review.tests_to_add} />
      <List heading="Files modified" items={review.modified.map((path) => `\`${reveal(path)}\``)} />
    </div>
  );
}

function List({ heading, items }: { heading: string; items: string[] }) {
  if (items.length === 0) return null;
  return (
    <section className="md">
      <h2>{heading}</h2>
      <ul>
        {items.map((item, index) => (
          <li key={index}>
            <Ticks text={item} />
          </li>
        ))}
      </ul>
    </section>
  );
}
