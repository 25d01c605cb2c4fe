//! Batches.

use darn_model::{Lane, RunState};
use darn_protocol::{BatchView, RunLine, RunView};

use super::{facts, length, next::line, one_line, run, section, spending, table, warnings, when};
use crate::style::Style;

/// How far the batch has got, in one line.
pub fn progress(batch: &BatchView) -> String {
    let cost = (batch.spent.cost_usd > 0.0).then(|| spending::dollars(batch.spent.cost_usd));
    let until = batch.resumes_at.filter(|_| !batch.budget_reached).map(|at| format!(", {}", when(at)));
    let blocker = batch.blocker.as_ref().map(|blocker| one_line(blocker) + &until.unwrap_or_default());
    let parts: Vec<_> = [Some(batch.progress.clone()), cost, blocker].into_iter().flatten().collect();
    parts.join(" · ")
}

pub fn heading(batch: &BatchView) -> String {
    format!("{}  {}\n", Style::Strong.on(&batch.id.to_string()), progress(batch))
}

pub fn full(batch: &BatchView, runs: &[RunLine]) -> String {
    let spent = format!("{} tokens, {} of work", spending::grouped(batch.spent.tokens), length(batch.spent.time_ms));
    let about = facts([("Spent", Some(spent)), ("Budget", spending::limits(batch.budget))]);
    format!("{}{about}\n{}{}", heading(batch), run::rows(runs), next(batch, runs))
}

/// A batch that has just started. A run that has failed already says why in full.
pub fn started(batch: &BatchView, runs: &[RunView]) -> String {
    let failed: String = runs.iter().filter(|run| run.error.is_some()).map(|it| run::brief(it) + "\n").collect();
    // These are about the whole command, such as that no notification can reach the user.
    let common = runs.iter().find(|run| run.base.is_some()).into_iter().flat_map(|first| &first.warnings);
    let common = common.filter(|warning| runs.iter().all(|run| run.base.is_none() || run.warnings.contains(warning)));
    let lines: Vec<_> = runs.iter().cloned().map(RunLine::from).collect();
    format!("{failed}{}\n{}{}{}", run::rows(&lines), heading(batch), warnings(common), next(batch, &lines))
}

/// The runs that took one command.
pub fn changed(runs: &[RunLine]) -> String {
    if runs.is_empty() { "No run had anything to do for that command.".to_owned() } else { run::list(runs) }
}

fn next(batch: &BatchView, runs: &[RunLine]) -> String {
    let step = |verb: &str, purpose: &str| line(format!("darn {verb} {}", batch.id), purpose);
    let mut steps = Vec::new();
    if batch.budget_reached {
        steps.push(step("retry", "grant its budget again"));
    } else if runs.iter().any(|run| matches!(run.state, RunState::Failed | RunState::Cancelled)) {
        steps.push(step("retry", "go on with the runs that failed or were stopped"));
    }
    if let Some(run) = runs.iter().find(|run| run.lane == Lane::NeedsYou) {
        steps.push(line(format!("darn show {}", run.id), "the first run that needs you"));
    }
    if batch.counts.busy() > 0 {
        steps.extend([step("wait", "wait until they have all stopped"), step("cancel", "stop them all")]);
    }
    section("Next", &table(steps))
}
