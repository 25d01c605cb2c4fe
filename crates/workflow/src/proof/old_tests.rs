//! Accounts for every old test. Each one that passed must still run, and must pass in the form that it had.

use std::collections::BTreeSet;

use darn_model::{
    ChangedTest, EditedLines, Outcome, Purpose, Side, TestChange, TestEdits, Trial, Warning, WarningKind,
};

use super::{
    EarlierTests, Plan, Record,
    failures::{self, Likeness},
    names, phrases,
    results::{Results, is_failure, was_cut_short},
    suite::ran_to_its_end,
};

/// Past this many, the rest are one entry.
const MOST_LISTED: usize = 200;
const MAX_EXCERPT: usize = 300;
const WHOLE_SUITE: &str = "the suite";

/// Runs of the suite.
struct Runs<'a, 'b> {
    /// On the base, or on a pull request's head.
    base: Vec<Results<'a>>,
    base_fails: bool,
    green: &'b [Results<'a>],
    green_ends: bool,
    /// The base's tests against the fix. There are none if the change only adds tests.
    old: Vec<Results<'a>>,
    edits: &'b TestEdits,
}

/// What is known of the tests that show the bug.
pub struct Witnesses<'a> {
    /// They fail without the fix, so none of them is an old test that was only moved.
    pub now: Vec<&'a str>,
    /// They failed before any fix, and pass with it as they then stood.
    pub reproduced: Vec<&'a str>,
}

#[derive(Default)]
pub struct Accounted {
    pub changed: Vec<ChangedTest>,
    /// These were rewritten to show the bug, before any fix, and do not count against the proof.
    pub exempt: Vec<ChangedTest>,
}

