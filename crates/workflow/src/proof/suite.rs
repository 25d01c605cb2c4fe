//! Whether the proposal breaks anything else: the suite, compared with the base.

use darn_model::{Exit, Outcome, Purpose, Side, SuiteSummary, Trial, Unrun};

use super::{
    Plan, Record,
    failures::{self, Likeness},
    lint::hidden_error,
    names, phrases,
    results::{Results, is_failure, was_cut_short},
    services::{self, wants_service},
};

pub enum Standing {
    Sound,
    /// It cannot tell whether something broke.
    Doubtful(String),
    Broken(String),
}

pub struct SuiteFinding<'a> {
    pub standing: Standing,
    pub summary: SuiteSummary,
    /// These failed on green, but not reliably or not only there.
    pub flaky: Vec<String>,
    /// These fail on the base too, with another message.
    pub different: Vec<String>,
    /// These load on neither tree.
    pub unloaded: Vec<String>,
    pub greens: Vec<Results<'a>>,
}

#[derive(Default)]
struct Failures {
    new: Vec<String>,
    old: Vec<String>,
    /// Those of `old` whose message has changed.
    different: Vec<String>,
    flaky: Vec<String>,
    /// The base's run, or the second green one, never reached these.
    uncompared: Vec<String>,
    /// These fail for want of a service that the base's tests lack too, or are skipped for it.
    starved: Vec<String>,
}

pub fn suite<'a>(plan: &Plan, record: Record<'a>, command: &str) -> Result<SuiteFinding<'a>, Trial> {
    let run = |side, attempt| record.get(side, Purpose::Suite, command, attempt).map(Results::new);
    let mut green = vec![run(Side::Green, 1)?];
    let mut base = vec![run(Side::Base, 1)?];
    if looks_broken(&green, &base) {
        green.push(run(Side::Green, 2)?);
        if looks_broken(&green, &base) {
            base.push(run(Side::Base, 2)?);
        }
    }

    let mut failures = sort_failures(&green, &base);
    let may_have_moved = |name: &String| failures::may_have_moved(name, &base[0], &green[0]);
    if plan.split.red_tree != plan.split.base_tree && failures.new.iter().chain(&failures.different).any(may_have_moved)
    {
        // Under `darn verify` the suite is often the test command, which has run on red already.
        let is_claim = plan.claim.as_ref().is_some_and(|claim| claim.command == command);
        let red = record.get(Side::Red, if is_claim { Purpose::Test } else { Purpose::Suite }, command, 1)?;
        failures.consult(&Results::new(red), &base[0], &green[0]);
    }
    let last = &green[green.len() - 1];
    let standing = if !failures.new.is_empty() {
        Standing::Broken(format!("The fix breaks the suite: {}.", phrases::list(&failures.new)))
    } else if command_broke(&green, &base) {
        Standing::Broken(format!("With the fix the suite {}, but it succeeds on the base.", phrases::exit(last.exit())))
    } else {
        let doubt = doubt(last, &base, &failures).or_else(|| hidden_by_old_failure(last, &failures, &plan.unrun));
        doubt.map_or(Standing::Sound, Standing::Doubtful)
    };
    let unloaded = unloaded(last, &failures).map(String::from).collect();
    let passes = phrases::count(last.passes(), "passes", "pass");
    let text = match &standing {
        Standing::Sound if !last.has_runner() => "Succeeds".to_owned(),
        Standing::Sound if failures.old.is_empty() => format!("{passes}, none newly fails"),
        Standing::Sound => {
            format!(
                "{passes}, none newly fails, {} on the base too",
                phrases::count(failures.old.len(), "fails", "fail")
            )
        }
        Standing::Broken(_) if !failures.new.is_empty() => {
            format!("{passes}, {}", phrases::count(failures.new.len(), "newly fails", "newly fail"))
        }
        Standing::Broken(reason) | Standing::Doubtful(reason) => reason.trim_end_matches('.').to_owned(),
    };
    let summary = SuiteSummary {
        command: command.to_owned(),
        ok: matches!(standing, Standing::Sound),
        text,
        passed: u32::try_from(last.passes()).unwrap_or(u32::MAX),
        newly_failing: failures.new,
        already_failing: failures.old,
    };
    Ok(SuiteFinding {
        standing,
        summary,
        flaky: failures.flaky,
        different: failures.different,
        unloaded,
        greens: green,
    })
}

