//! One turn of the agent, up to a report that Darn can read.

use darn_model::{
    Code, Error, Millis,
    ask::Topic,
    effect::Effect,
    fact::TurnEnd,
    report::ChangeReport,
    run::{Ask, AskKind, RunKind, Stage, TurnKind, TurnState},
};

use super::{analyse, control, prove, reproduce, review};
use crate::{
    follow::work,
    machine::Machine,
    options::{CONTINUE, DISCARD, SKIP_REVIEW, TRY_AGAIN},
    prompt,
    report::{self, Report},
};

/// How often a missing or wrong report is explained before the user is asked.
const MAX_CORRECTIONS: u32 = 2;
/// How long a usage limit is taken to last when the agent does not say.
const LIMIT_GUESS: Millis = 30 * 60 * 1000;
/// How long to wait when it names a time that has passed, as two clocks may differ.
const CLOCK_SLACK: Millis = 60 * 1000;

pub(crate) fn begin(machine: &mut Machine, kind: TurnKind, note: Option<String>) {
    send(machine, TurnState { kind, notes: note.into_iter().collect(), ..TurnState::default() });
}

/// Takes the present turn up again, with whatever the user has said since.
pub(crate) fn resume(machine: &mut Machine) {
    let TurnState { kind, notes, .. } = machine.run.turn.take().unwrap_or_default();
    send(machine, TurnState { kind, notes, ..TurnState::default() });
}

fn stage_of(kind: TurnKind) -> Stage {
    match kind {
        TurnKind::Analyse => Stage::Analyse,
        TurnKind::Reproduce => Stage::Reproduce,
        TurnKind::Fix | TurnKind::Repair => Stage::Fix,
        TurnKind::Review => Stage::Review,
        TurnKind::Triage => Stage::FollowUp,
    }
}

fn send(machine: &mut Machine, turn: TurnState) {
    let (effect, stage) = (Effect::Turn(prompt::build(&machine.run, &turn)), stage_of(turn.kind));
    let run = &mut machine.run;
    // What the user says during the review of a change is meant for its author.
    if !turn.kind.only_reads() || run.request.kind == RunKind::Review {
        run.instructions_sent = run.instructions.len();
    }
    run.proposal = None;
    if !turn.kind.only_reads() {
        (run.by_hand, run.hook_rounds) = (false, 0);
        machine.leave_aside();
        machine.void_results();
    }
    machine.run.turn = Some(TurnState { process: Default::default(), ..turn });
    machine.work(stage, effect);
}

pub(crate) fn ended(machine: &mut Machine, effect: Effect, end: TurnEnd) {
    control::spend(machine, end.usage);
    machine.warn(end.warnings);
    let Some(mut turn) = machine.run.turn.take() else { return resume(machine) };
    turn.process = Default::default();
    if !turn.kind.only_reads() {
        machine.run.session = end.session.or(machine.run.session.take());
    }
    if let Some(snapshot) = end.snapshot {
        machine.checkpoint(snapshot, format!("After the {} turn", turn.kind.name()), stage_of(turn.kind));
    }
    review::note_changes(machine, &end.changed);
    let message = match end.message {
        _ if turn.interrupting => return interrupted(machine, turn),
        Ok(message) => message,
        Err(error) => return broke_off(machine, turn, effect, error, end.resets_at),
    };
    match report::parse(turn.kind, &message) {
        Ok(Report::Analysis(analysis)) => analyse::reported(machine, analysis),
        Ok(Report::Claim(claim)) => {
            machine.run.progress.claim = Some(claim);
            reproduce::measure(machine);
        }
        Ok(Report::CannotReproduce(why)) => {
            reproduce::stop(machine, &format!("The agent could not reproduce the bug. {why}"), false);
        }
        Ok(Report::NoTestFramework(why)) => match machine.run.target.as_ref().and_then(|t| t.commands.test.clone()) {
            Some(suite) if turn.corrections == 0 => {
                correct(machine, turn, &format!("The project does have tests: they run with `{suite}`."))
            }
            Some(_) => reproduce::skip(machine, &format!("The agent found no way to add a test. {why}")),
            None => reproduce::skip(machine, &format!("The project has no test framework. {why}")),
        },
        Ok(Report::Change { change, claim }) => {
            let known = &mut machine.run.progress;
            // A run with no test to prove it by stays so: the user chose that, or the kind of work did.
            known.claim = known.claim.take().map(|earlier| claim.unwrap_or(earlier));
            if machine.run.round().is_some() {
                let (agent, model) = machine.run.agent();
                machine.run.progress.author = Some((agent.to_owned(), model.map(str::to_owned)));
                work::repaired(machine, change, report::replies(&message));
            } else {
                changed(machine, turn.kind, change);
            }
        }
        Ok(Report::Triage(items)) => work::triaged(machine, items),
        Ok(Report::Review(found)) => review::reported(machine, found, &end.sites),
        Ok(Report::Question { text, options }) => {
            machine.run.turn = Some(turn);
            machine.put(Ask { kind: AskKind::Question, topic: Topic::Question, text, options });
        }
        Err(fault) => correct(machine, turn, &fault),
    }
}

