//! A setting's key and value, as they are typed on a command line.

use darn_model::{Code, Error, Result};
use serde_json::Value;
use toml_edit::Key;

/// Reads a dotted key, such as `hosts."git.example.com".api_url`.
pub fn parse_key(text: &str) -> Result<Vec<String>> {
    let keys = Key::parse(text).map_err(|_| {
        let hint =
            "Write it as in `budget.run_cost`. Put a part that has dots or spaces in quotes: 'views.\"My bugs\"'.";
        Error::new(Code::BadInput, format!("`{text}` is not a setting's key."), hint)
    })?;
    Ok(keys.iter().map(|key| key.get().to_owned()).collect())
}

/// Reads a TOML value. Any other text stands for itself, so `20m` needs no quotes.
pub fn parse_value(text: &str) -> Value {
    let whole = text.parse::<toml::Value>().ok().filter(|value| !value.is_datetime());
    whole.and_then(|value| serde_json::to_value(value).ok()).filter(|value| !value.is_null()).unwrap_or(text.into())
}
