//! What config.toml holds.

use darn_protocol::SettingsView;
use serde_json::Value;

use super::{bullets, one_line, section};

pub fn file(settings: &SettingsView) -> String {
    let mut lines = String::new();
    list("", &settings.values, &mut lines);
    let faults = settings.error.iter().map(|error| &error.message).chain(&settings.warnings);
    let all_default = lines.is_empty() && settings.error.is_none();
    let lines = if all_default { "Every setting has its default.\n" } else { &lines };
    format!("{}\n\n{lines}{}", one_line(&settings.file), section("Faults", &bullets(faults)))
}

/// Each line has a key and a value as `darn settings set` takes them.
fn list(prefix: &str, table: &Value, lines: &mut String) {
    for (key, value) in table.as_object().into_iter().flatten() {
        let is_bare = key.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        let key = if is_bare { format!("{prefix}{key}") } else { format!("{prefix}{}", Value::from(key.as_str())) };
        match value.as_object() {
            Some(inner) if !inner.is_empty() => list(&format!("{key}."), value, lines),
            _ => *lines += &format!("{key} = {value}\n"),
        }
    }
}
