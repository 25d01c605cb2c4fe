//! YAML and JSON5 as JSON values, within bounds. Every YAML scalar is text, so that `name: 007` keeps its digits.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle};
use serde_json::{Map, Value};

const DEEPEST: usize = 64;
/// What one node counts for, beside its text.
const NODE_WEIGHT: usize = 32;
/// The weight that one file's YAML may come to, with each alias counted as what it stands for.
pub(crate) const BUDGET: usize = 2_000_000;

#[derive(Debug)]
pub(crate) enum Fault {
    Syntax { line: usize, cause: String },
    Unbounded,
}

/// A list or table that is still being read. A table's keys and values alternate.
struct Open {
    items: Vec<Value>,
    anchor: usize,
    budget_before: usize,
    height: usize,
}

/// Spends `budget`.
pub(crate) fn parse(text: &str, budget: &mut usize) -> Result<Value, Fault> {
    let mut open: Vec<Open> = Vec::new();
    // Each anchor's value, weight and height.
    let mut anchors: HashMap<usize, (Value, usize, usize)> = HashMap::new();
    let mut top = Value::Null;
    for event in Parser::new_from_str(text) {
        let (event, _) =
            event.map_err(|cause| Fault::Syntax { line: cause.marker().line(), cause: cause.info().to_owned() })?;
        let budget_before = *budget;
        let mut spend = |weight| budget.checked_sub(weight).map(|left| *budget = left).ok_or(Fault::Unbounded);
        let (value, anchor, budget_before, height) = match event {
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) if open.len() < DEEPEST => {
                spend(NODE_WEIGHT)?;
                open.push(Open { items: Vec::new(), anchor, budget_before, height: 1 });
                continue;
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => return Err(Fault::Unbounded),
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { items, anchor, budget_before, height }) = open.pop() else { continue };
                let value = if event == Event::MappingEnd { table(items) } else { Value::Array(items) };
                (value, anchor, budget_before, height)
            }
            Event::Scalar(text, style, anchor, _) => {
                spend(NODE_WEIGHT + text.len())?;
                let null = style == ScalarStyle::Plain && matches!(&*text, "" | "~" | "null");
                (if null { Value::Null } else { text.into_owned().into() }, anchor, budget_before, 0)
            }
            Event::Alias(anchor) => {
                // One that is not finished holds itself.
                let (value, weight, height) = anchors.get(&anchor).ok_or(Fault::Unbounded)?;
                spend(if open.len() + height > DEEPEST { usize::MAX } else { *weight })?;
                (value.clone(), 0, budget_before, *height)
            }
            _ => continue,
        };
        if anchor != 0 {
            let weight = budget_before - *budget;
            *budget = budget.checked_sub(weight).ok_or(Fault::Unbounded)?;
            anchors.insert(anchor, (value.clone(), weight, height));
        }
        match open.last_mut() {
            Some(parent) => {
                parent.height = parent.height.max(height + 1);
                parent.items.push(value);
            }
            None => top = value,
        }
    }
    Ok(top)
}

fn table(items: Vec<Value>) -> Value {
    let (mut table, mut items) = (Map::new(), items.into_iter());
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        match (key, value) {
            (Value::String(key), Value::Object(shared)) if key == "<<" => {
                shared.into_iter().for_each(|(key, value)| _ = table.entry(key).or_insert(value));
            }
            (Value::String(key), value) => drop(table.insert(key, value)),
            _ => {}
        }
    }
    Value::Object(table)
}

/// JSON with comments, bare keys, single quotes and trailing commas.
pub(crate) fn json5(text: &str) -> Result<Value, String> {
    if nests_too_deep(text) {
        return Err(format!("it nests more than {DEEPEST} deep"));
    }
    json5::from_str(text).map_err(|cause| cause.to_string())
}

/// The parser recurses, and has no limit of its own.
fn nests_too_deep(text: &str) -> bool {
    let (mut chars, mut depth) = (text.chars().peekable(), 0_usize);
    while let Some(c) = chars.next().filter(|_| depth <= DEEPEST) {
        match c {
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            '"' | '\'' => {
                while let Some(inner) = chars.next().filter(|inner| *inner != c) {
                    chars.next_if(|_| inner == '\\');
                }
            }
            '/' if chars.next_if_eq(&'/').is_some() => {
                chars.find(|end| matches!(end, '\n' | '\r' | '\u{2028}' | '\u{2029}'));
            }
            '/' if chars.next_if_eq(&'*').is_some() => {
                while chars.next().is_some_and(|inner| inner != '*' || chars.next_if_eq(&'/').is_none()) {}
            }
            _ => {}
        }
    }
    depth > DEEPEST
}

/// A scalar as text. `key: [a, b]` and `key: {a: b}` are put back into words.
pub(crate) fn text(value: &Value) -> Option<String> {
    let words = match value {
        Value::Null => return None,
        Value::String(text) => text.trim().to_owned(),
        Value::Array(items) => items.iter().filter_map(text).collect::<Vec<_>>().join(", "),
        Value::Object(table) => {
            let pair = |(key, value): (&String, _)| text(value).map_or(key.clone(), |value| format!("{key}: {value}"));
            table.iter().map(pair).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    };
    (!words.is_empty()).then_some(words)
}

pub(crate) fn flag(value: &Value) -> Option<bool> {
    match text(value)?.to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// A list, or text with commas. An item may be a table with a `name`, which counts unless it says that it is optional.
pub(crate) fn names(value: &Value) -> Vec<String> {
    let is_optional = |item: &Value| flag(&item["required"]) == Some(false) || flag(&item["optional"]) == Some(true);
    match value {
        Value::Array(items) => items.iter().flat_map(names).collect(),
        Value::Object(_) if is_optional(value) => Vec::new(),
        Value::Object(table) if table.contains_key("name") => names(&value["name"]),
        Value::Object(table) => {
            table.iter().filter(|(_, item)| !is_optional(item)).map(|(key, _)| key.clone()).collect()
        }
        _ => {
            let all = text(value).unwrap_or_default();
            all.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
        }
    }
}
