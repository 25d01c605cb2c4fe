//! One turn of the agent, up to a report that Darn can read.

use darn_model::{
    effect::Effect,
    fact::TurnEnd,
    run::{Ask, AskKind, Stage, TurnKind, TurnState},
};

use super::{analyse, prove, reproduce};
use crate::{
    machine::Machine,
    options::{DISCARD, TRY_AGAIN},
    prompt,
    report::{self, Report},
};

/// How often a missing or wrong report is explained before the user is asked.
const MAX_CORRECTIONS: u32 = 2;

pub(crate) fn begin(machine: &mut Machine, kind: TurnKind, note: Option<String>) {
    send(machine, TurnState { kind, notes: note.into_iter().collect(), corrections: 0 });
}

/// Takes the present turn up again, with whatever the user has said since.
pub(crate) fn resume(machine: &mut Machine) {
    let turn = machine.run.turn.take();
    let turn = turn.unwrap_or(TurnState { kind: TurnKind::Repair, notes: Vec::new(), corrections: 0 });
    send(machine, TurnState { corrections: 0, ..turn });
}

fn send(machine: &mut Machine, turn: TurnState) {
    let stage = match turn.kind {
        TurnKind::Analyse => Stage::Analyse,
        TurnKind::Reproduce => Stage::Reproduce,
        TurnKind::Fix | TurnKind::Repair => Stage::Fix,
    };
    let effect = Effect::Turn(prompt::build(&machine.run, &turn));
    let run = &mut machine.run;
    run.instructions_sent = run.instructions.len();
    run.turn = Some(turn);
    run.proof = None;
    run.proposal = None;
    machine.work(stage, effect);
}

pub(crate) fn ended(machine: &mut Machine, effect: Effect, end: TurnEnd) {
    let run = &mut machine.run;
    let tree = end.snapshot.tree.clone();
    run.usage += end.usage;
    run.session = end.session.or(run.session.take());
    run.snapshots.push(end.snapshot);
    for warning in end.warnings {
        if !run.warnings.contains(&warning) {
            run.warnings.push(warning);
        }
    }
    let message = match end.message {
        Ok(message) => message,
        Err(error) => return machine.fail(Some(effect), error),
    };
    let Some(turn) = run.turn.take() else { return resume(machine) };
    match report::parse(turn.kind, &message) {
        Ok(Report::Analysis(analysis)) => analyse::reported(machine, analysis),
        Ok(Report::Claim(claim)) => reproduce::claimed(machine, claim, tree),
        Ok(Report::CannotReproduce(why)) => {
            reproduce::stop(machine, &format!("The agent could not reproduce the bug. {why}"));
        }
        Ok(Report::Change { change, claim }) => {
            run.change = Some(change);
            // A run with no test to prove it by stays so: the user chose that, or the kind of work did.
            run.claim = run.claim.take().map(|earlier| claim.unwrap_or(earlier));
            prove::begin(machine, false);
        }
        Ok(Report::Question { text, options }) => {
            run.turn = Some(turn);
            machine.put(Ask { kind: AskKind::Question, text, options });
        }
        Err(fault) => correct(machine, turn, &fault),
    }
}

fn correct(machine: &mut Machine, mut turn: TurnState, fault: &str) {
    if turn.corrections >= MAX_CORRECTIONS {
        machine.run.turn = Some(turn);
        let text = format!("The agent keeps ending without a report that Darn can read. {fault} Its work is kept.");
        return machine.ask(AskKind::Stuck, text, &[TRY_AGAIN, DISCARD]);
    }
    machine.note(format!("Darn could not read the agent's report, and asked again. {fault}"));
    turn.corrections += 1;
    turn.notes.push(format!(
        "Darn could not read the report of your last message. {fault} Your work is still in the worktree. \
         Finish it if need be, and send the report again."
    ));
    send(machine, turn);
}
