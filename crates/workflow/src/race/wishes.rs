//! Which run of a race a wish of the user's is for.

use darn_model::{
    Code, Error, Result,
    ask::Topic,
    fact::{Fact, Wish},
    race::{Pick, attempt_id},
    run::{Run, RunState},
};

use super::{
    attempt,
    family::{Family, HEAD},
    finish, is_on,
};
use crate::{
    budget, checked_text, in_turn,
    options::{CONTINUE, DISCARD},
};

pub(super) fn grant(family: &mut Family, index: usize, wish: Wish) -> Result<()> {
    let head = family.head();
    let (on, id) = (is_on(head), head.id.clone());
    let unsettled = head.race.as_ref().is_some_and(|race| race.comparison.is_none());
    match wish {
        // Every attempt works on the same code.
        Wish::AllowHost(_) | Wish::SetCommands(_) if on || index == HEAD => {
            family.tell(HEAD, Fact::User(wish.clone()))?;
            for index in family.attempts(|run| run.state != RunState::Done) {
                family.urge(index, wish.clone());
            }
            Ok(())
        }
        wish if index != HEAD => {
            for_attempt(family.head(), family.run(index), &wish)?;
            family.tell(index, Fact::User(wish))
        }
        Wish::Handoff { .. } | Wish::Redo(_) | Wish::Rewind(_) if unsettled => Err(Error::new(
            Code::Racing,
            format!("Run {id} is a race, and has taken on no attempt yet."),
            format!("Name one of its attempts, as in `{}`, or pick one with `darn pick {id}`.", attempt_id(&id, 1)),
        )),
        Wish::Pick(pick) if on => end_with(family, pick),
        Wish::Interrupt if on => to_each(family, in_turn, wish),
        Wish::Retry if on => to_each(family, |run| run.state == RunState::Failed || is_paused(run), wish),
        Wish::Answer(_) | Wish::Reply(_) if on => answer(family, wish),
        wish => family.tell(HEAD, Fact::User(wish)),
    }
}

fn is_paused(run: &Run) -> bool {
    run.pending.as_ref().is_some_and(|pending| pending.not_before.is_some())
}

fn for_attempt(head: &Run, run: &Run, wish: &Wish) -> Result<()> {
    let (race, number) = run.id.split_once('.').unwrap_or_default();
    match wish {
        Wish::Discard | Wish::Restore if is_on(head) || run.state == RunState::Done => return Ok(()),
        Wish::Approve { .. } | Wish::Edit(_) | Wish::HandBack | Wish::Pick(_) => {}
        _ if is_on(head) => return Ok(()),
        _ => {}
    }
    let message = format!("Run {} is an attempt of the race {race}, and goes no further by itself.", run.id);
    let hint = match head.race.as_ref().is_some_and(|race| race.over) || is_on(head) {
        true => format!("Go on with it by `darn pick {race} {number}`."),
        false => format!("Let the race go on, with `darn retry {race}`."),
    };
    Err(Error::new(Code::Attempt, message, hint))
}

/// With no such attempt, the race itself explains why the wish does not fit.
fn to_each(family: &mut Family, holds: impl Fn(&Run) -> bool, wish: Wish) -> Result<()> {
    let attempts = family.attempts(holds);
    if attempts.is_empty() {
        return family.tell(HEAD, Fact::User(wish));
    }
    attempts.into_iter().try_for_each(|index| family.tell(index, Fact::User(wish.clone())))
}

fn answer(family: &mut Family, wish: Wish) -> Result<()> {
    let head = family.head();
    let asking = head.race.as_ref().and_then(|race| race.asking).zip(attempt::topic(head));
    let Some((number, topic)) = asking else { return family.tell(HEAD, Fact::User(wish)) };
    let discards = |option: &str| {
        option.trim().eq_ignore_ascii_case(DISCARD) && !matches!(topic, Topic::Question | Topic::Permission)
    };
    match wish {
        Wish::Answer(option) if discards(&option) => family.tell(HEAD, Fact::User(Wish::Discard)),
        // The budget is one, and an interrupt stopped them all.
        wish if matches!(topic, Topic::Budget | Topic::Interrupted) => {
            let askers = family.attempts(|run| attempt::topic(run) == Some(topic));
            if let Wish::Reply(text) = &wish {
                let text = checked_text("message", text)?;
                for index in [HEAD].into_iter().chain(family.attempts(|_| true)) {
                    family.change(index, |machine| crate::answers::tell(machine, text.clone(), None));
                }
                family.change(HEAD, |machine| machine.run.instructions_sent = machine.run.instructions.len());
            }
            let wish = if matches!(wish, Wish::Reply(_)) { Wish::Answer(CONTINUE.to_owned()) } else { wish };
            askers.into_iter().try_for_each(|index| family.tell(index, Fact::User(wish.clone())))?;
            if topic == Topic::Budget {
                family.change(HEAD, budget::grant);
            }
            Ok(())
        }
        wish => family.tell(number as usize, Fact::User(wish)),
    }
}

fn end_with(family: &mut Family, pick: Pick) -> Result<()> {
    family.end();
    finish::check_pick(family.head(), pick)?;
    family.change(HEAD, |machine| machine.run.race.iter_mut().for_each(|race| race.wanted = Some(pick)));
    Ok(())
}
