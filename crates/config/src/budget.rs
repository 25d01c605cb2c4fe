//! The `[budget]` table.

use darn_model::{Millis, Result, budget::Budget};

use crate::{
    amounts::{decimal, parse_cost, parse_tokens},
    table::{Field, Table},
    values,
};

const RUN_COST_USD: f64 = 10.0;
const RUN_TIME_MS: Millis = 2 * 3600 * 1000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BudgetSettings {
    pub run: Budget,
    /// For all runs together.
    pub day: Budget,
    /// The queue pauses when no more than this much of a subscription's usage window is left.
    pub reserve_percent: Option<f64>,
}

impl Default for BudgetSettings {
    fn default() -> Self {
        Self {
            run: Budget { cost_usd: Some(RUN_COST_USD), tokens: None, time_ms: Some(RUN_TIME_MS) },
            day: Budget::default(),
            reserve_percent: None,
        }
    }
}

pub fn read(table: &mut Table) -> Result<BudgetSettings> {
    let defaults = BudgetSettings::default();
    Ok(BudgetSettings {
        run: budget(table, ["run_cost", "run_tokens", "run_time"], defaults.run)?,
        day: budget(table, ["day_cost", "day_tokens", "day_time"], defaults.day)?,
        reserve_percent: liftable(table, "reserve", reserve, defaults.reserve_percent)?,
    })
}

fn budget(table: &mut Table, [cost_key, tokens_key, time_key]: [&'static str; 3], defaults: Budget) -> Result<Budget> {
    Ok(Budget {
        cost_usd: liftable(table, cost_key, cost, defaults.cost_usd)?,
        tokens: liftable(table, tokens_key, tokens, defaults.tokens)?,
        time_ms: liftable(table, time_key, time, defaults.time_ms)?,
    })
}

fn liftable<T>(
    table: &mut Table,
    key: &'static str,
    read: fn(&Field) -> Result<T>,
    default: Option<T>,
) -> Result<Option<T>> {
    let lifted = |field: &Field| field.is_text() && field.word().is_ok_and(|word| word.eq_ignore_ascii_case("none"));
    Ok(table.get(key, |field| if lifted(field) { Ok(None) } else { read(field).map(Some) })?.unwrap_or(default))
}

fn cost(field: &Field) -> Result<f64> {
    field.scalar().ok().and_then(|text| parse_cost(&text)).ok_or_else(|| {
        field.error("must be an amount of US dollars above 0.", "Write it as in `10` or `2.50`, or \"none\".")
    })
}

fn tokens(field: &Field) -> Result<u64> {
    field.scalar().ok().and_then(|text| parse_tokens(&text)).ok_or_else(|| {
        field.error("must be a whole number above 0.", "Write it as in `500000`, \"500k\" or \"2M\", or \"none\".")
    })
}

fn time(field: &Field) -> Result<Millis> {
    Ok(values::limit(field)?.as_millis() as Millis)
}

fn reserve(field: &Field) -> Result<f64> {
    let text = field.scalar().unwrap_or_default();
    let marked = text.trim().strip_suffix('%');
    // Without the sign, `0.2` could be a fifth or a fifth of a percent.
    let plain = |percent: &f64| marked.is_some() || *percent == 0.0 || *percent >= 1.0;
    decimal(marked.unwrap_or(&text)).filter(|percent| *percent < 100.0).filter(plain).ok_or_else(|| {
        field.error("must be a percentage below 100.", "Write it as in `reserve = \"20%\"`, or \"none\".")
    })
}
