use darn_config::{BudgetSettings, parse_cost, parse_tokens};
use darn_model::Budget;

use crate::load;

#[test]
fn only_a_run_is_capped_by_default() {
    let run = Budget { cost_usd: Some(10.0), tokens: None, time_ms: Some(7_200_000) };
    let expected = BudgetSettings { run, day: Budget::default(), reserve_percent: None };
    assert_eq!(load("").unwrap().budget, expected);
    assert_eq!(load("[budget]").unwrap().budget, expected);
}

#[test]
fn each_figure_is_set_or_lifted() {
    let text = "[budget]\nrun_cost = 'None'\nrun_tokens = '1.5M'\nday_cost = 40\nday_tokens = 9_000_000\n\
        day_time = '8h'\nreserve = '20%'";
    let expected = BudgetSettings {
        run: Budget { cost_usd: None, tokens: Some(1_500_000), time_ms: Some(7_200_000) },
        day: Budget { cost_usd: Some(40.0), tokens: Some(9_000_000), time_ms: Some(28_800_000) },
        reserve_percent: Some(20.0),
    };
    assert_eq!(load(text).unwrap().budget, expected);
}

#[test]
fn a_figure_that_could_mean_two_things_is_refused() {
    for line in
        ["run_cost = 0", "run_cost = nan", "run_time = 30", "day_tokens = 1.5", "reserve = 0.2", "reserve = 100"]
    {
        let error = load(format!("[budget]\n{line}")).unwrap_err();
        assert!(error.message.contains("line 2: `budget."), "{line}: {error}");
    }
}

#[test]
fn amounts_are_read_as_people_write_them() {
    for (text, cost) in [("5", 5.0), ("$2.50", 2.5), (" 5 USD", 5.0), ("1,000.5", 1000.5), (".5", 0.5)] {
        assert_eq!(parse_cost(text), Some(cost), "{text}");
    }
    for text in ["", "0", "-1", "2,50", "€5", "inf", "1e3", "1.2.3"] {
        assert_eq!(parse_cost(text), None, "{text}");
    }
    for (text, count) in [("500", 500), ("500,000", 500_000), ("500 K", 500_000), ("1.1m", 1_100_000)] {
        assert_eq!(parse_tokens(text), Some(count), "{text}");
    }
    for text in ["", "k", "0", "500.000", "1,5M", "99999999999999999999"] {
        assert_eq!(parse_tokens(text), None, "{text}");
    }
}