/// The old tests that the change alters. `different` fail on both trees, but not alike.
pub fn account<'a>(
    plan: &Plan,
    record: Record<'a>,
    command: &str,
    (green, different): (&[Results<'a>], &[String]),
    witnesses: &Witnesses,
) -> Result<Accounted, Trial> {
    let run = |side, attempt| record.get(side, Purpose::Suite, command, attempt).map(Results::new);
    let base = run(Side::Base, 1)?;
    // What was published is past being rewritten to show the bug.
    let none_exempt = Witnesses { now: witnesses.now.clone(), reproduced: Vec::new() };
    let compare = |before, side, earlier: &EarlierTests, witnesses| {
        let base = run(before, 1)?;
        let mut runs = Runs {
            base_fails: !base.is_clean(),
            base: vec![base],
            green,
            green_ends: green.iter().any(ran_to_its_end),
            old: Vec::new(),
            edits: &earlier.edits,
        };
        // A suite that does not get to its end is in doubt already, and would only run out of time again.
        if earlier.tree.is_some() && green.iter().any(|run| !was_cut_short(run.exit())) {
            runs.old.push(run(side, 1)?);
        }
        if !runs.compare(plan, witnesses).changed.is_empty() {
            // Chance is not blamed on the change.
            runs.base.push(run(before, 2)?);
            if runs.compare(plan, witnesses).changed.iter().any(|test| test.change == TestChange::FailsInOldForm) {
                runs.old.push(run(side, 2)?);
            }
        }
        Ok(runs.compare(plan, witnesses))
    };
    let mut found = compare(Side::Base, Side::OldTests, &plan.old_tests, witnesses)?;
    if plan.old_checks.tree.is_some() {
        let more = compare(Side::Base, Side::OldChecks, &plan.old_checks, witnesses)?;
        for (known, more) in [(&mut found.changed, more.changed), (&mut found.exempt, more.exempt)] {
            known.retain(|test| more.iter().all(|other| other.name != test.name));
            known.extend(more);
        }
    }
    if let Some(head) = &plan.head {
        let mut more = compare(Side::Head, Side::HeadTests, &head.tests, &none_exempt)?.changed;
        more.retain(|test| found.changed.iter().all(|known| known.name != test.name));
        found.changed.extend(more);
    }
    for name in &plan.lost_in_merge {
        if found.changed.iter().all(|known| names::after(&known.name, name).is_none()) {
            found.changed.push(entry(name, TestChange::Gone, None));
        }
    }
    for name in different {
        let message = |run: &Results| run.get(name)?.message.as_deref().map(excerpt);
        let (old, new) = (message(&base), message(&green[0]));
        found.changed.push(ChangedTest { old, new, ..entry(name, TestChange::FailsDifferently, None) });
    }
    Ok(found)
}

impl<'a> Runs<'a, '_> {
    fn compare(&self, plan: &Plan, witnesses: &Witnesses) -> Accounted {
        let Accounted { mut changed, mut exempt } = if self.base.iter().chain(self.green).any(Results::has_runner) {
            self.by_name(plan, witnesses)
        } else {
            Accounted { changed: self.without_names(), exempt: Vec::new() }
        };
        // A group fails with its members.
        let groups: BTreeSet<_> =
            changed.iter().flat_map(|test| names::holders(&test.name)).map(String::from).collect();
        changed.retain(|test| !groups.contains(&test.name));
        changed.sort_by_key(|test| test.change != TestChange::FailsInOldForm);
        let more = changed.split_off(changed.len().min(MOST_LISTED));
        for test in changed.iter_mut().chain(&mut exempt) {
            (test.old, test.new) = expectations(&test.name, self.edits);
        }
        changed.extend(more.first().map(|next| entry(&format!("{} more tests", more.len()), next.change, None)));
        Accounted { changed, exempt }
    }

    fn by_name(&self, plan: &Plan, witnesses: &Witnesses) -> Accounted {
        let known: BTreeSet<_> = self.base[0].names().chain(self.old.iter().flat_map(Results::names)).collect();
        let green = &self.green[self.green.len() - 1];
        let everywhere: BTreeSet<_> = known.iter().copied().chain(green.names()).collect();
        let respelled = |tests: &[&str]| -> BTreeSet<_> {
            tests.iter().flat_map(|name| names::same_test(name, &everywhere)).collect()
        };
        let (showing, exempt) = (respelled(&witnesses.now), respelled(&witnesses.reproduced));
        let mut arrivals: Vec<_> = green.names().filter(|name| green.passed(name) && !known.contains(name)).collect();
        // Only then is it certain that a row of a table was replaced before any fix.
        let as_reproduced = plan.first_tests.tree.is_none();
        let (mut found, mut rewritten) = (Vec::new(), Vec::new());
        for name in known {
            if exempt.contains(name) && self.in_old_form(name).is_some() {
                rewritten.push(entry(name, TestChange::FailsInOldForm, None));
            }
            let broken = self.in_old_form(name).filter(|_| !exempt.contains(name));
            let is_gone = self.is_gone(name);
            if is_gone {
                let replaces = |new: &&str| as_reproduced && exempt.contains(new) && names::are_siblings(name, new);
                let is_moved =
                    |new: &&str| broken.is_none() && is_successor(name, new, showing.contains(new), self.edits);
                let moved = arrivals.iter().position(is_moved);
                if let Some(place) = moved.or_else(|| arrivals.iter().position(replaces)) {
                    rewritten.extend(moved.is_none().then(|| entry(name, TestChange::Gone, None)));
                    arrivals.swap_remove(place);
                    continue;
                }
            }
            let message = broken.clone().flatten();
            if self.passed_before(name) && self.green.iter().all(|run| run.outcome(name) == Outcome::Skipped) {
                let why = || green.get(name)?.message.as_deref().map(excerpt);
                found.push(entry(name, TestChange::Skipped, message.or_else(why)));
            } else if broken.is_some() {
                found.push(entry(name, TestChange::FailsInOldForm, message));
            } else if is_gone {
                found.push(entry(name, TestChange::Gone, None));
            }
        }
        if found.is_empty() && self.old_tests_stop() {
            found.push(self.whole_suite());
        }
        Accounted { changed: found, exempt: rewritten }
    }

    /// Where an old failure kept the base from getting to the test, its old form with the fix stands in.
    fn passed_before(&self, name: &str) -> bool {
        let runs =
            if self.base_fails && self.base[0].outcome(name) == Outcome::NotRun { &self.old } else { &self.base };
        !runs.is_empty() && runs.iter().all(|run| run.passed(name))
    }

    fn is_gone(&self, name: &str) -> bool {
        // Runners allow two tests to share a name.
        let before = self.base[0].count(name, |outcome| outcome == Outcome::Passed).max(1);
        let lacks = |run: &Results| {
            run.outcome(name) != Outcome::Skipped && run.count(name, |outcome| outcome != Outcome::NotRun) < before
        };
        self.green.iter().all(lacks) && self.green_ends && self.passed_before(name)
    }

    /// Present if the base's version of the test goes wrong with the fix, with its message if it has one.
    fn in_old_form(&self, name: &str) -> Option<Option<String>> {
        let result = self.old.first()?.get(name)?;
        let fails = |run: &Results| is_failure(run.outcome(name));
        let skips = |run: &Results| run.outcome(name) == Outcome::Skipped;
        let is_broken = if self.base.iter().any(fails) {
            // What also fails on green has been compared with the base there.
            !self.green.iter().any(fails) && failures::likeness(name, &self.base, &self.old) == Likeness::OtherPlace
        } else if self.old.iter().all(skips) {
            self.base.iter().all(|run| run.passed(name))
        } else {
            self.old.iter().all(fails) && !self.base.iter().any(skips)
        };
        is_broken.then(|| result.message.as_deref().map(excerpt))
    }

    /// Whether the base's tests, run against the fix, get less far than on the base.
    fn old_tests_stop(&self) -> bool {
        let stops = |run: &Results| !ran_to_its_end(run) || (run.fails_unexplained() && self.green[0].is_clean());
        !self.old.is_empty() && self.old.iter().all(stops) && self.base.iter().all(Results::is_clean)
    }

    /// A suite that names no tests has only its exit status and its files to go by.
    fn without_names(&self) -> Vec<ChangedTest> {
        let gone = self.edits.removed.iter().filter(|test| test.successors.is_empty());
        let mut found: Vec<_> = gone.map(|test| entry(&test.name, TestChange::Gone, None)).collect();
        if !self.old.is_empty() && self.old.iter().all(|run| !run.exit().success()) && self.green[0].is_clean() {
            found.push(self.whole_suite());
        }
        found
    }

    fn whole_suite(&self) -> ChangedTest {
        let tail = self.old.first().map(|run| phrases::end(&run.measurement.tail, MAX_EXCERPT));
        entry(WHOLE_SUITE, TestChange::FailsInOldForm, tail.filter(|tail| !tail.is_empty()))
    }
}

