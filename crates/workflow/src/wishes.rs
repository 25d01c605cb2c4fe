//! What the user may do to a run, and when.

use darn_model::{
    Error, Result,
    effect::Effect,
    fact::Wish,
    log::LogItem,
    run::{Ask, AskKind, Bookmark, RunState, Stage},
};

use crate::{
    hosts,
    machine::Machine,
    options::{DISCARD, FIX_ANYWAY},
    steps::{analyse, check, prove, publish, reproduce, shelve, turn},
    words::checked_text,
};

pub(crate) fn grant(machine: &mut Machine, wish: Wish) -> Result<()> {
    refuse_midway(machine, &wish)?;
    match wish {
        Wish::Answer(option) => answer(machine, &option),
        Wish::Reply(text) => reply(machine, checked_text("message", &text)?),
        Wish::Edit(edits) => publish::edit(machine, edits),
        Wish::Approve { digest, force } => publish::approve(machine, &digest, force),
        Wish::AllowHost(host) => hosts::allow(machine, &host),
        Wish::Retry => shelve::retry(machine),
        Wish::Dismiss => dismiss(machine),
        Wish::Cancel => shelve::cancel(machine),
        Wish::Discard => shelve::discard(machine),
        Wish::Restore => shelve::restore(machine),
    }
}

/// These effects are short, and stopping one halfway would leave the user unsure of what happened.
fn refuse_midway(machine: &Machine, wish: &Wish) -> Result<()> {
    let doing = match machine.run.pending.as_ref().map(|pending| &pending.effect) {
        _ if matches!(wish, Wish::AllowHost(_)) => return Ok(()),
        Some(Effect::Publish { .. }) => "publishing what you approved",
        Some(Effect::PutAway) => "putting this run's worktree away",
        Some(Effect::Restore) => "bringing this run's worktree back",
        _ => return Ok(()),
    };
    Err(Error::new("busy", format!("Darn is {doing}."), "Wait until it has finished, then try again."))
}

fn answer(machine: &mut Machine, option: &str) -> Result<()> {
    let id = &machine.run.id;
    let Some(ask) = machine.run.ask.clone() else {
        let message = format!("Run {id} is {}, and asks nothing.", machine.run.state.name());
        return Err(Error::new("no_question", message, format!("See where it stands with `darn show {id}`.")));
    };
    let exact = ask.options.iter().find(|known| *known == option);
    let Some(chosen) = exact.or_else(|| ask.options.iter().find(|known| known.eq_ignore_ascii_case(option.trim())))
    else {
        let hint = match ask.kind {
            AskKind::Approval => {
                format!("Approve with `darn approve {id}`, or ask for changes with `darn reply {id}`.")
            }
            _ if ask.options.is_empty() => format!("Answer in words, with `darn reply {id}`."),
            _ => format!("Choose one of `{}`, or answer in words with `darn reply {id}`.", ask.options.join("`, `")),
        };
        return Err(Error::new("bad_option", format!("`{option}` is not one of the options."), hint));
    };
    if ask.kind == AskKind::Question {
        return reply(machine, chosen.clone());
    }
    machine.note(format!("You chose `{chosen}`."));
    machine.run.repairs = 0;
    match chosen.as_str() {
        DISCARD => return shelve::discard(machine),
        FIX_ANYWAY => {
            reproduce::skip(machine, "The bug was not reproduced, so no test shows that this change fixes it.")
        }
        // A fresh proof gives the agent the whole output again, and may pass if the machine was at fault.
        _ if ask.kind == AskKind::Stuck && machine.run.proof.is_some() => prove::begin(machine, true),
        _ => go_on(machine, &ask),
    }
    Ok(())
}

fn reply(machine: &mut Machine, text: String) -> Result<()> {
    if shelve::can_retry(&machine.run) && machine.run.pull.is_none() {
        let publishing = matches!(machine.run.bookmark, Some(Bookmark::Effect { effect: Effect::Publish { .. } }));
        if publishing {
            publish::propose(machine);
        } else if !matches!(machine.run.bookmark, Some(Bookmark::Ask { .. })) {
            tell(machine, text, None);
            return shelve::retry(machine);
        } else {
            shelve::retry(machine)?;
        }
    }
    match (machine.run.ask.clone(), machine.run.state) {
        (Some(ask), _) => {
            tell(machine, text, (ask.kind == AskKind::Question).then_some(&ask.text));
            go_on(machine, &ask);
        }
        (None, state) if state.is_busy() => {
            tell(machine, text, None);
            machine.note("The agent gets this with its next turn.");
        }
        (None, state) => {
            let message = format!("Run {} is {}, so its agent takes no message.", machine.run.id, state.name());
            let hint = if machine.run.discarded { "Restore it first, or start a new run." } else { "Start a new run." };
            return Err(Error::new("not_listening", message, hint));
        }
    }
    Ok(())
}

fn tell(machine: &mut Machine, text: String, question: Option<&String>) {
    machine.run.repairs = 0;
    machine.run.instructions.push(match question {
        Some(question) => format!("You asked: {question}\nThe answer: {text}"),
        None => text.clone(),
    });
    machine.say(LogItem::User { text });
}

/// Leaves `ask` by the way that keeps the work going.
fn go_on(machine: &mut Machine, ask: &Ask) {
    match ask.kind {
        _ if machine.run.turn.is_some() => turn::resume(machine),
        AskKind::Choice if machine.run.stage == Stage::Check => check::prepare(machine),
        AskKind::Choice => analyse::go_on(machine),
        AskKind::NotReproduced => reproduce::again(machine, &ask.text),
        AskKind::Approval | AskKind::Stuck | AskKind::Question => prove::rework(machine),
    }
}

fn dismiss(machine: &mut Machine) -> Result<()> {
    if machine.run.state != RunState::Failed {
        return Err(Error::new("not_failed", "Only a failed run can be dismissed.", "Cancel or discard it instead."));
    }
    machine.run.dismissed = true;
    Ok(())
}
