//! The rules of a proof: which command runs next, and what the measurements add up to.
//!
//! [`Plan::next`] and [`Plan::judge`] take one and the same walk through the rules. It ends at a verdict or at the
//! first measurement that it lacks, so the two cannot disagree about what a verdict needs.

mod changed;
mod explain;
mod failures;
mod first_tests;
mod flaky;
mod hunks;
mod lint;
mod named;
mod names;
mod old_tests;
mod phrases;
mod results;
mod services;
mod suite;
mod verify;

use darn_model::{
    ChangedTest, Commands, LintSummary, Measurement, Proof, ProofStep, Purpose, Reproduced, Run, Side, Spec, Split,
    SuiteSummary, TestClaim, TestEdits, TreeId, Trial, Unrun, Verdict, Warning, WarningKind,
};

pub use explain::{describe, feedback, reproduced, reproduction};
pub use flaky::reproduce_again;
pub use hunks::{hunk_trial, passes, still_passes};
use named::{Named, RedSide};
use old_tests::Witnesses;
use results::Results;
use suite::{Standing, SuiteFinding};

/// Of more changed tests, the reasons give only the number.
const MOST_DESCRIBED: usize = 10;

/// Everything that is known before the first command runs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    pub claim: Option<TestClaim>,
    /// Why no test is asked for, when there is no claim.
    pub untested: Option<String>,
    pub commands: Commands,
    pub split: Split,
    pub warnings: Vec<Warning>,
    /// The paths that the change touches.
    pub changed: Vec<String>,
    /// The base's tests.
    pub old_tests: EarlierTests,
    /// The same, with the scripts and data that the suite uses outside its tests.
    pub old_checks: EarlierTests,
    /// The proposal with the base's version of the linter's scripts, if it edits them.
    pub old_linter: Option<TreeId>,
    pub reproduced: Option<Reproduced>,
    /// The tests of `reproduced`.
    pub first_tests: EarlierTests,
    /// Only in a round that edits the tests which its pull request already has.
    pub head: Option<Head>,
    /// The tests that a round's conflict resolution leaves out, by their definitions' names.
    pub lost_in_merge: Vec<String>,
    pub meant: Meant,
    /// Needed only to judge, and only if there is a [`Plan::failing_suite`].
    pub unrun: Unrun,
    /// A changed file that takes away a package which the set-up could not be made without. Needed only to judge.
    pub lingering: Option<String>,
}

/// The tests of an earlier tree, beside the proposal's.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EarlierTests {
    /// The proposal with those tests in place of its own. Absent if it only adds to them.
    pub tree: Option<TreeId>,
    pub edits: TestEdits,
}

/// A pull request before a round. Its tests are old tests too.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Head {
    pub tree: TreeId,
    pub tests: EarlierTests,
}

/// The changes to old tests that the user has said are on purpose.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Meant {
    All,
    These(Vec<ChangedTest>),
}

/// The run of the base's suite that a proof asks for, so that it can be made while the agent works.
pub fn base_suite(commands: &Commands) -> Option<Trial> {
    given(&commands.test).map(|command| trial(Side::Base, Purpose::Suite, command, 1))
}

/// The reproduce stage's run, which is also a proof's first.
pub fn red_trial(claim: &TestClaim) -> Trial {
    trial(Side::Red, Purpose::Test, &claim.command, 1)
}

fn trial(side: Side, purpose: Purpose, command: &str, attempt: u32) -> Trial {
    Trial { side, purpose, command: command.to_owned(), attempt }
}

/// A blank command in the settings turns that step off.
fn given(command: &Option<String>) -> Option<&str> {
    command.as_deref().filter(|command| !command.trim().is_empty())
}

fn is_repeated(claim: &TestClaim) -> bool {
    claim.flaky && !claim.tests.is_empty()
}

#[derive(Clone, Copy)]
struct Record<'a>(&'a [Measurement]);

