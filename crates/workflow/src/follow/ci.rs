//! Why a check has failed. Darn finds that out before any agent is paid.

use std::sync::LazyLock;

use darn_model::{
    CheckInfo, Commands, Diagnosis, Exit, Item, Measurement, Outcome, Proof, ProofStep, Purpose, Run, Side, Sort,
    Trial, Verdict,
};
use regex::Regex;

use super::logs::{Excerpt, pattern};
use crate::receipt::code;

/// Trouble with the machine or the network, not with the code.
static OUTAGE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i-u)ECONNRESET|ETIMEDOUT|EAI_AGAIN|connection (reset|timed out)|could not resolve host|TLS handshake timeout|",
        r"temporary failure in name resolution|50[234] (bad gateway|service unavailable|gateway time)|",
        r"429 too many requests|runner has received a shutdown|lost communication with the server|no space left on device",
    ))
});
static STYLE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i-u)lint|format|fmt|style|clippy|ruff|prettier|black\b"));
/// What only a formatter or a linter prints, whatever its job is called.
static STYLE_REPORT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i-u)would reformat|run prettier with --write|fixable with the `--fix`|imports are incorrectly sorted")
});

/// What a log or a command says of a tool, and the command with which that tool mends files.
const FORMATTERS: [(&[&str], &str); 11] = [
    (&["cargo fmt", "rustfmt"], "cargo fmt --all"),
    (&["ruff format", "would reformat: "], "ruff format ."),
    (&["fixable with the `--fix` option"], "ruff check --fix --exit-zero ."),
    (&["black --check", "black . --check", "oh no!"], "black ."),
    (&["isort --check", "imports are incorrectly sorted"], "isort ."),
    (&["prettier --check", "prettier . --check", "run prettier with --write"], "npx --no-install prettier --write ."),
    (&["potentially fixable with the `--fix` option"], "npx --no-install eslint --fix . || true"),
    (&["biome check", "biome ci"], "npx --no-install biome check --write ."),
    (&["gofmt"], "gofmt -w ."),
    (&["spotless:check"], "mvn --offline --quiet spotless:apply"),
    (&["spotlesscheck"], "./gradlew --offline spotlessApply"),
];

/// What is known of one failed check.
pub struct Evidence<'a> {
    pub check: &'a CheckInfo,
    pub log: &'a Excerpt,
    /// CI's check of the same name has failed on the base.
    pub fails_on_base: bool,
    /// It has had its one rerun.
    pub was_rerun: bool,
    pub commands: &'a Commands,
    /// The repository's own command that formats its files. An empty one turns formatting off.
    pub formatter: Option<&'a str>,
}

fn trial(side: Side, command: &str) -> Trial {
    Trial { side, purpose: Purpose::Suite, command: command.to_owned(), attempt: 1 }
}

/// Whether the command was there to run.
fn ran(measurement: &Measurement) -> bool {
    !matches!(measurement.exit, Exit::NotBuilt | Exit::Code { code: 126 | 127 })
}

fn failing(measurement: &Measurement) -> impl Iterator<Item = &str> {
    let results = measurement.reading.results.iter();
    results
        .filter(|test| !matches!(test.outcome, Outcome::Passed | Outcome::Skipped | Outcome::NotRun))
        .map(|test| &*test.name)
}

