//! A turn that is under way: its events, its commands that need permission, and the user's control of it.

use darn_model::{
    AgentChoice, Ask, Choice, Code, Effect, Error, Permit, ProcessState, Result, Run, RunState, Topic, TurnEvent, Usage,
};

use super::{stop, turn};
use crate::{
    follow,
    kinds::{self, Lead},
    outcome::Outcome,
    receipt::code,
    text::{clip, one_line},
    transition::Transition,
};

/// Whether an agent has a turn, or is queued for one.
pub fn in_turn(run: &Run) -> bool {
    matches!(run.effect(), Some(Effect::Turn(_)))
}

pub(crate) fn turn_event(next: &mut Transition, event: TurnEvent) {
    let is_running = in_turn(&next.run) && next.run.state() != RunState::Queued;
    let conversation = &mut next.run.conversation;
    let Some(turn) = conversation.turn.as_mut().filter(|_| is_running) else { return };
    match event {
        TurnEvent::Started => turn.process = ProcessState::default(),
        TurnEvent::Asks(asked) if next.run.choices.commands.contains(&asked.command) => {
            turn.process.answers.push(Permit { id: asked.id, denied: None });
        }
        TurnEvent::Asks(asked) => turn.process.asking.push(asked),
        TurnEvent::Spent(usage) => spend(next, usage),
        TurnEvent::Session(_) if turn.kind.only_reads() => {}
        TurnEvent::Session(session) => conversation.session = Some(session),
        TurnEvent::Window(window) => conversation.window = Some(window),
        TurnEvent::Heard(count) => conversation.instructions_sent = conversation.instructions_sent.max(count),
        TurnEvent::Silent(silent) => turn.process.silent = silent,
    }
    show_permission(next);
}

/// Replaces what the process reported before, which may have been an estimate, by its new total.
pub(crate) fn spend(next: &mut Transition, total: Usage) {
    let conversation = &mut next.run.conversation;
    let Some(turn) = conversation.turn.as_mut().filter(|_| total != Usage::default()) else { return };
    let (before, usage) = (turn.process.spent, &mut conversation.usage);
    turn.process.spent = Usage { cost_usd: total.cost_usd.or(before.cost_usd), ..total };
    *usage = Usage {
        input_tokens: usage.input_tokens.saturating_sub(before.input_tokens),
        output_tokens: usage.output_tokens.saturating_sub(before.output_tokens),
        cost_usd: usage.cost_usd.map(|cost| (cost - before.cost_usd.unwrap_or(0.0)).max(0.0)),
    };
    *usage += turn.process.spent;
}

fn show_permission(next: &mut Transition) {
    let first = next.run.turn().filter(|turn| !turn.interrupting).and_then(|turn| turn.process.asking.first());
    let choices = [Choice::AllowOnce, Choice::AllowForRun, Choice::Deny];
    next.block(first.map(|asked| Ask::new(Topic::Permission, &asked.command, &choices)));
}

/// `for_run` lets the same command run again without asking.
pub(crate) fn allow(next: &mut Transition, for_run: bool) -> Outcome {
    if let Some(command) = answer_shown(next, None, for_run) {
        next.note(format!("You allowed {} {}.", code(&command), if for_run { "for this run" } else { "once" }));
        next.run.choices.commands.extend(for_run.then_some(command));
    }
    Outcome::Waiting
}

pub(crate) fn deny(next: &mut Transition, reason: Option<String>) -> Outcome {
    let shown = reason.as_ref().map(|why| format!(" {}", clip(&one_line(why), 300))).unwrap_or_default();
    let reason = reason.unwrap_or_else(|| "The user does not want this command run.".to_owned());
    if let Some(command) = answer_shown(next, Some(reason), false) {
        next.note(format!("You denied {}.{shown}", code(&command)));
    }
    Outcome::Waiting
}

/// Answers the command that is shown, and with `all_alike` every other that is the same. Returns the command.
fn answer_shown(next: &mut Transition, denied: Option<String>, all_alike: bool) -> Option<String> {
    let process = &mut next.run.conversation.turn.as_mut()?.process;
    let first = process.asking.first()?.clone();
    let answered =
        process.asking.extract_if(.., |asked| asked.id == first.id || (all_alike && asked.command == first.command));
    process.answers.extend(answered.map(|asked| Permit { id: asked.id, denied: denied.clone() }));
    show_permission(next);
    Some(first.command)
}

pub(crate) fn may_interrupt(run: &Run) -> Result<()> {
    if !in_turn(run) {
        return Err(Error::new(Code::NotInTurn, "The agent is not at work.", "To stop the run itself, cancel it."));
    }
    Ok(())
}

pub(crate) fn interrupt(next: &mut Transition) -> Outcome {
    let mut turn = next.run.conversation.turn.take().unwrap_or_default();
    if next.run.state() == RunState::Queued {
        return turn::interrupted(next, turn);
    }
    turn.interrupting = true;
    next.run.conversation.turn = Some(turn);
    show_permission(next);
    Outcome::Waiting
}

pub(crate) fn may_hand_off(run: &Run) -> Result<()> {
    if kinds::of(run).lead == Lead::Nobody || (run.publication.commit.is_some() && !follow::is_followed(run)) {
        return Err(Error::new(Code::Finished, "This run has no more work for an agent.", "Start a new run."));
    }
    Ok(())
}

pub(crate) fn hand_off(next: &mut Transition, to: AgentChoice) -> Outcome {
    let model = to.model.as_ref().map(|model| format!(" with `{model}`")).unwrap_or_default();
    next.note(format!("You handed the run to `{}`{model}.", to.agent));
    let run = &mut next.run;
    run.choices.agent = Some(to);
    run.conversation.session = None;
    run.conversation.window = None;
    run.conversation.repairs = 0;
    let failed_on_agent =
        run.state() == RunState::Failed && matches!(run.phase.stopped_effect(), Some(Effect::Turn(_) | Effect::Check));
    if in_turn(run) {
        return turn::resume(next);
    }
    match run.topic() {
        Some(Topic::Crashed | Topic::NoReport | Topic::Interrupted) => turn::resume(next),
        Some(Topic::ProofFails | Topic::NoChange) => Outcome::SentBack,
        None if failed_on_agent => stop::retry(next),
        _ => Outcome::Waiting,
    }
}