impl<'a> Record<'a> {
    /// The measurement, or else the trial that makes it.
    fn get(self, side: Side, purpose: Purpose, command: &str, attempt: u32) -> Result<&'a Measurement, Trial> {
        let wanted = trial(side, purpose, command, attempt);
        self.0.iter().find(|measurement| measurement.trial == wanted).ok_or(wanted)
    }
}

#[derive(Default)]
struct Findings<'a> {
    named: Option<Named<'a>>,
    /// Any of these makes the verdict `failed`.
    faults: Vec<String>,
    /// Any of these keeps it from `proven`.
    doubts: Vec<String>,
    suite: Option<SuiteSummary>,
    lint: Option<LintSummary>,
    changed_tests: Vec<ChangedTest>,
    flaky: Vec<String>,
    /// Why the claim has no test to judge.
    untested: Option<String>,
    warnings: Vec<Warning>,
}

impl Findings<'_> {
    fn note(&mut self, standing: Standing) {
        match standing {
            Standing::Sound => {}
            Standing::Doubtful(reason) => self.doubts.push(reason),
            Standing::Broken(reason) => self.faults.push(reason),
        }
    }
}

impl Meant {
    pub fn of(run: &Run) -> Self {
        match run.request.spec {
            Spec::Verify { allow_changed_tests: true, .. } => Self::All,
            _ => Self::These(run.choices.meant_tests.clone()),
        }
    }
}

impl Plan {
    /// A plan for a change that only adds tests.
    pub fn new(claim: Option<TestClaim>, commands: Commands, split: Split) -> Self {
        Self {
            claim,
            untested: None,
            commands,
            split,
            warnings: Vec::new(),
            changed: Vec::new(),
            old_tests: EarlierTests::default(),
            old_checks: EarlierTests::default(),
            old_linter: None,
            reproduced: None,
            first_tests: EarlierTests::default(),
            head: None,
            lost_in_merge: Vec::new(),
            meant: Meant::These(Vec::new()),
            unrun: Unrun::default(),
            lingering: None,
        }
    }

    pub fn tree(&self, side: Side) -> &TreeId {
        match side {
            Side::Base => &self.split.base_tree,
            Side::Red => &self.split.red_tree,
            Side::Green => &self.split.green_tree,
            Side::OldTests => self.old_tests.tree.as_ref().unwrap_or(&self.split.green_tree),
            Side::OldChecks => self.old_checks.tree.as_ref().unwrap_or(&self.split.green_tree),
            Side::OldLinter => self.old_linter.as_ref().unwrap_or(&self.split.green_tree),
            Side::FirstTests => self.first_tests.tree.as_ref().unwrap_or(&self.split.green_tree),
            Side::Head => self.head.as_ref().map_or(&self.split.green_tree, |head| &head.tree),
            Side::HeadTests => {
                self.head.as_ref().and_then(|head| head.tests.tree.as_ref()).unwrap_or(&self.split.green_tree)
            }
        }
    }

