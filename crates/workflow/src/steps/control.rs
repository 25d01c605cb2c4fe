//! A turn that is under way: its news, its commands that ask, and the user's hand on it.

use darn_model::{
    Code, Error, Result,
    agent::Usage,
    ask::Topic,
    effect::Effect,
    run::{Ask, AskKind, Bookmark, Run, RunKind, RunState},
    turn::{Permit, ProcessState, TurnEvent},
};

use super::{prove, shelve, turn};
use crate::{
    follow,
    machine::Machine,
    options::{ALLOW_FOR_RUN, ALLOW_ONCE, DENY},
    words::{clip, one_line},
};

/// What the agent hears of a denial that gives no reason.
pub(crate) const NO_REASON: &str = "The user does not want this command run.";

/// Whether an agent has a turn, or is queued for one.
pub fn in_turn(run: &Run) -> bool {
    run.pending.as_ref().is_some_and(|pending| matches!(pending.effect, Effect::Turn(_)))
}

pub(crate) fn hear(machine: &mut Machine, event: TurnEvent) {
    let run = &mut machine.run;
    let Some(turn) = &mut run.turn else { return };
    match event {
        TurnEvent::Started => turn.process = ProcessState::default(),
        TurnEvent::Asks(asked) if run.choices.commands.contains(&asked.command) => {
            turn.process.answers.push(Permit { id: asked.id, denied: None });
        }
        TurnEvent::Asks(asked) => turn.process.asking.push(asked),
        TurnEvent::Spent(usage) => spend(machine, usage),
        TurnEvent::Session(_) if turn.kind.only_reads() => {}
        TurnEvent::Session(session) => run.session = Some(session),
        TurnEvent::Window(window) => run.window = Some(window),
        TurnEvent::Heard(count) => run.instructions_sent = run.instructions_sent.max(count),
        TurnEvent::Silent(silent) => turn.process.silent = silent,
    }
    show_permission(machine);
}

/// Replaces what the process reported before, which may have been an estimate, by its new total.
pub(crate) fn spend(machine: &mut Machine, total: Usage) {
    let run = &mut machine.run;
    let Some(turn) = run.turn.as_mut().filter(|_| total != Usage::default()) else { return };
    let before = turn.process.spent;
    turn.process.spent = Usage { cost_usd: total.cost_usd.or(before.cost_usd), ..total };
    run.usage = Usage {
        input_tokens: run.usage.input_tokens.saturating_sub(before.input_tokens),
        output_tokens: run.usage.output_tokens.saturating_sub(before.output_tokens),
        cost_usd: run.usage.cost_usd.map(|cost| (cost - before.cost_usd.unwrap_or(0.0)).max(0.0)),
    };
    run.usage += turn.process.spent;
}

/// The turn goes on while its command waits, so the run keeps its effect.
fn show_permission(machine: &mut Machine) {
    let run = &mut machine.run;
    let first = run.turn.as_ref().filter(|turn| !turn.interrupting).and_then(|turn| turn.process.asking.first());
    run.ask = first.map(|asked| Ask {
        kind: AskKind::Permission,
        topic: Topic::Permission,
        text: asked.command.clone(),
        options: [ALLOW_ONCE, ALLOW_FOR_RUN, DENY].map(str::to_owned).into(),
    });
    run.state = if run.ask.is_some() { RunState::NeedsYou } else { RunState::Working };
}

/// Answers the command that is shown. `for_run` lets the same command run again without asking.
pub(crate) fn permit(machine: &mut Machine, denied: Option<String>, for_run: bool) {
    let Some(process) = machine.run.turn.as_mut().map(|turn| &mut turn.process) else { return };
    let Some(first) = process.asking.first().cloned() else { return };
    let answered =
        process.asking.extract_if(.., |asked| asked.id == first.id || (for_run && asked.command == first.command));
    process.answers.extend(answered.map(|asked| Permit { id: asked.id, denied: denied.clone() }));
    let shown = crate::receipt::code(&first.command);
    machine.note(match denied {
        Some(why) if why == NO_REASON => format!("You denied {shown}."),
        Some(why) => format!("You denied {shown}. {}", clip(&one_line(&why), 300)),
        None if for_run => format!("You allowed {shown} for this run."),
        None => format!("You allowed {shown} once."),
    });
    if for_run {
        machine.run.choices.commands.push(first.command);
    }
    show_permission(machine);
}

pub(crate) fn interrupt(machine: &mut Machine) -> Result<()> {
    let queued = machine.run.state == RunState::Queued;
    let Some(mut turn) = machine.run.turn.clone().filter(|_| in_turn(&machine.run)) else {
        return Err(Error::new(Code::NotInTurn, "The agent is not at work.", "To stop the run itself, cancel it."));
    };
    if queued {
        turn::interrupted(machine, turn);
    } else {
        turn.interrupting = true;
        machine.run.turn = Some(turn);
        show_permission(machine);
    }
    Ok(())
}

pub(crate) fn hand_off(machine: &mut Machine, agent: String, model: Option<String>) -> Result<()> {
    let run = &mut machine.run;
    if run.request.kind == RunKind::Verify || (run.commit.is_some() && !follow::is_followed(run)) {
        return Err(Error::new(Code::Finished, "This run has no more work for an agent.", "Start a new run."));
    }
    let note = format!(
        "You handed the run to `{agent}`{}.",
        model.as_ref().map(|m| format!(" with `{m}`")).unwrap_or_default()
    );
    run.choices.agent = Some((agent, model));
    (run.session, run.window, run.repairs) = (None, None, 0);
    machine.note(note);
    let agents_fault =
        matches!(machine.run.bookmark, Some(Bookmark::Effect { effect: Effect::Turn(_) | Effect::Check }));
    let topic = machine.run.ask.as_ref().map(|ask| ask.topic);
    match topic {
        _ if in_turn(&machine.run) => turn::resume(machine),
        Some(Topic::Crashed | Topic::NoReport | Topic::Interrupted) => turn::resume(machine),
        Some(Topic::ProofFails | Topic::NoChange) => prove::rework(machine),
        None if machine.run.state == RunState::Failed && agents_fault => shelve::retry(machine)?,
        _ => {}
    }
    Ok(())
}
