//! Lengths of time, as users write them.

use std::time::Duration;

/// Reads `90s`, `20m`, `2h` or `1h30m`. A bare number has no unit, and is refused.
pub fn parse_duration(text: &str) -> Option<Duration> {
    let text = text.to_lowercase();
    let mut rest = text.trim();
    let mut total = Duration::ZERO;
    loop {
        let (number, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let after = after.trim_start();
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len()));
        let seconds = match unit {
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
            "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
            _ => return None,
        };
        total = total.checked_add(Duration::try_from_secs_f64(number.parse::<f64>().ok()? * seconds).ok()?)?;
        rest = after.trim_start();
        if rest.is_empty() {
            return Some(total);
        }
    }
}