fn looks_broken(green: &[Results], base: &[Results]) -> bool {
    let failures = sort_failures(green, base);
    !failures.new.is_empty() || !failures.different.is_empty() || command_broke(green, base)
}

impl Failures {
    /// Red has green's names and the base's code, so it tells which failures are the fix's doing.
    fn consult(&mut self, red: &Results, base: &Results, green: &Results) {
        let is_old =
            |name: &String| failures::may_have_moved(name, base, green) && failures::fails_alike(name, red, green);
        let is_new = |name: &String| red.passed(name);
        let moved: Vec<_> = self.new.extract_if(.., |name| is_old(name)).collect();
        self.different.retain(|name| !is_old(name) && !is_new(name));
        self.new.extend(self.old.extract_if(.., |name| is_new(name)));
        self.old.extend(moved);
    }
}

/// Whether green ran out of time only because the suite is slow: the base needs over half as long.
pub fn is_just_slow(green: &Results, base: &[Results]) -> bool {
    let slow =
        |run: &Results| run.exit() == Exit::TimedOut || run.measurement.duration_ms > green.measurement.duration_ms / 2;
    green.exit() == Exit::TimedOut && base.iter().any(slow)
}

/// Whether the command always fails on green with no test to blame, and never on the base.
fn command_broke(green: &[Results], base: &[Results]) -> bool {
    let only_green_is_unbuilt =
        green.iter().all(|run| run.exit() == Exit::NotBuilt) && base.iter().all(|run| run.exit() != Exit::NotBuilt);
    if green.iter().any(|run| services::not_started(run.measurement).is_some()) {
        return false;
    }
    only_green_is_unbuilt
        || (green.iter().all(|run| run.fails_unexplained() && !is_just_slow(run, base))
            && base.iter().all(|run| run.exit().success()))
}

fn sort_failures(green: &[Results], base: &[Results]) -> Failures {
    let mut failures = Failures::default();
    let first = &green[0];
    let base_ran: Vec<_> = base.iter().map(ran_to_its_end).collect();
    let base_gaps: Vec<_> = base.iter().flat_map(|run| run.with(|outcome| outcome == Outcome::NotLoaded)).collect();
    let base_lacks_service = base.iter().any(|run| run.with(|_| true).any(wants_service));
    let skipped = first.with(|outcome| outcome == Outcome::Skipped).filter(|result| wants_service(result));
    failures.starved.extend(skipped.map(|result| result.name.clone()));
    for name in first.failing() {
        let starved = base_lacks_service
            && first.get(name).is_some_and(wants_service)
            && !base.iter().any(|run| run.passed(name));
        if starved {
            failures.starved.push(name.to_owned());
            if base.iter().all(|run| run.get(name).is_none()) {
                continue;
            }
        }
        if first.outcome(name) == Outcome::Crashed && is_just_slow(first, base) {
            continue;
        }
        let fails_too = |run: &Results| run.count(name, is_failure) >= first.count(name, is_failure);
        // A test that a complete run of the base does not have is the proposal's own.
        let compared = base.iter().zip(&base_ran).any(|(run, &complete)| match run.get(name) {
            Some(result) => result.outcome != Outcome::NotRun,
            None => complete && !base_gaps.iter().any(|gap| names::lies_in(name, &gap.name)),
        });
        let list = if base.first().is_some_and(fails_too) {
            match failures::likeness(name, base, green) {
                Likeness::OtherPlace if !starved => &mut failures.new,
                Likeness::OtherMessage if !starved => {
                    failures.different.push(name.to_owned());
                    &mut failures.old
                }
                _ => &mut failures.old,
            }
        } else if base.iter().any(fails_too) || green.iter().any(|run| run.passed(name) || run.is_clean()) {
            &mut failures.flaky
        } else if compared && green.iter().all(|run| is_failure(run.outcome(name))) {
            &mut failures.new
        } else {
            &mut failures.uncompared
        };
        list.push(name.to_owned());
    }
    // These passed the first time.
    let later = green[1..].iter().flat_map(Results::failing).filter(|name| !is_failure(first.outcome(name)));
    for name in later {
        if first.passed(name) { &mut failures.flaky } else { &mut failures.uncompared }.push(name.to_owned());
    }
    failures
}

