//! Money and token counts, as users write them.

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

/// Digits with at most one point. Commas and underscores may group thousands, so `2,50` is refused.
pub(crate) fn decimal(text: &str) -> Option<f64> {
    let text = text.trim();
    let whole = text.split('.').next()?;
    let grouped = whole.split([',', '_']).skip(1).all(|group| group.len() == 3);
    let digits = whole.replace([',', '_'], "") + &text[whole.len()..];
    let plain = digits.chars().all(|c| c.is_ascii_digit() || c == '.');
    digits.parse().ok().filter(|number: &f64| grouped && plain && number.is_finite())
}