/// Whether the test `new` is the test `old` in another place or under another name.
fn is_successor(old: &str, new: &str, shows_the_bug: bool, edits: &TestEdits) -> bool {
    let mut removed = edits.removed.iter().filter_map(|test| Some((test, names::after(old, &test.name)?))).peekable();
    if removed.peek().is_some() {
        return removed.any(|(test, rest)| test.successors.iter().any(|name| names::after(new, name) == Some(rest)));
    }
    // Its definition stayed, so its group was renamed, or its name is made up as the tests run.
    names::last_part(old) == names::last_part(new) || (names::are_siblings(old, new) && !shows_the_bug)
}

fn entry(name: &str, change: TestChange, message: Option<String>) -> ChangedTest {
    ChangedTest { name: name.to_owned(), change, message, old: None, new: None, meant: false }
}

fn excerpt(text: &str) -> String {
    phrases::start(text.trim(), MAX_EXCERPT)
}

/// The old and the new text of the edits that bear most closely on the test.
pub fn expectations(name: &str, edits: &TestEdits) -> (Option<String>, Option<String>) {
    let in_file = |lines: &EditedLines| names::may_be_in(name, &lines.path);
    let in_test = |lines: &EditedLines| lines.test.as_ref().is_some_and(|test| names::after(name, test).is_some());
    let closeness = |lines: &EditedLines| match (in_test(lines), &lines.test) {
        (false, Some(_)) if name != WHOLE_SUITE => None,
        (in_test, _) => Some((in_test, in_file(lines), !lines.old.is_empty())),
    };
    let best = edits.lines.iter().filter_map(closeness).max();
    let closest: Vec<_> = edits.lines.iter().filter(|lines| best.is_some() && closeness(lines) == best).collect();
    let side = |text: fn(&EditedLines) -> &str| {
        let parts: Vec<_> = closest.iter().map(|lines| text(lines)).filter(|text| !text.is_empty()).collect();
        (!parts.is_empty()).then(|| excerpt(&parts.join("\n")))
    };
    (side(|lines| &lines.old), side(|lines| &lines.new))
}

