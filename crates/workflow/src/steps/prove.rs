//! The proof, and the repairs that a failed one calls for.

use darn_model::{
    Code, Error, Result,
    ask::Topic,
    effect::Effect,
    old_tests::ChangedTest,
    proof::{HunkMark, Outcome, Proof, Verdict},
    repo::Commands,
    run::{Bookmark, Run, RunKind, RunState, Stage, TurnKind},
};

use super::{inspect, propose, review, shelve, turn};
use crate::{
    follow::{round, work},
    kinds,
    machine::Machine,
    options::{DISCARD, TRY_AGAIN},
    prompt::quote,
    words::{count, within},
};

/// How many failed proofs go back to the agent before the user is asked.
pub const MAX_REPAIRS: u32 = 3;
const LONGEST_COMMAND: usize = 8_000;

/// The worktree's tree, if it holds a change.
pub(crate) fn changed_tree(run: &Run) -> Option<&str> {
    let (_, origin) = run.target.as_ref()?.origin();
    run.snapshot().map(|snapshot| snapshot.tree.as_str()).filter(|tree| *tree != origin)
}

/// Proves the last snapshot.
pub(crate) fn begin(machine: &mut Machine, fresh: bool) {
    let run = &machine.run;
    if run.request.kind == RunKind::Verify {
        return kinds::carry_on(machine);
    }
    if round::begin_next(machine) {
        return;
    }
    let run = &machine.run;
    if has_unsent_words(run) {
        return rework(machine);
    }
    if run.round().is_some() {
        work::account(machine);
        let tree = machine.run.snapshot().map(|last| last.tree.clone()).filter(|_| round::has_change(&machine.run));
        machine.run.turn = None;
        machine.void_results();
        return match tree {
            Some(tree) => machine.work(Stage::Prove, Effect::Prove { tree, fresh }),
            None => propose::propose(machine),
        };
    }
    // Repairs from a review end in a local branch, so without a clone there is nothing to propose.
    let homeless = run.request.kind == RunKind::Review && run.request.project.path.is_none();
    let tree = changed_tree(run).filter(|_| !homeless).map(str::to_owned);
    machine.run.turn = None;
    machine.void_results();
    match tree {
        Some(tree) => machine.work(Stage::Prove, Effect::Prove { tree, fresh }),
        None if machine.run.request.kind == RunKind::Review => review::finish(machine),
        None if machine.run.by_hand => machine.ask(Topic::NoChange, "No change is left.", &[TRY_AGAIN, DISCARD]),
        None => {
            let summary = machine.run.progress.change.as_ref().map(|change| change.summary.as_str());
            let text = format!("The agent changed nothing. {}", summary.unwrap_or_default());
            machine.ask(Topic::NoChange, text.trim_end(), &[TRY_AGAIN, DISCARD]);
        }
    }
}

pub(crate) fn ended(machine: &mut Machine, proof: Proof, feedback: &str) {
    let failed = proof.verdict == Verdict::Failed;
    // A pull request that came with no receipt never claimed that its tests show a bug.
    let run = &mut machine.run;
    let following = run.round().is_some();
    if failed && following && run.progress.claim.take_if(|claim| claim.tests.is_empty()).is_some() {
        run.progress.untested = Some("No test of the pull request is known to fail without it.".to_owned());
        return begin(machine, false);
    }
    machine.note(format!("The verdict is `{}`. {}", proof.verdict.name(), proof.reasons.join(" ")).trim_end());
    machine.run.proof = Some(proof);
    let run = &mut machine.run;
    if run.request.kind == RunKind::Verify {
        machine.enter(RunState::Done);
    } else if failed && !run.by_hand && run.repairs < MAX_REPAIRS {
        run.repairs += 1;
        machine.note(format!("The output goes back to the agent: repair {} of {MAX_REPAIRS}.", machine.run.repairs));
        turn::begin(machine, TurnKind::Repair, Some(failed_note(feedback)));
    } else {
        inspect::begin(machine);
    }
}

/// Sends the change back to the agent on the user's word, with whatever stands against it.
pub(crate) fn rework(machine: &mut Machine) {
    let run = &mut machine.run;
    if run.request.report_only && run.progress.change.is_none() {
        return review::begin(machine);
    }
    let failure = run.proof.as_ref().filter(|proof| proof.verdict == Verdict::Failed);
    let mut notes: Vec<String> = failure.map(|proof| failed_note(&proof.reasons.join("\n"))).into_iter().collect();
    let doubted = run.proof.as_ref().filter(|_| doubted_tests(run).next().is_some());
    notes.extend(doubted.map(|proof| format!("Your change alters old tests:\n\n{}", quote(&proof.reasons.join("\n")))));
    notes.extend(inspect::objections(run));
    notes.extend(has_unsent_words(run).then(|| "The user asks for changes: see their last message.".to_owned()));
    if notes.is_empty() {
        notes.push("The worktree holds no change yet.".to_owned());
    }
    if run.by_hand {
        notes.push("The user has edited the files since your last turn. Keep their edits.".to_owned());
    }
    if run.request.kind != RunKind::Review && run.pull.is_none() {
        run.progress.review = None;
    }
    turn::begin(machine, TurnKind::Repair, Some(notes.join("\n\n")));
}

fn failed_note(feedback: &str) -> String {
    format!("Darn tested your change on a clean copy, and the proof failed:\n\n{}", quote(feedback))
}

