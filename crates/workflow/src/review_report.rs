//! A review's report.

use darn_model::{
    review::{Finding, FindingOutcome, Review, Severity},
    run::Run,
};

use crate::words::{bullets, count, one_line};

pub(crate) fn standing(review: &Review) -> impl Iterator<Item = &Finding> {
    review.findings.iter().filter(|finding| finding.outcome == FindingOutcome::Reported && !finding.dismissed)
}

/// The risk (`low`, `medium` or `high`) and the verdict, from the findings that are neither fixed nor dismissed.
pub fn assess(review: &Review) -> (&'static str, String) {
    let with = |severity| standing(review).filter(|finding| finding.severity == severity).count();
    match standing(review).map(|finding| finding.severity).min() {
        Some(Severity::Blocker) => {
            ("high", format!("Do not merge yet: {}.", count(with(Severity::Blocker), "blocker")))
        }
        Some(Severity::Important) => {
            ("medium", format!("Look before you merge: {}.", count(with(Severity::Important), "important finding")))
        }
        Some(Severity::Minor) => ("low", format!("Only {}.", count(with(Severity::Minor), "minor finding"))),
        None if review.findings.is_empty() => ("low", "The review found nothing.".to_owned()),
        None => ("low", "Every finding was repaired or dismissed.".to_owned()),
    }
}

pub fn markdown(run: &Run) -> Option<String> {
    let review = run.progress.review.as_ref().filter(|review| !review.skipped)?;
    let (risk, verdict) = assess(review);
    let mut parts = vec![format!("# Review: {}", one_line(&run.title())), format!("**Risk: {risk}.** {verdict}")];
    parts.extend(Some(review.summary.clone()).filter(|summary| !summary.is_empty()));
    for (severity, heading) in
        [(Severity::Blocker, "Blockers"), (Severity::Important, "Important"), (Severity::Minor, "Minor")]
    {
        let lines: Vec<_> = review.findings.iter().filter(|finding| finding.severity == severity).map(line).collect();
        parts.extend(section(heading, &lines));
    }
    parts.extend(section("Tests to add", &review.tests_to_add));
    parts
        .extend(section("Files modified", &review.modified.iter().map(|path| format!("`{path}`")).collect::<Vec<_>>()));
    Some(parts.join("\n\n") + "\n")
}

fn line(finding: &Finding) -> String {
    let outcome = match finding.outcome {
        FindingOutcome::Fixed => "fixed",
        FindingOutcome::Reported if finding.dismissed => "dismissed",
        FindingOutcome::Reported => "reported",
    };
    let Finding { id, file, line, score, title, impact, .. } = finding;
    format!("**{title}** (`{file}:{line}`; finding {id}, score {score}, {outcome}). {impact}")
}

fn section(heading: &str, items: &[String]) -> Option<String> {
    (!items.is_empty()).then(|| format!("## {heading}\n\n{}", bullets(items)))
}
