//! Darn's own parsers, on seeded mutations of what they usually read. None may panic, hang or lose its bounds.

mod proxy;
mod streams;
mod texts;

use fastrand::Rng;
use serde_json::{Value, json};

const AWKWARD: &[&str] = &[
    "\0",
    "\r",
    "\r\n",
    "\n\n",
    "\t",
    " ",
    "é",
    "İ",
    "𝒳",
    "\u{202e}",
    "\u{feff}",
    "\u{2028}",
    "\u{1b}[31m",
    "```",
    "```json\n",
    "---\n",
    "\"",
    "'",
    "\\",
    "\\ud800",
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    "<",
    ">",
    "<!--",
    "&a",
    "*a",
    ":",
    "::",
    "/",
    "..",
    "#",
    "%",
    "%ff",
    "@",
    "-1",
    "0",
    "4294967296",
    "18446744073709551616",
    "1e999",
    "null",
];

/// The seeds of one fuzzer.
fn rounds(quick: u64) -> impl Iterator<Item = Rng> {
    (0..if crate::is_long() { quick * 50 } else { quick }).map(Rng::with_seed)
}

fn mutate(rng: &mut Rng, corpus: &[&str]) -> Vec<u8> {
    let mut bytes = rng.choice(corpus).unwrap().as_bytes().to_vec();
    for _ in 0..rng.usize(1..5) {
        let at = rng.usize(..=bytes.len());
        let span = at..rng.usize(at..=bytes.len().min(at + 12));
        let new = match rng.u8(..8) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => bytes[span.clone()].repeat(rng.choice([2, 300]).unwrap()),
            3 => {
                let other = rng.choice(corpus).unwrap().as_bytes();
                other[rng.usize(..=other.len())..].to_vec()
            }
            _ => rng.choice(AWKWARD).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(span, new);
    }
    bytes
}

fn mutate_text(rng: &mut Rng, corpus: &[&str]) -> String {
    String::from_utf8_lossy(&mutate(rng, corpus)).into_owned()
}

/// Replaces one part of a JSON value, so that it is still JSON.
fn mutate_json(rng: &mut Rng, value: &mut Value) {
    let parts: Vec<_> = match value {
        Value::Object(fields) => fields.values_mut().collect(),
        Value::Array(items) => items.iter_mut().collect(),
        _ => Vec::new(),
    };
    let stop = rng.u8(..8) == 0;
    if let Some(part) = rng.choice(parts).filter(|_| !stop) {
        return mutate_json(rng, part);
    }
    let text = json!(mutate_text(rng, &[value.as_str().unwrap_or("word")]));
    let odd = [
        json!(null),
        json!(true),
        json!(-1),
        json!(u64::MAX),
        json!(i64::MIN),
        json!(1e308),
        json!([]),
        json!({}),
        json!([null]),
        text,
    ];
    *value = rng.choice(odd).unwrap();
}
