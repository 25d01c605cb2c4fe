//! A review's report.

use darn_model::{Finding, FindingOutcome, Review, Risk, Run, Severity, Subject};

use crate::{
    receipt::code,
    text::{and_list, bullets, count, one_line},
};

/// Of the files that a review has not seen, its verdict names this many.
const MOST_UNSEEN: usize = 5;

pub(crate) fn standing(review: &Review) -> impl Iterator<Item = &Finding> {
    review.findings.iter().filter(|finding| finding.outcome == FindingOutcome::Reported && !finding.dismissed)
}

/// Whether the review is of a pull request. Its repairs end in a local branch, and change nothing on the forge.
pub(crate) fn is_of_pull(run: &Run) -> bool {
    matches!(run.request.spec.subject(), Some(Subject::Pull { .. }))
}

/// The risk and the verdict, from the findings that stand in the code that is rated.
pub fn assess(run: &Run, review: &Review) -> (Risk, String) {
    let repaired = review.findings.iter().filter(|it| it.outcome == FindingOutcome::Fixed && !it.dismissed);
    let still_on_forge: Vec<_> = repaired.filter(|_| is_of_pull(run)).collect();
    let severities: Vec<_> = standing(review).chain(still_on_forge.iter().copied()).map(|it| it.severity).collect();
    let with = |severity, noun| count(severities.iter().filter(|other| **other == severity).count(), noun);
    let unseen = unseen(run, review);
    let (risk, verdict) = match severities.iter().min() {
        Some(Severity::Blocker) => (Risk::High, format!("Do not merge yet: {}.", with(Severity::Blocker, "blocker"))),
        Some(Severity::Important) => {
            (Risk::Medium, format!("Look before you merge: {}.", with(Severity::Important, "important finding")))
        }
        Some(Severity::Minor) => (Risk::Low, format!("Only {}.", with(Severity::Minor, "minor finding"))),
        None if !review.findings.is_empty() => (Risk::Low, "Every finding was repaired or dismissed.".to_owned()),
        None if unseen.is_some() => (Risk::Low, "An earlier version had no findings.".to_owned()),
        None => (Risk::Low, "The review found nothing.".to_owned()),
    };
    let local = (!still_on_forge.is_empty()).then(|| "The repairs are not in the pull request.".to_owned());
    (risk, [Some(verdict), local, unseen].into_iter().flatten().collect::<Vec<_>>().join(" "))
}

/// What has changed since the review, in a sentence.
pub fn unseen(run: &Run, review: &Review) -> Option<String> {
    run.tree().filter(|present| Some(*present) != review.tree.as_ref())?;
    let since = run.inspection().and_then(|found| found.since.as_ref());
    let Some(paths) = since.and_then(|since| since.unreviewed.as_ref()) else {
        return Some("The review has not seen the later changes.".to_owned());
    };
    let mut names: Vec<_> = paths.iter().take(MOST_UNSEEN).map(|path| code(path)).collect();
    names.extend((paths.len() > MOST_UNSEEN).then(|| count(paths.len() - MOST_UNSEEN, "more file")));
    (!names.is_empty()).then(|| format!("The review has not seen the later changes to {}.", and_list(&names)))
}

pub fn markdown(run: &Run) -> Option<String> {
    let review = run.progress.review.as_ref().filter(|review| !review.skipped)?;
    let (risk, verdict) = assess(run, review);
    let mut parts = vec![format!("# Review: {}", one_line(&run.title())), format!("**Risk: {risk}.** {verdict}")];
    parts.extend(Some(review.summary.clone()).filter(|summary| !summary.is_empty()));
    for (severity, heading) in
        [(Severity::Blocker, "Blockers"), (Severity::Important, "Important"), (Severity::Minor, "Minor")]
    {
        let lines: Vec<_> =
            review.findings.iter().filter(|it| it.severity == severity).map(|finding| line(run, finding)).collect();
        parts.extend(section(heading, &lines));
    }
    parts.extend(section("Tests to add", &review.tests_to_add));
    parts
        .extend(section("Files modified", &review.modified.iter().map(|path| format!("`{path}`")).collect::<Vec<_>>()));
    Some(parts.join("\n\n") + "\n")
}

fn line(run: &Run, finding: &Finding) -> String {
    let outcome = match finding.outcome {
        FindingOutcome::Fixed if is_of_pull(run) => "repaired in a local copy only",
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
