//! Money, token counts, memory and lengths of time, as users write them.

use std::time::Duration;

/// Reads `5`, `2.50`, `$5` or `5 USD`. It must be above zero.
pub fn parse_cost(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let bare = text.trim().trim_start_matches("usd").trim_start_matches('$').trim_end_matches("usd");
    decimal(bare.trim_end_matches('$')).filter(|cost| *cost > 0.0)
}

/// Reads `500000`, `500,000`, `500k` or `1.5M`. It must be a whole number above zero.
pub fn parse_tokens(text: &str) -> Option<u64> {
    const MOST: f64 = 1e15;
    let text = text.trim().to_lowercase();
    let scaled = [('k', 1e3), ('m', 1e6)].iter().find_map(|(unit, scale)| Some((text.strip_suffix(*unit)?, *scale)));
    let count = match scaled {
        Some((number, scale)) => (decimal(number)? * scale).round(),
        // `500.000` is half a million to some and 500 to others.
        None if text.trim_end_matches(".0").contains('.') => return None,
        None => decimal(&text)?,
    };
    (1.0..=MOST).contains(&count).then_some(count as u64)
}

/// Reads `8G`, `8 GB`, `1.5GiB` or `512m` as bytes. It must be at least 100 MB.
pub(crate) fn parse_memory(text: &str) -> Option<u64> {
    let text = text.to_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let power = ["m", "g", "t"].iter().position(|letter| unit.starts_with(letter))? as i32 + 2;
    let base = match &unit[1..] {
        "" | "b" => 1000.0_f64,
        "i" | "ib" => 1024.0,
        _ => return None,
    };
    let bytes = decimal(number)? * base.powi(power);
    (1e8..1e18).contains(&bytes).then_some(bytes as u64)
}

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

/// Digits with at most one point. Commas and underscores may group thousands, so `2,50` is refused.
pub(crate) fn decimal(text: &str) -> Option<f64> {
    let text = text.trim();
    let whole = text.split('.').next()?;
    let grouped = whole.split([',', '_']).skip(1).all(|group| group.len() == 3);
    let digits = whole.replace([',', '_'], "") + &text[whole.len()..];
    let plain = digits.chars().all(|c| c.is_ascii_digit() || c == '.');
    digits.parse().ok().filter(|number: &f64| grouped && plain && number.is_finite())
}