fn changed(machine: &mut Machine, kind: TurnKind, mut change: ChangeReport) {
    // What an earlier turn rejected stays rejected, though a later report leaves it out.
    let earlier = machine.run.progress.change.take().map(|earlier| earlier.decisions).unwrap_or_default();
    let kept: Vec<_> = earlier.into_iter().filter(|decision| !change.decisions.contains(decision)).collect();
    change.decisions.splice(0..0, kept);
    let text = format!("{}. {}", change.title.trim_end_matches('.'), change.summary);
    let (agent, model) = machine.run.agent();
    machine.run.progress.author = Some((agent.to_owned(), model.map(str::to_owned)));
    machine.run.progress.change = Some(change);
    review::repaired(machine);
    if machine.run.request.step && kind == TurnKind::Fix {
        machine.ask(Topic::Fix, text, &[CONTINUE, DISCARD]);
    } else {
        prove::begin(machine, false);
    }
}

pub(crate) fn interrupted(machine: &mut Machine, turn: TurnState) {
    machine.run.turn = Some(TurnState { interrupting: false, ..turn });
    let text = "You interrupted the agent. Its work is kept. Tell it what to do, or let it go on.";
    machine.ask(Topic::Interrupted, text, &[CONTINUE, DISCARD]);
}

fn broke_off(machine: &mut Machine, mut turn: TurnState, effect: Effect, error: Error, resets_at: Option<Millis>) {
    if error.is(Code::AgentCrashed) && turn.crashes == 0 {
        turn.crashes += 1;
        machine.note(format!("The agent crashed, and Darn resumes it once. {}", error.message));
        return send(machine, turn);
    }
    machine.run.turn = Some(turn.clone());
    match error.code {
        Code::AgentCrashed => stuck(machine, Topic::Crashed, format!("The agent crashed twice. {}", error.message)),
        Code::Budget | Code::DayBudget => {
            machine.ask(Topic::Budget, format!("{} {}", error.message, error.hint), &[CONTINUE, DISCARD]);
        }
        Code::UsageLimit => {
            machine.note(format!("{} The run goes on by itself once the limit is reset.", error.message));
            send(machine, turn);
            let until = match resets_at {
                Some(at) if at > machine.now => at,
                Some(_) => machine.now + CLOCK_SLACK,
                None => machine.now + LIMIT_GUESS,
            };
            machine.pause_until(until);
        }
        _ => machine.fail(Some(effect), error),
    }
}

fn stuck(machine: &mut Machine, topic: Topic, text: String) {
    let run = &machine.run;
    let optional = run.request.kind != RunKind::Review && run.turn.as_ref().is_some_and(|t| t.kind == TurnKind::Review);
    machine.ask(topic, text, if optional { &[TRY_AGAIN, SKIP_REVIEW, DISCARD] } else { &[TRY_AGAIN, DISCARD] });
}

fn correct(machine: &mut Machine, mut turn: TurnState, fault: &str) {
    if turn.corrections >= MAX_CORRECTIONS {
        machine.run.turn = Some(turn);
        let text = format!("The agent keeps ending without a report that Darn can read. {fault} Its work is kept.");
        return stuck(machine, Topic::NoReport, text);
    }
    machine.note(format!("Darn could not use the agent's report, and asked again. {fault}"));
    turn.corrections += 1;
    turn.notes.push(format!(
        "Darn could not use the report of your last message. {fault} Your work is still in the worktree. \
         Finish it if need be, and send the report again."
    ));
    send(machine, turn);
}
