//! Typed reading of TOML tables. A key that nothing asked for becomes a warning.

use darn_model::{Error, Result};
use serde_json::Value;
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use crate::document::{Document, is_odd_space};

pub struct Table<'a> {
    document: &'a Document,
    entries: &'a DeTable<'a>,
    path: String,
    known: Vec<&'static str>,
}

#[derive(Clone)]
pub struct Field<'a> {
    document: &'a Document,
    value: &'a Spanned<DeValue<'a>>,
    /// The dotted name, for messages.
    path: String,
    at: usize,
}

impl<'a> Table<'a> {
    pub fn new(document: &'a Document, entries: &'a DeTable<'a>, path: String) -> Self {
        Self { document, entries, path, known: Vec::new() }
    }

    /// Reads `key` with `read`, if it is there.
    pub fn get<T>(&mut self, key: &'static str, read: impl FnOnce(&Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.known.push(key);
        self.fields().find(|(name, _)| *name == key).map(|(_, field)| read(&field)).transpose()
    }

    pub fn fields(&self) -> impl Iterator<Item = (&'a str, Field<'a>)> {
        self.entries.iter().map(|(key, value)| {
            let name: &str = key.get_ref();
            let path = if self.path.is_empty() { name.to_owned() } else { format!("{}.{name}", self.path) };
            (name, Field { document: self.document, value, path, at: key.span().start })
        })
    }

    pub fn finish(self) {
        for (name, field) in self.fields().filter(|(name, _)| !self.known.contains(name)) {
            let advice = match closest(name, self.known.iter().copied()) {
                Some(known) => format!("Did you mean `{known}`?"),
                None if self.path.is_empty() => format!("The keys are {}.", listed(&self.known)),
                None => format!("The keys under `[{}]` are {}.", self.path, listed(&self.known)),
            };
            field.warn(&format!("is not a setting, and is ignored. {advice}"));
        }
    }
}

impl<'a> Field<'a> {
    /// `cause` follows the key's name.
    pub fn error(&self, cause: &str, hint: &str) -> Error {
        self.document.error(self.at, &format!("`{}` {cause}", self.path), hint)
    }

    pub fn warn(&self, text: &str) {
        self.document.warn(self.at, &format!("`{}` {text}", self.path));
    }

    /// Where it stands in the file.
    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// A table whose keys the user chooses.
    pub fn fields(&self) -> Result<Vec<(&'a str, Self)>> {
        Ok(self.open()?.fields().collect())
    }

    /// A table with fixed keys.
    pub fn table<T>(&self, read: impl FnOnce(&mut Table<'a>) -> Result<T>) -> Result<T> {
        let mut table = self.open()?;
        let value = read(&mut table)?;
        table.finish();
        Ok(value)
    }

    pub fn text(&self) -> Result<String> {
        let text = self.value.get_ref().as_str().ok_or_else(|| self.wrong_type("text", "Put the value in quotes."))?;
        if self.document.is_damaged(text) {
            return Err(self.error("holds bytes that are not UTF-8.", "Save the file as UTF-8."));
        }
        if text.contains('\0') {
            return Err(self.error("holds a null character.", "Remove it."));
        }
        if text.trim().contains(is_odd_space) {
            self.warn("holds a no-break or invisible space, which is kept. Retype it if you meant an ordinary one.");
        }
        Ok(text.to_owned())
    }

    /// Text that is not empty, without the space around it.
    pub fn word(&self) -> Result<String> {
        match self.text()?.trim() {
            "" => Err(self.error("is empty.", "Give it a value, or remove it.")),
            word => Ok(word.to_owned()),
        }
    }

    /// Text, or a number or truth value as text.
    pub fn scalar(&self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            DeValue::Boolean(truth) => Ok(truth.to_string()),
            _ => self.text(),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        let flag = self.scalar().ok().and_then(|text| text.trim().to_lowercase().parse().ok());
        flag.ok_or_else(|| self.error("is neither true nor false.", "Write `true` or `false`."))
    }

    pub fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    /// Whatever it holds. A date becomes text.
    pub fn json(&self) -> Value {
        json(self.value.get_ref())
    }

    /// Reads each item. A lone value is a list of one.
    pub fn list<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        match self.value.get_ref().as_array() {
            Some(items) => {
                items.iter().map(|value| read(&Self { value, at: value.span().start, ..self.clone() })).collect()
            }
            None => Ok(vec![read(self)?]),
        }
    }

    fn open(&self) -> Result<Table<'a>> {
        let hint = || format!("Start it with the line `[{}]`, and put its keys below.", self.path);
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.wrong_type("a table", &hint()))?;
        Ok(Table::new(self.document, entries, self.path.clone()))
    }

    fn wrong_type(&self, wanted: &str, hint: &str) -> Error {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.error(&format!("must be {wanted}, not {found}."), hint)
    }
}

fn json(value: &DeValue) -> Value {
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().into(),
        DeValue::Float(number) => number.as_str().parse::<f64>().ok().into(),
        DeValue::Boolean(truth) => (*truth).into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Array(items) => items.iter().map(|item| json(item.get_ref())).collect(),
        DeValue::Table(table) => {
            table.iter().map(|(key, item)| (key.get_ref().as_ref(), json(item.get_ref()))).collect()
        }
    }
}

/// The candidate that `word` is most likely a slip for.
pub fn closest<'c>(word: &str, candidates: impl Iterator<Item = &'c str>) -> Option<&'c str> {
    let word = word.to_lowercase();
    let scored = candidates.map(|candidate| (strsim::jaro_winkler(&word, &candidate.to_lowercase()), candidate));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

pub fn listed(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
