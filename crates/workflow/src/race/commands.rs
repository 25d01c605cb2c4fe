//! Which run of a race a command of the user's is for.

use darn_model::{
    AskOption, AttemptState, Choice, Code, Command, CommandKind, Error, Event, Pick, Result, Run, RunState, Topic,
};

use super::{
    attempt,
    family::{Family, HEAD},
    finish, is_on, running,
};
use crate::{answers, budget, checked_text, in_turn};

/// Where [`route`] decides it: whether a race or an attempt takes this kind of command now.
pub(crate) fn accepts(run: &Run, kind: CommandKind) -> Option<bool> {
    if run.is_attempt() {
        let race_is_on = run.state() != RunState::Done && !attempt::stopped_with_race(run);
        let moves_files = matches!(kind, CommandKind::Discard | CommandKind::Restore);
        let accepted = if race_is_on { !publishes(kind) } else { moves_files && run.state() == RunState::Done };
        return (!accepted).then_some(false);
    }
    let mut attempts = running(run).iter();
    match kind {
        _ if needs_pick(run, kind) => Some(false),
        CommandKind::Pick if is_on(run) => Some(attempts.any(|attempt| attempt.tree.is_some())),
        CommandKind::Interrupt if is_on(run) => Some(attempts.any(|attempt| attempt.in_turn)),
        CommandKind::Retry if is_on(run) => Some(attempts.any(|attempt| attempt.state == AttemptState::Paused)),
        _ => None,
    }
}

/// Only the race itself takes these.
fn publishes(kind: CommandKind) -> bool {
    matches!(kind, CommandKind::Approve | CommandKind::Edit | CommandKind::HandBack | CommandKind::Pick)
}

/// Whether the command needs the work of one attempt, and the race has taken on none yet.
fn needs_pick(run: &Run, kind: CommandKind) -> bool {
    let is_unsettled = run.race.as_ref().is_some_and(|race| race.comparison.is_none());
    is_unsettled && matches!(kind, CommandKind::Handoff | CommandKind::Redo | CommandKind::Rewind)
}

pub(super) fn route(family: &mut Family, index: usize, command: Command) -> Result<()> {
    let head = family.head();
    let (on, id) = (is_on(head), head.id.clone());
    match command {
        // Every attempt works on the same code.
        Command::AllowHost(_) | Command::SetCommands(_) if on || index == HEAD => {
            family.step(HEAD, Event::User(command.clone()))?;
            for index in family.attempts(|run| run.state() != RunState::Done) {
                family.try_command(index, command.clone());
            }
            Ok(())
        }
        command if index != HEAD => {
            for_attempt(family.head(), family.run(index), &command)?;
            family.step(index, Event::User(command))
        }
        command if needs_pick(head, CommandKind::from(&command)) => Err(Error::new(
            Code::Racing,
            format!("Run {id} is a race, and has taken on no attempt yet."),
            format!("Name one of its attempts, as in `{}`, or pick one with `darn pick {id}`.", id.attempt(1)),
        )),
        Command::Pick(pick) if on => end_with(family, pick),
        Command::Interrupt if on => to_each(family, in_turn, command),
        Command::Retry if on => {
            to_each(family, |run| run.state() == RunState::Failed || run.phase.paused_until().is_some(), command)
        }
        Command::Answer(_) | Command::Reply(_) if on => answer(family, command),
        command => family.step(HEAD, Event::User(command)),
    }
}

fn for_attempt(head: &Run, run: &Run, command: &Command) -> Result<()> {
    let (race, number) = (&head.id, run.id.attempt_number().unwrap_or_default());
    match command {
        Command::Discard | Command::Restore if is_on(head) || run.state() == RunState::Done => return Ok(()),
        _ if is_on(head) && !publishes(command.into()) => return Ok(()),
        _ => {}
    }
    let message = format!("Run {} is an attempt of the race {race}, and goes no further by itself.", run.id);
    let hint = match head.race.as_ref().is_some_and(|race| race.over) || is_on(head) {
        true => format!("Go on with it by `darn pick {race} {number}`."),
        false => format!("Let the race go on, with `darn retry {race}`."),
    };
    Err(Error::new(Code::Attempt, message, hint))
}

/// With no such attempt, the race itself explains why the command does not fit.
fn to_each(family: &mut Family, holds: impl Fn(&Run) -> bool, command: Command) -> Result<()> {
    let attempts = family.attempts(holds);
    if attempts.is_empty() {
        return family.step(HEAD, Event::User(command));
    }
    attempts.into_iter().try_for_each(|index| family.step(index, Event::User(command.clone())))
}

fn answer(family: &mut Family, command: Command) -> Result<()> {
    let head = family.head();
    let asking = head.race.as_ref().and_then(|race| race.asking).zip(head.topic());
    let Some((number, topic)) = asking else { return family.step(HEAD, Event::User(command)) };
    let discards = |option: &str| answers::find_option(head, option) == Ok(&AskOption::Fixed(Choice::Discard));
    match command {
        Command::Answer(option) if discards(&option) => family.step(HEAD, Event::User(Command::Discard)),
        // The budget is one, and an interrupt stopped them all.
        command if matches!(topic, Topic::Budget | Topic::Interrupted) => {
            let askers = family.attempts(|run| run.topic() == Some(topic));
            if let Command::Reply(text) = &command {
                let text = checked_text("message", text)?;
                for index in [HEAD].into_iter().chain(family.attempts(|_| true)) {
                    family.change(index, |next| answers::tell(next, text.clone(), None));
                }
                family.change(HEAD, |next| next.run.conversation.mark_sent());
            }
            let command = if matches!(command, Command::Reply(_)) {
                Command::Answer(Choice::Continue.to_string())
            } else {
                command
            };
            askers.into_iter().try_for_each(|index| family.step(index, Event::User(command.clone())))?;
            if topic == Topic::Budget {
                family.change(HEAD, budget::grant);
            }
            Ok(())
        }
        command => family.step(number as usize, Event::User(command)),
    }
}

fn end_with(family: &mut Family, pick: Pick) -> Result<()> {
    family.end();
    finish::check_pick(family.head(), pick)?;
    family.change(HEAD, |next| next.run.race.iter_mut().for_each(|race| race.wanted = Some(pick)));
    Ok(())
}
