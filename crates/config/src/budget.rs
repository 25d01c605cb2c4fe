//! The `[budget]` table.

use darn_model::{Budget, Millis, Result};

use crate::amounts::{decimal, parse_cost, parse_tokens};
use crate::{schema::tables, table::Field, values};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BudgetSettings {
    pub run: Budget,
    /// For all runs together.
    pub day: Budget,
    /// The queue pauses when no more than this much of a subscription's usage window is left.
    pub reserve_percent: Option<f64>,
}

tables! {
    pub struct BudgetTable {
        /// US dollars for one run. It cannot hold back an agent that reports no cost.
        #[setting(Amount, or_none(cost), label = "Cost of one run", about = "In US dollars. “none” lifts a limit.")]
        run_cost: Option<f64> = 10,
        /// Input and output tokens together: `500000`, `"500k"` or `"2M"`.
        #[setting(Amount, or_none(tokens), label = "Tokens of one run", about = "As in 500k or 2M.")]
        run_tokens: Option<u64> = "none",
        /// Time at work. Time in the queue or waiting for you does not count.
        #[setting(Duration, or_none(time), label = "Time of one run", about = "Waiting does not count.")]
        run_time: Option<Millis> = "2h",
        /// US dollars for all runs together, since local midnight.
        #[setting(Amount, or_none(cost), label = "Cost of a day", about = "All runs together.")]
        day_cost: Option<f64> = "none",
        /// The same for tokens.
        #[setting(Amount, or_none(tokens), label = "Tokens of a day")]
        day_tokens: Option<u64> = "none",
        /// The same for time at work.
        #[setting(Duration, or_none(time), label = "Time of a day")]
        day_time: Option<Millis> = "none",
        /// The part of a subscription's usage window to leave unused, as in `"20%"`. Runs then wait for its reset.
        #[setting(Text, or_none(reserve), label = "Subscription reserve",
            about = "The part of a usage window to leave unused, as in 20%.")]
        reserve: Option<f64> = "none",
    }
}

pub fn read(field: &Field) -> Result<BudgetSettings> {
    let table = field.table(BudgetTable::read)?;
    Ok(BudgetSettings {
        run: Budget { cost_usd: table.run_cost, tokens: table.run_tokens, time_ms: table.run_time },
        day: Budget { cost_usd: table.day_cost, tokens: table.day_tokens, time_ms: table.day_time },
        reserve_percent: table.reserve,
    })
}

fn or_none<T>(read: fn(&Field) -> Result<T>) -> impl Fn(&Field) -> Result<Option<T>> {
    move |field| match field.word() {
        Ok(word) if word.eq_ignore_ascii_case("none") => Ok(None),
        _ => read(field).map(Some),
    }
}

fn cost(field: &Field) -> Result<f64> {
    field.parse(parse_cost, "must be an amount of US dollars above 0.", "Write it as in `10` or `2.50`, or \"none\".")
}

fn tokens(field: &Field) -> Result<u64> {
    let hint = "Write it as in `500000`, \"500k\" or \"2M\", or \"none\".";
    field.parse(parse_tokens, "must be a whole number above 0.", hint)
}

fn time(field: &Field) -> Result<Millis> {
    Ok(values::duration(field)?.as_millis() as Millis)
}

fn reserve(field: &Field) -> Result<f64> {
    let percent = |text: &str| match text.strip_suffix('%') {
        Some(number) => decimal(number).filter(|percent| *percent < 100.0),
        // Without the sign, `0.2` could be a fifth or a fifth of a percent.
        None => decimal(text).filter(|percent| *percent == 0.0 || (1.0..100.0).contains(percent)),
    };
    field.parse(percent, "must be a percentage below 100.", "Write it as in `reserve = \"20%\"`, or \"none\".")
}