/// What became of the test, for the reasons and the receipt.
pub fn describe(test: &ChangedTest) -> String {
    let name = phrases::name(&test.name);
    let message = test.message.as_deref().map(|text| format!(" ({})", phrases::code(text))).unwrap_or_default();
    let what = match test.change {
        TestChange::Gone => "is deleted, or no longer runs",
        TestChange::Skipped => "is now skipped",
        TestChange::FailsInOldForm => "does not pass with the fix in its old form",
        TestChange::FailsDifferently => "fails on the base too, but differently",
    };
    let subject = if test.name == WHOLE_SUITE { "The suite".to_owned() } else { format!("The old test {name}") };
    format!("{subject} {what}{message}.{}", before_and_after(test.old.as_deref(), test.new.as_deref()))
}

pub fn rewritten_to_show_the_bug(test: &ChangedTest) -> Warning {
    let sides = before_and_after(test.old.as_deref(), test.new.as_deref());
    let text = format!("The old test {} was rewritten to show the bug.{sides}", phrases::name(&test.name));
    Warning::new(WarningKind::OldTestRewritten, text)
}

/// Warns of each old test that still passes in its old form, but checks less from now on.
pub fn fewer_assertions<'a>(plan: &'a Plan, accounted: &'a Accounted) -> impl Iterator<Item = Warning> + 'a {
    let edits = &plan.old_tests.edits;
    let count = |text: &str| ["assert", "expect(", "t.Error", "t.Fatal"].map(|word| text.matches(word).count());
    let is_told = |name: &str| {
        accounted.changed.iter().chain(&accounted.exempt).any(|test| names::after(&test.name, name).is_some())
            || edits.removed.iter().any(|test| test.name == name)
    };
    let edited: BTreeSet<_> = edits.lines.iter().filter_map(|lines| lines.test.as_deref()).collect();
    edited.into_iter().filter(move |name| !is_told(name)).filter_map(move |name| {
        let own = || edits.lines.iter().filter(|lines| lines.test.as_deref() == Some(name));
        let total = |text: fn(&EditedLines) -> &str| own().flat_map(|lines| count(text(lines))).sum::<usize>();
        (total(|lines| &lines.new) < total(|lines| &lines.old)).then(|| {
            let (old, new) = expectations(name, edits);
            let sides = before_and_after(old.as_deref(), new.as_deref());
            Warning::new(
                WarningKind::FewerAssertions,
                format!("The old test {} has fewer assertions.{sides}", phrases::name(name)),
            )
        })
    })
}

pub fn before_and_after(old: Option<&str>, new: Option<&str>) -> String {
    let side = |label, text: Option<&str>| text.map(|text| format!(" {label}: {}.", phrases::code(text)));
    side("Before", old).into_iter().chain(side("Now", new)).collect()
}
