//! The proof, and the repairs that a failed one calls for.

use darn_model::{
    ChangedTest, Choice, Code, Commands, Effect, Error, HunkMark, Narrow, Phase, Proof, Result, ResumePoint, Run,
    RunState, Stage, Topic, TreeId, TurnKind, Verdict,
};

use super::{inspect, stop, turn};
use crate::{
    kinds::{self, Lead},
    outcome::Outcome,
    prompt::quote,
    text::{count, within},
    transition::Transition,
};

/// How many failed proofs go back to the agent before the user is asked.
pub const MAX_REPAIRS: u32 = 3;
const LONGEST_COMMAND: usize = 8_000;

pub(crate) fn begin(next: &mut Transition, tree: TreeId, fresh: bool) -> Outcome {
    clear(next);
    next.work(Stage::Prove, Effect::Prove { tree, fresh })
}

/// Ends the agent's turn, and forgets what was concluded from earlier files.
pub(crate) fn clear(next: &mut Transition) {
    next.run.conversation.turn = None;
    next.void_results();
}

/// There is nothing to prove, as the worktree holds no change.
pub(crate) fn ask_for_change(next: &mut Transition) -> Outcome {
    clear(next);
    let summary = next.run.progress.change.as_ref().map_or("", |change| &change.summary);
    let text = match next.run.workspace.by_hand {
        true => "No change is left.".to_owned(),
        false => format!("The agent changed nothing. {summary}"),
    };
    next.ask(Topic::NoChange, text.trim_end(), &[Choice::TryAgain, Choice::Discard])
}

pub(crate) fn record(next: &mut Transition, proof: Proof) {
    next.note(format!("The verdict is `{}`. {}", proof.verdict, proof.reasons.join(" ")).trim_end());
    next.run.evidence.proof = Some(proof);
}

/// Whether a fault goes back to the agent without the user being asked.
pub(crate) fn may_repair(run: &Run) -> bool {
    !run.workspace.by_hand && run.conversation.repairs < MAX_REPAIRS
}

pub(crate) fn repair(next: &mut Transition, feedback: &str) -> Outcome {
    next.run.conversation.repairs += 1;
    next.note(format!("The output goes back to the agent: repair {} of {MAX_REPAIRS}.", next.run.conversation.repairs));
    turn::begin(next, TurnKind::Repair, Some(failed_note(feedback)))
}

/// Sends the change back to the agent, with whatever stands against it.
pub(crate) fn rework(next: &mut Transition) -> Outcome {
    let run = &next.run;
    let reasons = run.proof().map(|proof| proof.reasons.join("\n")).unwrap_or_default();
    let mut notes = Vec::new();
    if run.proof().is_some_and(|proof| proof.verdict == Verdict::Failed) {
        notes.push(failed_note(&reasons));
    }
    if doubted_tests(run).next().is_some() {
        notes.push(format!("Your change alters old tests:\n\n{}", quote(&reasons)));
    }
    notes.extend(inspect::objections(run));
    if !run.conversation.unsent().is_empty() {
        notes.push("The user asks for changes: see their last message.".to_owned());
    }
    if notes.is_empty() {
        notes.push("The worktree holds no change yet.".to_owned());
    }
    if run.workspace.by_hand {
        notes.push("The user has edited the files since your last turn. Keep their edits.".to_owned());
    }
    turn::begin(next, TurnKind::Repair, Some(notes.join("\n\n")))
}

fn failed_note(feedback: &str) -> String {
    format!("Darn tested your change on a clean copy, and the proof failed:\n\n{}", quote(feedback))
}

/// The proof of a run that waits with it, and so can be proved again.
pub(crate) fn resting_proof(run: &Run) -> Result<&Proof> {
    let is_resting = match run.state() {
        RunState::Done => kinds::of(run).lead == Lead::Nobody,
        state => state == RunState::NeedsYou && run.proposal().is_some(),
    };
    run.proof().filter(|_| is_resting).ok_or_else(|| {
        Error::new(Code::NoProof, format!("Run {} has no proof that waits for you.", run.id), "Wait until it has one.")
    })
}

pub(crate) fn correct_split(next: &mut Transition, path: String, test: bool) -> Outcome {
    next.note(format!("You counted `{path}` as {}.", if test { "a test" } else { "part of the fix" }));
    next.run.choices.split.insert(path, test);
    next.run.workspace.by_hand = true;
    Outcome::CHANGED
}

/// The changes to old tests that the user has yet to call meant.
pub(crate) fn doubted_tests(run: &Run) -> impl Iterator<Item = &ChangedTest> {
    run.proof().into_iter().flat_map(|proof| &proof.changed_tests).filter(|test| !test.meant)
}

