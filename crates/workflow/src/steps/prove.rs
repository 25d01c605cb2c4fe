//! The proof, and the repairs that a failed one calls for.

use darn_model::{
    effect::Effect,
    proof::{Proof, Verdict},
    run::{AskKind, Run, Stage, TurnKind},
};

use super::{publish, turn};
use crate::{
    machine::Machine,
    options::{DISCARD, TRY_AGAIN},
    prompt::quote,
};

/// How many failed proofs go back to the agent before the user is asked.
pub const MAX_REPAIRS: u32 = 3;

/// Proves the last snapshot.
pub(crate) fn begin(machine: &mut Machine, fresh: bool) {
    let run = &machine.run;
    if has_unsent_words(run) {
        return rework(machine);
    }
    let base = run.target.as_ref().map(|target| &target.base_tree);
    match run.snapshots.last().map(|snapshot| snapshot.tree.clone()).filter(|tree| Some(tree) != base) {
        Some(tree) => {
            machine.run.proof = None;
            machine.run.proposal = None;
            machine.work(Stage::Prove, Effect::Prove { tree, fresh });
        }
        None => {
            let summary = run.change.as_ref().map(|change| change.summary.as_str()).unwrap_or_default();
            let text = format!("The agent changed nothing. {summary}");
            machine.ask(AskKind::Stuck, text.trim_end(), &[TRY_AGAIN, DISCARD]);
        }
    }
}

pub(crate) fn ended(machine: &mut Machine, proof: Proof, feedback: &str) {
    let failed = proof.verdict == Verdict::Failed;
    let reasons = proof.reasons.join(" ");
    machine.note(format!("The verdict is `{}`. {reasons}", proof.verdict.name()).trim_end());
    if failed && machine.run.repairs < MAX_REPAIRS {
        machine.run.repairs += 1;
        machine.note(format!("The output goes back to the agent: repair {} of {MAX_REPAIRS}.", machine.run.repairs));
        return turn::begin(machine, TurnKind::Repair, Some(failed_note(feedback)));
    }
    machine.run.proof = Some(proof);
    if has_unsent_words(&machine.run) { rework(machine) } else { publish::propose(machine) }
}

/// Sends the change back to the agent on the user's word.
pub(crate) fn rework(machine: &mut Machine) {
    let run = &machine.run;
    let failure = run.proof.as_ref().filter(|proof| proof.verdict == Verdict::Failed);
    let notes = [
        failure.map(|proof| failed_note(&proof.reasons.join("\n"))),
        has_unsent_words(run).then(|| "The user asks for changes: see their last message.".to_owned()),
    ];
    let note = notes.into_iter().flatten().reduce(|first, second| format!("{first}\n\n{second}"));
    turn::begin(machine, TurnKind::Repair, note.or_else(|| Some("The worktree holds no change yet.".to_owned())));
}

fn failed_note(feedback: &str) -> String {
    format!("Darn tested your change on a clean copy, and the proof failed:\n\n{}", quote(feedback))
}

fn has_unsent_words(run: &Run) -> bool {
    run.instructions.len() > run.instructions_sent
}