    /// The suite's last run with the fix, if it fails.
    pub fn failing_suite<'a>(&self, measurements: &'a [Measurement]) -> Option<&'a Measurement> {
        let last =
            measurements.iter().rfind(|run| (run.trial.side, run.trial.purpose) == (Side::Green, Purpose::Suite));
        last.filter(|run| !Results::new(run).is_clean())
    }

    /// The next command to run, or nothing once the verdict is settled. Each measurement must carry the trial that
    /// was asked for, even when it comes from a cache.
    pub fn next(&self, measurements: &[Measurement]) -> Option<Trial> {
        self.walk(Record(measurements), &mut Findings::default()).err()
    }

    /// The commands that a sound change needs whatever the others give, in the order that they are asked for. They can
    /// run side by side. The runs of a flaky test are left alone, as load changes their odds.
    pub fn independent(&self) -> Vec<Trial> {
        let Split { base_tree, red_tree, green_tree, .. } = &self.split;
        let (suite, mut trials) = (given(&self.commands.test), Vec::new());
        if let Some(claim) = &self.claim {
            let test = |side, attempt| trial(side, Purpose::Test, &claim.command, attempt);
            if is_repeated(claim) || red_tree == green_tree || green_tree == base_tree {
                return trials;
            } else if !claim.tests.is_empty() {
                trials.extend([test(Side::Red, 1), test(Side::Green, 1), test(Side::Red, 2)]);
            } else if red_tree != base_tree {
                trials.extend([test(Side::Red, 1), test(Side::Green, 1)]);
                trials.extend((suite != Some(&claim.command)).then(|| test(Side::Base, 1)));
                trials.extend(base_suite(&self.commands));
            }
        }
        let sides = [Some(Side::Green), Some(Side::Base), self.old_tests.tree.as_ref().map(|_| Side::OldTests)];
        trials.extend(sides.into_iter().filter_map(|side| Some(trial(side?, Purpose::Suite, suite?, 1))));
        trials.extend(given(&self.commands.lint).map(|command| trial(Side::Green, Purpose::Lint, command, 1)));
        trials
    }

    pub fn judge(&self, measurements: &[Measurement]) -> Proof {
        let mut found = Findings::default();
        let finished = self.walk(Record(measurements), &mut found).is_ok();
        found.doubts.extend(self.lingering.as_deref().map(|path| {
            format!("The set-up worked only on top of the base's private packages, so what {} takes away was still installed.", phrases::name(path))
        }));
        let (verdict, reasons) = if !found.faults.is_empty() {
            (Verdict::Failed, found.faults)
        } else if !finished {
            (Verdict::Unproven, vec!["The proof was stopped before its end.".to_owned()])
        } else if self.claim.is_none() || found.untested.is_some() {
            let why = found.untested.or_else(|| self.untested.clone());
            let why = why.unwrap_or_else(|| "No test was named for this change.".to_owned());
            (Verdict::Unproven, [vec![why], found.doubts].concat())
        } else if found.doubts.is_empty() {
            (Verdict::Proven, Vec::new())
        } else {
            (Verdict::Weak, found.doubts)
        };

        let mut warnings = [&self.warnings[..], &found.warnings].concat();
        if self.claim.as_ref().is_some_and(|claim| !claim.tests.is_empty() && !claim.flaky)
            && self.split.red_tree == self.split.base_tree
        {
            warnings.push(Warning::new(WarningKind::NoNewTest, "The proposal adds and changes no test."));
        }
        if !found.flaky.is_empty() {
            let text = format!(
                "These fail only some of the time, and are not blamed on the fix: {}.",
                phrases::list(&found.flaky)
            );
            warnings.push(Warning::new(WarningKind::FlakyTest, text));
        }
        let step = |m: &Measurement| ProofStep {
            trial: m.trial.clone(),
            exit: m.exit,
            duration_ms: m.duration_ms,
            output: m.output.clone(),
        };
        Proof {
            verdict,
            reasons,
            command: self.claim.as_ref().map(|claim| claim.command.clone()),
            tests: found.named.filter(|_| !measurements.is_empty()).map(|named| named.evidence()).unwrap_or_default(),
            suite: found.suite,
            lint: found.lint,
            changed_tests: found.changed_tests,
            steps: measurements.iter().map(step).collect(),
            split: self.split.clone(),
            warnings,
        }
    }

    fn walk<'a>(&'a self, record: Record<'a>, found: &mut Findings<'a>) -> Result<(), Trial> {
        let mut tests = record.0.iter().filter(|measurement| measurement.trial.purpose == Purpose::Test);
        if let Some(cause) = tests.find_map(services::not_started) {
            found.untested = Some(format!("The tests never ran, as {cause}."));
            return Ok(());
        }
        for stage in [Self::red_and_green, Self::suite, Self::second_green, Self::lint] {
            if found.faults.is_empty() {
                stage(self, record, found)?;
            }
        }
        Ok(())
    }

    fn red_and_green<'a>(&'a self, record: Record<'a>, found: &mut Findings<'a>) -> Result<(), Trial> {
        let Some(claim) = &self.claim else { return Ok(()) };
        if claim.tests.is_empty() && self.split.red_tree == self.split.base_tree {
            found.untested = Some("The change has no new or changed test that can run without the fix.".to_owned());
            return Ok(());
        }
        let is_empty = self.split.green_tree == self.split.base_tree;
        if is_repeated(claim) && !is_empty {
            return flaky::red_and_green(self, claim, record, found);
        }
        if is_empty || self.split.red_tree == self.split.green_tree {
            let what = if is_empty { "nothing" } else { "only tests and their helpers" };
            found.faults.push(format!("The proposal changes {what}, so there is no fix for a test to show."));
            return Ok(());
        }
        if claim.tests.is_empty() {
            return verify::red_and_green(self, claim, record, found);
        }
        let run = |side, attempt| record.get(side, Purpose::Test, &claim.command, attempt);
        let named = found.named.insert(Named::new(claim));
        named.add_red(run(Side::Red, 1)?);
        named.add_green(run(Side::Green, 1)?);
        found.faults = named.green_faults();
        if found.faults.is_empty() {
            // Also after a pass, since a race may show only now.
            named.add_red(run(Side::Red, 2)?);
            found.faults = named.green_faults();
            if let RedSide::NeverFails(reason) = named.red_side() {
                found.faults.push(reason);
            }
        }
        Ok(())
    }

    fn suite<'a>(&'a self, record: Record<'a>, found: &mut Findings<'a>) -> Result<(), Trial> {
        let Some(command) = given(&self.commands.test) else {
            let only_lint = self.claim.is_none() && given(&self.commands.lint).is_some();
            let so = if only_lint { ", so the change was only linted or compiled" } else { "" };
            found.doubts.push(format!("No suite was found to run{so}; name one as `test` in .darn/config.toml."));
            return Ok(());
        };
        let SuiteFinding { standing, mut summary, flaky, different, unloaded, greens } =
            suite::suite(self, record, command)?;
        if matches!(standing, Standing::Sound) && !unloaded.is_empty() {
            let text = format!("These never ran, as they load on neither tree: {}.", phrases::list(&unloaded));
            found.warnings.push(Warning::new(WarningKind::NotLoaded, text));
        }
        found.note(standing);
        let named = found.named.as_ref();
        let unsteady = named.and_then(|named| greens.iter().find_map(|run| named.fault_in_suite(run.measurement)));
        found.flaky = if unsteady.is_some() { Vec::new() } else { flaky };
        found.faults.extend(unsteady);
        found.suite = Some(summary.clone());
        if !found.faults.is_empty() {
            return Ok(());
        }

        let now: Vec<_> = found.named.iter().flat_map(Named::mended).collect();
        found.warnings.extend(left_out_of_suite(&now, &greens[0]));
        let reproduced = first_tests::still_reproducing(self, record, (command, &greens), &mut found.warnings)?;
        let witnesses = Witnesses { now, reproduced };
        let accounted = old_tests::account(self, record, command, (&greens, &different), &witnesses)?;
        found.warnings.extend(old_tests::fewer_assertions(self, &accounted).take(MOST_DESCRIBED));
        found.changed_tests = accounted.changed;
        found.warnings.extend(accounted.exempt.iter().take(MOST_DESCRIBED).map(old_tests::rewritten_to_show_the_bug));
        self.weigh_changed_tests(found);
        let changed = found.changed_tests.len();
        if changed > 0 {
            summary.ok &= found.changed_tests.iter().all(|test| test.meant);
            summary.text += &format!("; {}", phrases::count(changed, "old test differs", "old tests differ"));
        }
        found.suite = Some(summary);
        Ok(())
    }

    /// A changed test is a doubt, or a warning once the user means it.
    fn weigh_changed_tests(&self, found: &mut Findings) {
        for test in &mut found.changed_tests {
            test.meant = match &self.meant {
                Meant::All => true,
                Meant::These(meant) => meant.iter().any(|other| other.is_same_change(test)),
            };
        }
        let sentences = |meant| {
            let tests: Vec<_> = found.changed_tests.iter().filter(|test| test.meant == meant).collect();
            let (described, rest) = tests.split_at(tests.len().min(MOST_DESCRIBED));
            let rest: Vec<_> = rest.iter().map(|test| &test.name).collect();
            let more = (!rest.is_empty()).then(|| format!("More old tests have changed: {}.", phrases::list(&rest)));
            described.iter().map(|test| old_tests::describe(test)).chain(more).collect::<Vec<_>>()
        };
        let (doubts, meant) = (sentences(false), sentences(true));
        found.doubts.extend(doubts);
        let warning = |text| Warning::new(WarningKind::TestsChangedOnPurpose, format!("Changed on purpose: {text}"));
        found.warnings.extend(meant.into_iter().map(warning));
    }

    fn second_green<'a>(&'a self, record: Record<'a>, found: &mut Findings<'a>) -> Result<(), Trial> {
        let (Some(claim), Some(named)) = (&self.claim, &mut found.named) else { return Ok(()) };
        if is_repeated(claim) {
            return Ok(());
        }
        let suite = given(&self.commands.test)
            .map(|command| record.get(Side::Green, Purpose::Suite, command, 1))
            .transpose()?;
        match suite.filter(|suite| named.is_confirmed_by(suite)) {
            Some(suite) => named.add_green(suite),
            None => named.add_green(record.get(Side::Green, Purpose::Test, &claim.command, 2)?),
        }
        found.faults = named.green_faults();
        match named.red_side() {
            RedSide::Shown => {
                let marks: Option<Vec<_>> = named.witnesses().map(|name| self.expected_failure(name)).collect();
                found.doubts.extend(marks.into_iter().flatten().take(1));
            }
            RedSide::Weak(reason) => found.doubts.insert(0, reason),
            RedSide::NeverFails(reason) => found.faults.push(reason),
        }
        // A coverage threshold fails any run of a few tests, and is met by the whole suite.
        if let Some(exit) = named.unexplained_exit().filter(|_| !suite.is_some_and(|suite| suite.exit.success())) {
            found.doubts.push(format!("With the fix the named tests pass, yet their command {}.", phrases::exit(exit)));
        }
        Ok(())
    }

    /// The warning that a new mark makes this test pass by failing. A runner's results do not show such a mark.
    fn expected_failure(&self, name: &str) -> Option<String> {
        let kind = WarningKind::ExpectedFailure { test: name.rsplit("::").next()?.to_owned() };
        self.warnings.iter().find(|warning| warning.kind == kind).map(|warning| warning.text.clone())
    }

    fn lint<'a>(&'a self, record: Record<'a>, found: &mut Findings<'a>) -> Result<(), Trial> {
        let Some(command) = given(&self.commands.lint) else { return Ok(()) };
        let (summary, standing) = lint::lint(self, record, command)?;
        found.note(standing);
        found.lint = Some(summary);
        Ok(())
    }
}

/// The warning that the suite runs none of the tests that show the bug.
fn left_out_of_suite(tests: &[&str], suite: &Results) -> Option<Warning> {
    let ran = suite.names().filter(|name| suite.passed(name)).collect();
    let is_left_out = !tests.is_empty() && tests.iter().all(|name| names::same_test(name, &ran).is_empty());
    (is_left_out && suite.has_runner() && suite::ran_to_its_end(suite)).then(|| {
        let text = format!(
            "The suite does not run {}, so CI will not run it unless it has another command.",
            phrases::list(tests)
        );
        Warning::new(WarningKind::NotInSuite, text)
    })
}