/// The user means just the changes that they have seen. A later one is doubted again.
pub(crate) fn mean_changed_tests(next: &mut Transition) -> Outcome {
    let seen: Vec<_> = doubted_tests(&next.run).cloned().collect();
    next.run.choices.meant_tests.extend(seen);
    Outcome::CHANGED
}

/// The run's proof, if its hunks can be checked.
pub(crate) fn proof_for_hunks(run: &Run) -> Result<&Proof> {
    let proof = resting_proof(run)?;
    if run.pull().is_some() {
        return Err(Error::new(Code::Finished, "The fix has been published.", "Check its hunks with `darn verify`."));
    }
    if !matches!(proof.verdict, Verdict::Proven | Verdict::Weak) {
        let hint = "This check needs a test that fails without the fix and passes with it.";
        return Err(Error::new(Code::NoProof, format!("The verdict is `{}`.", proof.verdict), hint));
    }
    let passed = darn_model::Outcome::Passed;
    if proof.tests.iter().any(|test| test.red.contains(&passed) && test.red.iter().any(|red| *red != passed)) {
        let hint = "This check needs a test that always fails without the fix.";
        return Err(Error::new(Code::NoProof, "The test fails only some of the time without the fix.", hint));
    }
    Ok(proof)
}

pub(crate) fn check_hunks(next: &mut Transition) -> Result<Outcome> {
    let tree = proof_for_hunks(&next.run)?.split.green_tree.clone();
    Ok(next.work(Stage::Prove, Effect::CheckHunks { tree }))
}

pub(crate) fn hunks_checked(next: &mut Transition, marks: Vec<HunkMark>) -> Outcome {
    next.note(match marks.iter().filter(|mark| !mark.needed).count() {
        0 => format!("The test holds the whole fix: it needs each of {}.", count(marks.len(), "hunk")),
        spare => format!("No test needs {spare} of the fix's {}.", count(marks.len(), "hunk")),
    });
    next.run.evidence.hunks = marks;
    Outcome::HunksChecked
}

pub(crate) fn may_set_commands(run: &Run) -> Result<()> {
    if run.target.is_none() || (run.publication.commit.is_some() && run.round().is_none()) {
        let message = format!("Run {} has no commands to correct now.", run.id);
        let hint = "Set them for the repository with `darn repo prefs`.";
        return Err(Error::new(Code::NoCommands, message, hint).with_darn("repo prefs"));
    }
    Ok(())
}

/// Corrects the commands. Only a step that used the old ones is done again.
pub(crate) fn set_commands(next: &mut Transition, commands: Commands) -> Result<Outcome> {
    for command in [&commands.setup, &commands.build, &commands.test, &commands.lint].into_iter().flatten() {
        within("command", command, LONGEST_COMMAND)?;
    }
    let Some(rules) = next.run.target.as_mut().map(|target| &mut target.rules) else { return Ok(Outcome::Waiting) };
    let old = rules.commands.clone();
    rules.commands = commands.over(old.clone());
    if rules.commands == old {
        return Ok(Outcome::Waiting);
    }
    if rules.commands.test != old.test {
        rules.narrow = Narrow::Never;
    }
    let new_setup = rules.commands.setup != old.setup;
    next.note("You corrected the commands.");
    Ok(redo_with_commands(next, new_setup))
}

fn redo_with_commands(next: &mut Transition, new_setup: bool) -> Outcome {
    let run = &mut next.run;
    match run.effect() {
        Some(Effect::Prepare) if new_setup => return next.work(Stage::Prepare, Effect::Prepare),
        Some(Effect::Prove { .. } | Effect::Inspect { .. } | Effect::CheckHunks { .. }) => return Outcome::CHANGED,
        _ => {}
    }
    if resting_proof(run).is_ok() {
        run.workspace.by_hand = true;
        return Outcome::CHANGED;
    }
    let Some(tree) = run.proof().map(|proof| proof.split.green_tree.clone()) else {
        let has_failed_step = matches!(run.phase, Phase::Failed { retry: Some(_), .. });
        return if has_failed_step { stop::retry(next) } else { Outcome::Waiting };
    };
    if run.is_published() {
        return Outcome::Waiting;
    }
    // A run that has stopped proves its change anew when it goes on.
    let effect = Effect::Prove { tree, fresh: false };
    match &mut run.phase {
        Phase::Failed { retry, .. } => *retry = Some(effect),
        Phase::Cancelled { resume, .. } => *resume = Some(ResumePoint::Effect { effect }),
        Phase::Done { .. } => return Outcome::Waiting,
        _ => return Outcome::CHANGED,
    }
    run.stage = Stage::Prove;
    clear(next);
    Outcome::Waiting
}