pub(crate) fn has_unsent_words(run: &Run) -> bool {
    run.instructions.len() > run.instructions_sent
}

/// The proof of a run that waits with it, and so can be proved again.
fn resting_proof(run: &Run) -> Result<&Proof> {
    let verified = run.request.kind == RunKind::Verify && run.state == RunState::Done;
    run.proof.as_ref().filter(|_| verified || (run.state == RunState::NeedsYou && run.proposal.is_some())).ok_or_else(
        || {
            Error::new(
                Code::NoProof,
                format!("Run {} has no proof that waits for you.", run.id),
                "Wait until it has one.",
            )
        },
    )
}

pub(crate) fn correct_split(machine: &mut Machine, path: String, test: bool) -> Result<()> {
    resting_proof(&machine.run)?;
    machine.note(format!("You counted `{path}` as {}.", if test { "a test" } else { "part of the fix" }));
    machine.run.choices.split.insert(path, test);
    machine.run.by_hand = true;
    begin(machine, false);
    Ok(())
}

/// The changes to old tests that the user has yet to call meant.
pub(crate) fn doubted_tests(run: &Run) -> impl Iterator<Item = &ChangedTest> {
    run.proof.iter().flat_map(|proof| &proof.changed_tests).filter(|test| !test.meant)
}

/// The user means just the changes that they have seen. A later one is doubted again.
pub(crate) fn mean_changed_tests(machine: &mut Machine) {
    let seen: Vec<_> = doubted_tests(&machine.run).cloned().collect();
    machine.run.choices.meant_tests.extend(seen);
    begin(machine, false);
}

pub(crate) fn check_hunks(machine: &mut Machine) -> Result<()> {
    let proof = resting_proof(&machine.run)?;
    if machine.run.pull.is_some() {
        return Err(Error::new(Code::Finished, "The fix has been published.", "Check its hunks with `darn verify`."));
    }
    if !matches!(proof.verdict, Verdict::Proven | Verdict::Weak) {
        let hint = "This check needs a test that fails without the fix and passes with it.";
        return Err(Error::new(Code::NoProof, format!("The verdict is `{}`.", proof.verdict.name()), hint));
    }
    if proof
        .tests
        .iter()
        .any(|test| test.red.contains(&Outcome::Passed) && test.red.iter().any(|red| *red != Outcome::Passed))
    {
        let hint = "This check needs a test that always fails without the fix.";
        return Err(Error::new(Code::NoProof, "The test fails only some of the time without the fix.", hint));
    }
    machine.work(Stage::Prove, Effect::CheckHunks { tree: proof.split.green_tree.clone() });
    Ok(())
}

pub(crate) fn hunks_checked(machine: &mut Machine, marks: Vec<HunkMark>) {
    machine.note(match marks.iter().filter(|mark| !mark.needed).count() {
        0 => format!("The test holds the whole fix: it needs each of {}.", count(marks.len(), "hunk")),
        spare => format!("No test needs {spare} of the fix's {}.", count(marks.len(), "hunk")),
    });
    machine.run.hunks = marks;
    match machine.run.request.kind {
        RunKind::Verify => machine.enter(RunState::Done),
        _ if has_unsent_words(&machine.run) => rework(machine),
        _ => propose::propose(machine),
    }
}

/// Corrects the commands. Only a step that used the old ones is done again.
pub(crate) fn set_commands(machine: &mut Machine, commands: Commands) -> Result<()> {
    for command in [&commands.setup, &commands.build, &commands.test, &commands.lint].into_iter().flatten() {
        within("command", command, LONGEST_COMMAND)?;
    }
    let run = &mut machine.run;
    let correctable = run.commit.is_none() || run.round().is_some();
    let Some(target) = run.target.as_mut().filter(|_| correctable) else {
        let message = format!("Run {} has no commands to correct now.", run.id);
        return Err(Error::new(Code::NoCommands, message, "Set them for the repository with `darn repo prefs`."));
    };
    let old = target.commands.clone();
    target.commands = commands.over(old.clone());
    if target.commands == old {
        return Ok(());
    }
    if target.commands.test != old.test {
        target.narrow = darn_model::target::Narrow::Never;
    }
    let new_setup = target.commands.setup != old.setup;
    machine.note("You corrected the commands.");
    let run = &machine.run;
    match run.pending.as_ref().map(|pending| &pending.effect) {
        Some(Effect::Prepare) if new_setup => machine.work(Stage::Prepare, Effect::Prepare),
        Some(Effect::Prove { .. } | Effect::Inspect { .. } | Effect::CheckHunks { .. }) => begin(machine, false),
        None if run.state == RunState::Failed
            && matches!(run.bookmark, Some(Bookmark::Effect { .. }))
            && run.proof.is_none() =>
        {
            shelve::retry(machine)?;
        }
        None if resting_proof(run).is_ok() => {
            machine.run.by_hand = true;
            begin(machine, false);
        }
        _ if run.proof.is_none() || run.state == RunState::Done || run.is_published() => {}
        // A run that has stopped proves its change anew when it goes on.
        None if run.state != RunState::NeedsYou => {
            let tree = changed_tree(run).unwrap_or_default().to_owned();
            machine.void_results();
            (machine.run.turn, machine.run.stage) = (None, Stage::Prove);
            machine.run.bookmark = Some(Bookmark::Effect { effect: Effect::Prove { tree, fresh: false } });
        }
        _ => begin(machine, false),
    }
    Ok(())
}
