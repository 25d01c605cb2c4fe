//! Ranks a race's attempts by evidence, and says why the first is first.

use std::cmp::Reverse;

use darn_model::{Attempt, CellResult, Fix, Race, TestRow, Verdict, Worth};

use super::{named, titled};
use crate::text::count;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ranking {
    /// Best first. Until the attempts have been compared, by number.
    pub places: Vec<Rank>,
    /// Empty until the attempts have been compared.
    pub reason: String,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rank {
    pub attempt: u32,
    /// How many of the other attempts' tests count, and how many of those its fix passes.
    pub tests: u32,
    pub passed: u32,
    /// The size of its fix.
    pub lines: Option<u32>,
    /// A better-placed attempt with the very same fix.
    pub same_as: Option<u32>,
}

pub fn worth(race: &Race, test: &TestRow) -> Worth {
    let claim = race.attempt(test.attempt).and_then(|attempt| attempt.work.progress.claim.as_ref());
    match test.on_base.result {
        _ if claim.is_some_and(|claim| claim.flaky) => Worth::Flaky,
        CellResult::Passes => Worth::PassesOnBase,
        CellResult::NotRun => Worth::DoesNotRun,
        CellResult::Fails if test.on_fixes.iter().any(|(_, cell)| cell.result == CellResult::Passes) => Worth::Counts,
        CellResult::Fails => Worth::NoFixPasses,
    }
}

/// The criteria in their order. Less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    verdict: u8,
    passed: Reverse<u32>,
    findings: [u32; 3],
    scope: u32,
    lines: u32,
    /// Millionths of a dollar, or tokens where an agent reports no cost.
    cost: u64,
    number: u32,
}

struct Entry<'a> {
    attempt: &'a Attempt,
    fix: Option<&'a Fix>,
    place: Rank,
    score: Score,
}

pub fn ranking<'a>(race: &'a Race) -> Ranking {
    let Some(comparison) = &race.comparison else {
        let place = |attempt: &Attempt| Rank { attempt: attempt.number, ..Rank::default() };
        return Ranking { places: race.attempts.iter().map(place).collect(), reason: String::new() };
    };
    let counted: Vec<_> = comparison.tests.iter().filter(|test| worth(race, test) == Worth::Counts).collect();
    let priced = race.attempts.iter().all(|attempt| attempt.usage.cost_usd.is_some() || attempt.tree.is_none());
    let entry = |attempt: &'a Attempt| {
        let Attempt { number, usage, findings, scope, .. } = attempt;
        let fix = comparison.fixes.iter().find(|fix| fix.attempt == *number);
        let others = || counted.iter().filter(|test| test.attempt != *number);
        let passes =
            |test: &TestRow| test.on_fixes.iter().any(|(on, cell)| on == number && cell.result == CellResult::Passes);
        let (tests, passed) = (others().map(|_| 1).sum(), others().map(|test| u32::from(passes(test))).sum());
        let lines = fix.map(|fix| fix.lines);
        let cost = match usage.cost_usd.filter(|_| priced) {
            Some(dollars) => (dollars * 1e6) as u64,
            None => usage.input_tokens.saturating_add(usage.output_tokens),
        };
        let score = Score {
            verdict: verdict_rank(attempt),
            passed: Reverse(passed),
            findings: *findings,
            scope: *scope,
            lines: lines.unwrap_or(u32::MAX),
            cost,
            number: *number,
        };
        Entry { attempt, fix, place: Rank { attempt: *number, tests, passed, lines, same_as: None }, score }
    };
    let mut entries: Vec<_> = race.attempts.iter().map(entry).collect();
    entries.sort_by(|one, other| one.score.cmp(&other.score));
    for index in 0..entries.len() {
        let same = |better: &&Entry| better.fix.zip(entries[index].fix).is_some_and(|(a, b)| a.tree == b.tree);
        entries[index].place.same_as = entries[..index].iter().find(same).map(|better| better.attempt.number);
    }
    Ranking { reason: reason(&entries, priced), places: entries.iter().map(|entry| entry.place).collect() }
}

fn verdict_rank(attempt: &Attempt) -> u8 {
    match attempt.proof.as_ref().map(|proof| proof.verdict) {
        Some(Verdict::Proven) => 0,
        Some(Verdict::Weak) => 1,
        Some(Verdict::Unproven) => 2,
        Some(Verdict::Failed) => 3,
        // One that has something to ask is worth more than one that broke.
        None if attempt.work.error.is_none() => 4,
        None => 5,
    }
}

fn verdict_words(attempt: &Attempt) -> &'static str {
    match attempt.proof.as_ref().map(|proof| proof.verdict) {
        Some(Verdict::Proven) => "is proven",
        Some(Verdict::Weak) => "has a weak proof",
        Some(Verdict::Unproven) => "is unproven",
        Some(Verdict::Failed) => "fails its proof",
        None if attempt.work.error.is_none() => "has no proof",
        None => "broke off",
    }
}

fn reason(entries: &[Entry], priced: bool) -> String {
    let Some((first, rest)) = entries.split_first() else { return String::new() };
    let (name, standing) = (titled(first.attempt), verdict_words(first.attempt));
    if rest.is_empty() {
        return format!("{name} {standing}, and no other was started.");
    }
    if first.attempt.proof.is_none() {
        return format!("No attempt got as far as a proof. {name} is first of them.");
    }
    let Some(second) = rest.iter().find(|entry| entry.place.same_as.is_none()) else {
        return format!("Every attempt made the same fix. {name} stands for them all, and {standing}.");
    };
    let (own, its, other) = (&first.score, &second.score, named(second.attempt));
    let why = if own.verdict != its.verdict {
        return format!("{name} is first: it {standing}, and the next, {other}, {}.", verdict_words(second.attempt));
    } else if own.passed != its.passed {
        let share = |place: Rank| format!("{} of {}", place.passed, place.tests);
        format!("passes more of the other attempts' tests: {}, against {}", share(first.place), share(second.place))
    } else if own.findings != its.findings {
        let kinds = ["blocker", "important finding", "minor finding"].into_iter().zip(own.findings).zip(its.findings);
        let ((kind, own), its) = kinds.into_iter().find(|((_, own), its)| own != its).unwrap_or_default();
        format!("came out of its review with {}, against {its}", count(own as usize, kind))
    } else if own.scope != its.scope {
        format!("keeps closer to the issue: {}, against {}", count(own.scope as usize, "warning"), its.scope)
    } else if let Some((own, its)) = first.place.lines.zip(second.place.lines).filter(|(own, its)| own != its) {
        format!("is smaller: {}, against {its}", count(own as usize, "changed line"))
    } else if own.lines != its.lines {
        "changes more than tests".to_owned()
    } else if own.cost != its.cost && priced {
        format!("cost less: ${:.3}, against ${:.3}", own.cost as f64 / 1e6, its.cost as f64 / 1e6)
    } else if own.cost != its.cost {
        format!("took fewer tokens: {}, against {}", own.cost, its.cost)
    } else {
        return format!("{name} is first by its number: the evidence does not set it apart from {other}.");
    };
    format!("{name} is first. Like {other} it {standing}, and it {why}.")
}
