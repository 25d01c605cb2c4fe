//! Which tests a change adds or alters, for a claim that names none. The results on the base tell.

use std::collections::BTreeSet;

use darn_model::{Exit, Outcome};

use super::{
    failures,
    named::ONLY_EXIT,
    names, phrases,
    results::{Results, is_failure, is_red, was_cut_short},
    services::wants_service,
    suite::{is_just_slow, ran_to_its_end},
};

#[derive(Default)]
pub struct ChangedTests<'a> {
    /// New ones, and old ones that the change's test side makes fail.
    pub tests: Vec<&'a str>,
    /// Some of them lie in no changed file, so only their results show that they changed.
    pub needs_second_base: bool,
    /// A sign that the bug may be shown, though by none of `tests`.
    pub hint: Option<String>,
    /// Why nothing that these runs show is certain.
    pub doubt: Option<String>,
}

pub fn changed_tests<'a>(
    files: &[String],
    base: &[Results<'a>],
    red: &[Results<'a>],
    green: &Results<'a>,
) -> ChangedTests<'a> {
    let mut found = ChangedTests::default();
    let first = &base[0];
    let gaps: Vec<_> = first.with(|outcome| outcome == Outcome::NotLoaded).map(|gap| gap.name.as_str()).collect();
    let is_complete = ran_to_its_end(first);
    // As when the command names a file that the base lacks.
    let names_nothing =
        first.with(|outcome| outcome != Outcome::NotLoaded).next().is_none() && !was_cut_short(first.exit());
    let red_is_whole: Vec<_> = red.iter().map(|run| ran_to_its_end(run) && !run.has(Outcome::NotLoaded)).collect();
    let lacks_service = first.with(|_| true).any(wants_service);

    let known: BTreeSet<_> = green.names().chain(red.iter().flat_map(Results::failing)).collect();
    for name in known {
        let in_changed_file = || files.iter().any(|file| names::may_be_in(name, file));
        let fails = |run: &Results| is_failure(run.outcome(name));
        let ran_on_green = !matches!(green.outcome(name), Outcome::Skipped | Outcome::NotRun);
        let starved = lacks_service && green.get(name).is_some_and(wants_service);
        // A doctest, or a test in a source file that the fix adds, cannot be tried without the fix.
        let comes_with_the_fix = green.passed(name)
            && red
                .iter()
                .zip(&red_is_whole)
                .all(|(run, whole)| run.outcome(name) == Outcome::Skipped || (*whole && run.get(name).is_none()));
        let is_old_failure =
            failures::may_have_moved(name, first, green) && failures::fails_alike(name, &red[0], green);
        if starved
            || is_old_failure
            || comes_with_the_fix
            || !(ran_on_green || red.iter().any(fails))
            || is_unloaded_only_on_red(name, red, green)
        {
            continue;
        }
        let before = first.get(name).map(|result| result.outcome);
        let (is_changed, is_uncertain) = match before {
            None if is_complete && !gaps.iter().any(|gap| names::lies_in(name, gap)) => (true, false),
            None if names_nothing && in_changed_file() => (true, false),
            None | Some(Outcome::NotRun) => (false, true),
            Some(Outcome::Passed | Outcome::Skipped) if !red.iter().any(fails) => (false, false),
            Some(Outcome::Passed | Outcome::Skipped) if in_changed_file() => (true, false),
            // A new fixture or snapshot can do this. So can chance, in a flaky test.
            Some(Outcome::Passed | Outcome::Skipped) => {
                found.needs_second_base = true;
                (red.iter().all(fails) && !base.iter().any(fails), false)
            }
            Some(_) => (false, in_changed_file()),
        };
        if is_changed {
            found.tests.push(name);
        } else if is_uncertain && green.passed(name) && red.iter().any(|run| is_red(run.outcome(name))) {
            found.hint.get_or_insert(format!(
                "{} fails without the fix and passes with it, but the base's results do not show that it is new or changed.",
                phrases::name(name)
            ));
        }
    }

    let unbuilt = |run: &Results| {
        let newly_unloaded = |name| !is_failure(first.outcome(name)) && !is_failure(green.outcome(name));
        let unloaded = run.with(|outcome| outcome == Outcome::NotLoaded).any(|gap| newly_unloaded(&gap.name));
        unloaded || (run.fails_unexplained() && first.exit().success() && green.exit().success())
    };
    if red.iter().all(unbuilt) {
        found.hint.get_or_insert(if green.has_runner() {
            "Without the fix, the changed tests fail only to build or load.".to_owned()
        } else {
            ONLY_EXIT.to_owned()
        });
    }
    if red.iter().chain([green]).any(|run| run.exit() == Exit::TimedOut && is_just_slow(run, base)) {
        found.doubt = Some("The test command runs out of time, and is slow on the base too.".to_owned());
    }
    found
}

/// Such an entry is a file or a target, and no test.
fn is_unloaded_only_on_red(name: &str, red: &[Results], green: &Results) -> bool {
    green.get(name).is_none() && red.iter().any(|run| run.outcome(name) == Outcome::NotLoaded)
}
