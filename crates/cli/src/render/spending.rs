//! Money, tokens and time.

use darn_model::{Budget, Usage, UsageWindow};
use darn_protocol::BudgetView;

use super::{headed, length, one_line, when};

pub fn usage(usage: Usage) -> Option<String> {
    let cost = usage.cost_usd.map_or("the agent reports no cost".to_owned(), dollars);
    let (input, output) = (grouped(usage.input_tokens), grouped(usage.output_tokens));
    (usage != Usage::default()).then(|| format!("{input} tokens in, {output} out, {cost}"))
}

/// Nothing where there is no limit.
pub fn limits(budget: Budget) -> Option<String> {
    let tokens = budget.tokens.map(|count| format!("{} tokens", grouped(count)));
    let time = budget.time_ms.map(|time| format!("{} of work", length(time)));
    let limits: Vec<_> = [budget.cost_usd.map(dollars), tokens, time].into_iter().flatten().collect();
    (!limits.is_empty()).then(|| format!("pauses at {}", limits.join(" or ")))
}

pub fn window(window: &UsageWindow) -> String {
    let reset = window.resets_at.map(|at| format!(", reset {}", when(at))).unwrap_or_default();
    format!("{:.0}% used ({}){reset}", window.used_percent, one_line(&window.name))
}

pub fn budget(view: &BudgetView) -> String {
    let row = |name: &str, budget: Budget| {
        let [cost, tokens, time] =
            [budget.cost_usd.map(dollars), budget.tokens.map(grouped), budget.time_ms.map(length)]
                .map(|limit| limit.unwrap_or_else(|| "none".to_owned()));
        [name.to_owned(), cost, tokens, time]
    };
    let today = view.today;
    let today = Budget { cost_usd: Some(today.cost_usd), tokens: Some(today.tokens), time_ms: Some(today.time_ms) };
    let rows = [row("Spent today", today), row("A day's limit", view.day), row("A run's limit", view.run)];
    format!("{}\nThe limits are under [budget] in config.toml.", headed(["", "COST", "TOKENS", "TIME"], rows))
}

/// An amount below a cent keeps its digits, so that it does not read as nothing.
pub fn dollars(amount: f64) -> String {
    if amount > 0.0 && amount < 0.01 { format!("${amount:.4}") } else { format!("${:.2}", amount.abs()) }
}

pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}
