//! Which of a reviewer's findings stand, and which Darn has repaired unasked. The agent scores; this decides.

use darn_model::{Finding, FixKind, Site};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Diff,
    Audit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ruling {
    Drop,
    Report,
    Repair,
}

/// `site` is the file that the finding names, if it exists.
pub fn rule(mode: Mode, finding: &Finding, site: Option<&Site>) -> Ruling {
    let (keep_from, repair_from) = match mode {
        Mode::Diff => (50, 70),
        Mode::Audit => (40, 80),
    };
    let Some(site) = site.filter(|site| (1..=site.lines).contains(&finding.line)) else { return Ruling::Drop };
    let touched = site.touched.iter().any(|(first, last)| (first..=last).contains(&&finding.line));
    if finding.score < keep_from || (mode == Mode::Diff && !touched) {
        Ruling::Drop
    } else if finding.score >= repair_from && finding.fix == FixKind::Clear && !site.is_test {
        Ruling::Repair
    } else {
        Ruling::Report
    }
}
