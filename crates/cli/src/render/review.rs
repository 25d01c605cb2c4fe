//! What a review found.

use darn_model::{Finding, FindingOutcome, FixKind, Severity};
use darn_protocol::RunView;

use super::{bullets, indent, one_line, section};

pub fn review(run: &RunView) -> String {
    let mut findings: Vec<_> = run.findings.iter().collect();
    findings.sort_by_key(|finding| (finding.severity, finding.id));
    let findings = section("Findings", &findings.into_iter().map(finding).collect::<String>());
    let Some(review) = &run.review else { return findings };
    let repaired =
        if review.modified.is_empty() { String::new() } else { format!("Repaired: {}", review.modified.join(", ")) };
    let heading = format!("{}: {} risk", if review.audit { "Audit" } else { "Review" }, review.risk);
    section(&heading, &format!("{}\n{}", one_line(&review.verdict), one_line(&repaired)))
        + &section("The reviewer's summary", &review.summary)
        + &findings
        + &section("Tests to add", &bullets(&review.tests_to_add))
}

pub fn stands(finding: &Finding) -> bool {
    finding.outcome == FindingOutcome::Reported && !finding.dismissed
}

fn finding(finding: &Finding) -> String {
    let severity = match finding.severity {
        Severity::Blocker => "blocker",
        Severity::Important => "important",
        Severity::Minor => "minor",
    };
    let outcome = match (finding.outcome, finding.fix) {
        (FindingOutcome::Fixed, _) => "fixed",
        _ if finding.dismissed => "dismissed",
        (_, FixKind::Clear) => "reported",
        (_, FixKind::Ambiguous) => "reported; the repair is ambiguous",
        (_, FixKind::Architectural) => "reported; the repair is architectural",
    };
    let Finding { id, file, line, score, title, impact, .. } = finding;
    let facts = one_line(&format!("{file}:{line} ({severity}, score {score}, {outcome})"));
    format!("{id}. {facts}\n{}", indent(&format!("{}\n{}", one_line(title), one_line(impact)), 3))
}