pub fn ran_to_its_end(run: &Results) -> bool {
    // Status 5 is how Python's runners say that a project has no tests yet.
    let has_no_tests = run.exit() == Exit::Code { code: 5 } && run.has_runner() && run.names().next().is_none();
    let stopped = was_cut_short(run.exit()) || run.has(Outcome::Crashed) || run.has(Outcome::NotRun);
    run.is_clean() || has_no_tests || (run.ran_tests() && !stopped)
}

fn doubt(last: &Results, base: &[Results], failures: &Failures) -> Option<String> {
    let mut unfinished: Vec<_> =
        last.with(|o| matches!(o, Outcome::Crashed | Outcome::NotRun)).map(|result| result.name.as_str()).collect();
    let out_of_time = last.exit() == Exit::TimedOut;
    if out_of_time {
        // Some runners name a test only when it ends.
        unfinished.extend(base.iter().take(1).flat_map(Results::names).filter(|name| last.get(name).is_none()));
    }
    if let Some(cause) = services::not_started(last.measurement) {
        Some(format!("The suite never ran, as {cause}."))
    } else if !unfinished.is_empty() {
        let how = if out_of_time { "ran out of time" } else { "stopped early" };
        Some(format!("The suite {how}, and never finished {}.", phrases::list(&unfinished)))
    } else if !failures.starved.is_empty() {
        Some(format!(
            "The suite lacks a service, so these tests checked nothing: {}.",
            phrases::list(&failures.starved)
        ))
    } else if was_cut_short(last.exit()) || (!last.exit().success() && !last.has_runner()) {
        Some(format!("The suite {}, so Darn cannot tell whether anything else broke.", phrases::exit(last.exit())))
    } else if !failures.uncompared.is_empty() {
        Some(format!(
            "The suite has failures that could not be compared with the base: {}.",
            phrases::list(&failures.uncompared)
        ))
    } else if !last.ran_tests() && (last.has_runner() || base.iter().any(Results::ran_tests)) {
        Some("The suite ran no tests, so Darn cannot tell whether anything else broke.".to_owned())
    } else {
        let error = hidden_error(last.measurement).filter(|_| !last.has_runner())?;
        Some(format!("The suite could not do its work: {error}."))
    }
}

fn unloaded<'a>(last: &'a Results, failures: &'a Failures) -> impl Iterator<Item = &'a str> {
    failures.old.iter().map(String::as_str).filter(|name| last.outcome(name) == Outcome::NotLoaded)
}

/// What a failure that the base has too may keep from running, on both trees.
fn hidden_by_old_failure(last: &Results, failures: &Failures, unrun: &Unrun) -> Option<String> {
    let unloaded: Vec<_> = unloaded(last, failures).collect();
    let related: Vec<_> = unloaded.iter().filter(|name| !unrun.unrelated.contains_key(**name)).collect();
    let hidden: usize = unloaded.iter().filter_map(|name| unrun.unrelated.get(*name)).sum();
    if !related.is_empty() {
        Some(format!(
            "Part of the suite never ran, and may test the changed code: {} cannot be loaded, on the base either.",
            phrases::list(&related)
        ))
    } else if hidden > last.with(|outcome| outcome != Outcome::NotLoaded).count() {
        Some(format!("Most of the suite never ran: {} cannot be loaded, on the base either.", phrases::list(&unloaded)))
    } else if !unrun.after_failure.is_empty() {
        Some(format!(
            "Part of the suite never ran. It fails on the base too, and Darn saw no result of {}.",
            phrases::list(&unrun.after_failure)
        ))
    } else {
        None
    }
}
