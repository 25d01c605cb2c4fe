//! Typed reading of TOML tables. A key that nothing asked for becomes a warning.

use std::{collections::BTreeMap, fmt::Display};

use darn_model::{Error, Result};
use serde_json::Value;
use toml::de::DeValue;

use crate::document::{Document, is_odd_space};

/// A table with fixed keys, while it is read.
pub struct Table<'a> {
    field: Field<'a>,
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    /// Reads `key` with `read`, if it is there.
    pub fn get<T>(&mut self, key: &'static str, read: impl FnOnce(&Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.known.push(key);
        self.field.child(key).as_ref().map(read).transpose()
    }

    /// Reads a default, which is written as TOML, just as if the file held it.
    pub fn read_default<T>(&self, toml: &str, read: impl FnOnce(&Field) -> Result<T>) -> Result<T> {
        let value = DeValue::parse(toml).map_err(Error::internal)?;
        read(&Field::root(self.field.document, value.get_ref()))
    }

    fn warn_of_unknown_keys(&self) -> Result<()> {
        for (name, field) in self.field.fields()?.iter().filter(|(name, _)| !self.known.contains(name)) {
            let advice = match closest(name, &self.known) {
                Some(known) => format!("Did you mean `{known}`?"),
                None if self.field.path.is_empty() => format!("The keys are {}.", listed(&self.known)),
                None => format!("The keys under `[{}]` are {}.", self.field.path, listed(&self.known)),
            };
            field.warn(&format!("is not a setting, and is ignored. {advice}"));
        }
        Ok(())
    }
}

/// A value, and its place in the file.
#[derive(Clone)]
pub struct Field<'a> {
    document: &'a Document,
    pub value: &'a DeValue<'a>,
    /// The dotted name, for messages.
    path: String,
    /// In bytes.
    pub offset: usize,
}

impl<'a> Field<'a> {
    pub fn root(document: &'a Document, value: &'a DeValue<'a>) -> Self {
        Self { document, value, path: String::new(), offset: 0 }
    }

    /// `cause` follows the key's name.
    pub fn error(&self, cause: &str, hint: &str) -> Error {
        self.document.error(self.offset, &format!("`{}` {cause}", self.path), hint)
    }

    pub fn warn(&self, text: &str) {
        self.document.warn(self.offset, &format!("`{}` {text}", self.path));
    }

    pub fn child(&self, name: &str) -> Option<Self> {
        let (key, value) = self.value.as_table()?.get_key_value(name)?;
        let path = if self.path.is_empty() { name.to_owned() } else { format!("{}.{name}", self.path) };
        Some(Self { document: self.document, value: value.get_ref(), path, offset: key.span().start })
    }

    /// Each key of a table, with its value.
    pub fn fields(&self) -> Result<Vec<(&'a str, Self)>> {
        let hint = || format!("Start it with the line `[{}]`, and put its keys below.", self.path);
        let table = self.value.as_table().ok_or_else(|| self.wrong_type("a table", &hint()))?;
        Ok(table.keys().filter_map(|key| Some((key.get_ref().as_ref(), self.child(key.get_ref())?))).collect())
    }

    /// Reads each value of a table whose keys the user chooses.
    pub fn entries<T>(&self, read: impl Fn(&str, &Self) -> Result<T>) -> Result<BTreeMap<String, T>> {
        self.fields()?.iter().map(|(name, field)| Ok(((*name).to_owned(), read(name, field)?))).collect()
    }

    /// Reads a table with fixed keys.
    pub fn table<T>(&self, read: impl FnOnce(&mut Table<'a>) -> Result<T>) -> Result<T> {
        self.fields()?;
        let mut table = Table { field: self.clone(), known: Vec::new() };
        let value = read(&mut table)?;
        table.warn_of_unknown_keys()?;
        Ok(value)
    }

    pub fn text(&self) -> Result<String> {
        let text = self.value.as_str().ok_or_else(|| self.wrong_type("text", "Put the value in quotes."))?;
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
        match self.value {
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            DeValue::Boolean(truth) => Ok(truth.to_string()),
            _ => self.text(),
        }
    }

    /// Reads a scalar with `parse`, and fails with `cause` and `hint` if that gives nothing.
    pub fn parse<T>(&self, parse: impl FnOnce(&str) -> Option<T>, cause: &str, hint: &str) -> Result<T> {
        self.scalar().ok().and_then(|text| parse(text.trim())).ok_or_else(|| self.error(cause, hint))
    }

    /// Reads each item. A lone value is a list of one.
    pub fn list<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        let Some(items) = self.value.as_array() else { return Ok(vec![read(self)?]) };
        items
            .iter()
            .map(|item| read(&Self { value: item.get_ref(), offset: item.span().start, ..self.clone() }))
            .collect()
    }

    fn wrong_type(&self, wanted: &str, hint: &str) -> Error {
        let found = match self.value {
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

/// A date becomes text.
pub fn json(value: &DeValue) -> Value {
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
pub fn closest<'c>(word: &str, candidates: &[&'c str]) -> Option<&'c str> {
    let word = word.to_lowercase();
    let scored = candidates.iter().map(|name| (strsim::jaro_winkler(&word, &name.to_lowercase()), *name));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

pub fn listed(names: impl IntoIterator<Item = impl Display>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
