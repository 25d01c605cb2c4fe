//! When spending pauses a run.

use darn_model::{Budget, Code, Error, Millis, Run, Spending, UsageWindow};

use crate::transition::Transition;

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
fn reached(budget: &Budget, spent: &Spending) -> Option<String> {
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

/// The user lets a paused run go on.
pub(crate) fn grant(next: &mut Transition) {
    let run = &mut next.run;
    let (used, again) = (spent(run, next.now), run.request.budget);
    if reached(&run.conversation.allowance, &used).is_none() {
        run.choices.past_day = Some(next.now);
        return;
    }
    run.conversation.allowance = Budget {
        cost_usd: again.cost_usd.map(|more| used.cost_usd + more),
        tokens: again.tokens.map(|more| used.tokens.saturating_add(more)),
        time_ms: again.time_ms.map(|more| used.time_ms.saturating_add(more)),
    };
}
