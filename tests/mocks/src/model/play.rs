//! Finds a conversation's place in the script, and the reply that belongs there.

use std::{collections::HashMap, sync::atomic::Ordering};

use serde_json::json;

use super::script::{Call, Gate, Script, Step, Turn};

const STAGE_LINE: &str = "Darn stage: ";
/// Ends a turn whose script ends without words.
const DONE: &str = "Done.";

/// One thing in a conversation, whatever the dialect.
pub(super) enum Event {
    User(String),
    Said(String),
    Called,
    Asked,
}

/// One part of a reply. Only the last can be a call.
pub(super) enum Part {
    Say(String),
    Think(String),
    Call(Call),
    Wait(Gate),
}

pub(super) struct Refusal {
    pub status: u16,
    pub message: String,
}

pub(super) fn stage_of(prompt: &str) -> Option<&str> {
    prompt.lines().rev().find_map(|line| line.strip_prefix(STAGE_LINE)).map(str::trim)
}

/// `can_ask` is whether the agent has a tool for questions.
pub(super) async fn reply(script: &Script, events: &[Event], can_ask: bool) -> Result<Vec<Part>, Refusal> {
    let (turn, calls) = place(script, events).map_err(|message| Refusal { status: 400, message })?;
    let steps = turn.steps.split_inclusive(|step| matches!(step, Step::Call(_))).nth(calls).unwrap_or_default();
    let mut parts = Vec::new();
    for step in steps {
        match step {
            Step::Say(text) => parts.push(Part::Say(text.clone())),
            Step::Think(text) => parts.push(Part::Think(text.clone())),
            Step::Call(Call::Ask { question, options }) if !can_ask => {
                parts.push(Part::Say(question_report(question, options)));
            }
            Step::Call(call) => parts.push(Part::Call(call.clone())),
            Step::Wait(gate) => parts.push(Part::Wait(gate.clone())),
            Step::Fail(failure) => {
                let lifted = failure.until.as_ref().is_some_and(Gate::arrive);
                let take = |left: u32| left.checked_sub(1);
                if lifted || failure.left.try_update(Ordering::Relaxed, Ordering::Relaxed, take).is_err() {
                    continue;
                }
                for part in parts {
                    if let Part::Wait(gate) = part {
                        gate.pass().await;
                    }
                }
                return Err(Refusal { status: failure.status, message: failure.message.clone() });
            }
        }
    }
    if !matches!(parts.last(), Some(Part::Say(_) | Part::Call(_))) {
        parts.push(Part::Say(DONE.to_owned()));
    }
    Ok(parts)
}

/// The turn in play, and how many calls it has made.
fn place<'a>(script: &'a Script, events: &[Event]) -> Result<(&'a Turn, usize), String> {
    let mut prompts = String::new();
    let mut finished: HashMap<&str, usize> = HashMap::new();
    let mut stage = None;
    let mut turn = None;
    let mut calls = 0;
    // A turn that is steered after its last words says them again.
    let mut open = false;
    for event in events {
        let ended = match event {
            Event::User(text) => {
                prompts.push_str(text);
                if let Some(name) = stage_of(text) {
                    let fits = |(own, turn): &&(String, Turn)| own == name && prompts.contains(&turn.when);
                    let number = finished.get(name).copied().unwrap_or(0);
                    turn = script.turns.iter().filter(fits).take(number + 1).last().map(|(_, turn)| turn);
                    (stage, calls, open) = (Some(name), 0, true);
                }
                false
            }
            Event::Called => {
                calls += 1;
                false
            }
            Event::Asked => true,
            // An agent pads a killed turn with words of its own, so only the script's last words end one.
            Event::Said(text) => turn.is_some_and(|turn| is_ending(turn, calls, text)),
        };
        if ended
            && std::mem::take(&mut open)
            && let Some(stage) = stage
        {
            *finished.entry(stage).or_default() += 1;
        }
        calls += usize::from(matches!(event, Event::Asked));
    }
    let stage = stage.ok_or_else(|| format!("No prompt has a line that starts with `{STAGE_LINE}`."))?;
    Ok((turn.ok_or_else(|| format!("The script has no turn for the stage `{stage}`."))?, calls))
}

fn is_ending(turn: &Turn, calls: usize, text: &str) -> bool {
    let last = match turn.steps.last() {
        Some(Step::Say(last)) => last,
        Some(Step::Call(Call::Ask { question, options }))
            if text.contains(question_report(question, options).trim()) =>
        {
            return true;
        }
        _ => DONE,
    };
    calls >= turn.steps.iter().filter(|step| matches!(step, Step::Call(_))).count() && text.trim() == last.trim()
}

fn question_report(question: &str, options: &[String]) -> String {
    format!("\n```json\n{}\n```", json!({"question": question, "options": options}))
}
