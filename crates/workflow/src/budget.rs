//! When spending pauses a run.

use darn_model::{Budget, Cap, Choice, Code, Effect, Error, Millis, Run, RunState, Spending, Topic, UsageWindow};

use crate::{in_turn, outcome::Outcome, steps::turn, transition::Transition};

pub fn spent(run: &Run, now: Millis) -> Spending {
    Spending {
        cost_usd: run.conversation.usage.cost_usd.unwrap_or(0.0),
        tokens: run.conversation.usage.input_tokens.saturating_add(run.conversation.usage.output_tokens),
        time_ms: run.spans.iter().map(|span| (span.to.unwrap_or(now) - span.from).max(0)).sum(),
    }
}

/// What the run adds to the day's spending. A race answers for its attempts.
pub fn charged(run: &Run) -> Spending {
    if run.is_attempt() { Spending::default() } else { spent(run, run.updated_at) }
}

/// The first limit that has been reached, in words.
pub fn reached(budget: &Budget, spent: &Spending) -> Option<String> {
    let cost = budget.cost_usd.filter(|limit| spent.cost_usd >= *limit).map(|limit| match limit {
        cents if cents >= 0.01 => format!("${limit:.2}"),
        _ => format!("${limit}"),
    });
    let tokens = budget.tokens.filter(|limit| spent.tokens >= *limit).map(|limit| format!("{limit} tokens"));
    let time = budget.time_ms.filter(|limit| spent.time_ms >= *limit).map(|limit| match limit / 1000 {
        seconds if seconds % 60 == 0 && seconds > 0 => format!("{} min of work", seconds / 60),
        seconds => format!("{seconds} s of work"),
    });
    cost.or(tokens).or(time)
}

/// Why the agent must stop, if it must. `today` is what all runs have spent since `midnight`.
pub fn exceeded(run: &Run, now: Millis, day: &Budget, today: &Spending, midnight: Millis) -> Option<Error> {
    if let Some(limit) = reached(&run.conversation.allowance, &spent(run, now)) {
        let message = format!("The run has reached its budget of {limit}, and is paused.");
        return Some(Error::new(Code::Budget, message, "Going on grants it as much again."));
    }
    if let Some(error) = batch_error(run) {
        return Some(error);
    }
    let limit = reached(day, today).filter(|_| run.choices.past_day.is_none_or(|granted| granted < midnight))?;
    let message = format!("All runs together have reached today's budget of {limit}, so this one is paused.");
    Some(Error::new(Code::DayBudget, message, "Going on frees this run from it for today."))
}

/// Why a turn must wait for a subscription's window to be reset, and until when.
pub fn in_reserve(run: &Run, now: Millis, reserve: f64, window: &UsageWindow) -> Option<(Error, Millis)> {
    let until = window.resets_at.filter(|at| *at > now)?;
    let message = format!(
        "{:.0}% of the subscription's window of {} is used, and you keep {reserve:.0}% in reserve.",
        window.used_percent, window.name
    );
    (window.used_percent >= 100.0 - reserve && !run.choices.past_reserve)
        .then(|| (Error::new(Code::UsageLimit, message, "Retry to go on now."), until))
}

/// The totals at which to pause, when `budget` is granted on top of what has been `used`.
pub fn granted_again(budget: &Budget, used: &Spending) -> Budget {
    Budget {
        cost_usd: budget.cost_usd.map(|more| used.cost_usd + more),
        tokens: budget.tokens.map(|more| used.tokens.saturating_add(more)),
        time_ms: budget.time_ms.map(|more| used.time_ms.saturating_add(more)),
    }
}

/// The user lets a paused run go on.
pub(crate) fn grant(next: &mut Transition) {
    let run = &mut next.run;
    let used = spent(run, next.now);
    if reached(&run.conversation.allowance, &used).is_some() {
        run.conversation.allowance = granted_again(&run.request.budget, &used);
    } else if let Some(member) = run.request.batch.as_mut().filter(|member| member.cap == Cap::Reached) {
        member.cap = Cap::Lifted;
    } else {
        run.choices.past_day = Some(next.now);
    }
}

/// Goes on from a question about a budget. A batch's budget also holds runs that have not begun.
pub(crate) fn resume(next: &mut Transition) -> Outcome {
    if next.run.snapshot().is_none() { Outcome::Checked } else { turn::resume(next) }
}

fn batch_error(run: &Run) -> Option<Error> {
    let id = &run.batch().filter(|member| member.cap == Cap::Reached)?.id;
    let message = format!("The runs of `{id}` have together reached its budget, so this one is paused.");
    Some(Error::new(
        Code::Budget,
        message,
        "Going on frees this run from it. Retrying the batch grants it as much again.",
    ))
}

pub fn is_held_by_batch(run: &Run) -> bool {
    run.topic() == Some(Topic::Budget) && batch_error(run).is_some()
}

/// Whether the run is queued for a turn, or to begin its work.
fn is_about_to_spend(run: &Run) -> bool {
    let would_begin = run.snapshot().is_none() && run.effect().is_some_and(Effect::needs_slot);
    run.state() == RunState::Queued && (in_turn(run) || would_begin)
}

/// Whether it would change the run to hear that its batch has `reached` its budget, or has not.
pub fn needs_batch_news(run: &Run, reached: bool) -> bool {
    match run.batch().map(|member| member.cap) {
        Some(Cap::Open) => reached,
        Some(Cap::Reached) => !reached || is_about_to_spend(run),
        Some(Cap::Lifted) | None => false,
    }
}

/// A queued run stops here. A turn that is under way is ended by [`exceeded`].
pub(crate) fn batch_news(next: &mut Transition, reached: bool) -> Outcome {
    let was_held = is_held_by_batch(&next.run) && next.run.pending().is_none();
    if let Some(member) = next.run.request.batch.as_mut().filter(|member| member.cap != Cap::Lifted) {
        member.cap = if reached { Cap::Reached } else { Cap::Open };
    }
    match batch_error(&next.run) {
        Some(error) if is_about_to_spend(&next.run) => {
            next.ask(Topic::Budget, error.to_string(), &[Choice::Continue, Choice::Discard])
        }
        None if was_held => {
            next.note("The batch was granted its budget again.");
            resume(next)
        }
        _ => Outcome::Waiting,
    }
}