impl Evidence<'_> {
    /// The diagnosis, or the trial that it needs next. Green is the pull request's head.
    pub fn diagnose(&self, measurements: &[Measurement]) -> Result<Diagnosis, Trial> {
        let run = |side, command: &str| {
            let wanted = trial(side, command);
            measurements.iter().find(|measurement| measurement.trial == wanted).ok_or(wanted)
        };
        let say = |sort, reason: String| Diagnosis {
            sort: Some(sort),
            reason,
            log: self.log.text.clone(),
            ..Diagnosis::default()
        };
        let may_rerun = self.check.workflow_run.is_some() && !self.was_rerun;
        let stopped = matches!(self.check.conclusion.as_deref(), Some("cancelled" | "startup_failure" | "stale"));
        if may_rerun && !self.fails_on_base && (stopped || OUTAGE.is_match(&self.log.text)) {
            return Ok(say(Sort::Flaky, "The job was stopped, or met trouble with its machine or the network.".into()));
        }

        let mut names = [&self.check.name].into_iter().chain(&self.log.command);
        let is_style = names.any(|text| STYLE.is_match(text)) || STYLE_REPORT.is_match(&self.log.text);
        let usual = if is_style { &self.commands.lint } else { &self.commands.test };
        let mut found = say(Sort::Caused, "Darn could not make it fail here.".into());
        for command in [&self.log.command, usual].into_iter().flatten() {
            let head = run(Side::Green, command)?;
            if head.exit.success() && self.log.command.as_ref() == Some(command) {
                if may_rerun && !self.fails_on_base {
                    return Ok(say(
                        Sort::Flaky,
                        format!("Darn ran {} on the same commit, and it passed.", code(command)),
                    ));
                }
                break;
            }
            if head.exit.success() || !ran(head) {
                continue;
            }
            let base = run(Side::Base, command)?;
            let old: Vec<_> = failing(base).collect();
            if base.exit.success() || (!old.is_empty() && failing(head).any(|name| !old.contains(&name))) {
                found.reason = format!("Darn ran {}: it fails here, and not so on the base.", code(command));
                // A command that fails on the base as well cannot show that a repair has worked.
                found.reproduced = base.exit.success().then(|| (command.clone(), head.tail.clone()));
                return Ok(self.with_formatter(found, is_style));
            }
            let is_in_log = |name: &&str| {
                name.rsplit([':', '.', ' ']).next().is_some_and(|last| last.len() > 3 && self.log.text.contains(last))
            };
            if old.iter().any(is_in_log) {
                return Ok(say(Sort::Base, format!("Darn ran {}: the same tests fail on the base.", code(command))));
            }
        }
        if self.fails_on_base {
            return Ok(say(Sort::Base, "The same check has failed on the base branch.".into()));
        }
        Ok(self.with_formatter(found, is_style))
    }

    fn with_formatter(&self, found: Diagnosis, is_style: bool) -> Diagnosis {
        let printed = found.reproduced.as_ref().map(|(command, tail)| format!("{command}\n{tail}"));
        let text = format!("{:?}\n{}\n{printed:?}", self.log.command, self.log.text).to_lowercase();
        let named = FORMATTERS.iter().rfind(|(signs, _)| signs.iter().any(|sign| text.contains(sign)));
        match self.formatter.or(named.map(|(_, command)| *command)).filter(|command| is_style && !command.is_empty()) {
            Some(command) => Diagnosis { sort: Some(Sort::Format), formatter: Some(command.to_owned()), ..found },
            None => found,
        }
    }
}

pub(super) fn is_cancelled(item: &Item) -> bool {
    item.check().is_some_and(|(check, _)| check.conclusion.as_deref() == Some("cancelled"))
}

/// Whether two failed checks have one cause: one command shows both, or they are jobs of one matrix.
pub(super) fn is_same_failure(one: &Item, other: &Item) -> bool {
    let (Some((a, Some(of_a))), Some((b, Some(of_b)))) = (one.check(), other.check()) else { return false };
    let siblings = a.workflow_run == b.workflow_run && a.name.split(" (").next() == b.name.split(" (").next();
    match (&of_a.reproduced, &of_b.reproduced) {
        // A matrix stops its other jobs at the first failure.
        _ if is_cancelled(one) != is_cancelled(other) => siblings,
        (Some((command, _)), Some((same, _))) => command == same,
        (None, None) => siblings && of_a.sort == of_b.sort,
        _ => false,
    }
}

/// The failures that Darn saw itself and that the round claims to mend, each as its check's name and its trial.
pub fn rechecks(run: &Run) -> Vec<(String, Trial)> {
    let mended =
        run.round().into_iter().flat_map(|round| &round.items).filter(|item| item.change.is_some() && !item.left_out);
    let recheck = |item: &Item| {
        let (check, diagnosis) = item.check()?;
        Some((check.name.clone(), trial(Side::Green, &diagnosis?.reproduced.as_ref()?.0)))
    };
    mended.filter_map(recheck).collect()
}

/// Adds a recheck to the proof. Returns what the agent needs if it still fails.
pub fn add_recheck(proof: &mut Proof, name: &str, measured: &Measurement) -> Option<String> {
    if proof.steps.iter().all(|step| step.trial != measured.trial) {
        let Measurement { trial, exit, duration_ms, output, .. } = measured.clone();
        proof.steps.push(ProofStep { trial, exit, duration_ms, output });
    }
    if measured.exit.success() {
        return None;
    }
    let reason = format!("The command of the check {} still fails.", code(name));
    if std::mem::replace(&mut proof.verdict, Verdict::Failed) != Verdict::Failed {
        proof.reasons.clear();
    }
    proof.reasons.push(reason.clone());
    Some(format!("{reason}\n$ {}\n{}", measured.trial.command, measured.tail))
}

/// Whether the proof has run a command that failed on the head, and seen it pass.
pub fn is_mended(proof: &Proof, diagnosis: &Diagnosis) -> bool {
    let wanted = diagnosis.reproduced.as_ref().map(|(command, _)| trial(Side::Green, command));
    proof.steps.iter().any(|step| Some(&step.trial) == wanted.as_ref() && step.exit.success())
}
