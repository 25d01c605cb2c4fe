//! Changes a settings file as its owner would: comments, order and layout stay.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result, text};
use parking_lot::Mutex;
use serde_json::Value;
use toml_edit::{Decor, DocumentMut, Item, Table, TableLike};

use crate::{document::Document, settings::read_if_any};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Two edits at once would each lose the other.
static EDITING: Mutex<()> = Mutex::new(());

/// One key of a file, and what it is to hold.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    path: Vec<String>,
    value: Value,
}

impl Edit {
    /// The tables on the way are made if need be. An object becomes an inline table, and null removes the key.
    pub fn set(path: &[&str], value: impl Into<Value>) -> Self {
        Self { path: path.iter().map(|&key| key.to_owned()).collect(), value: value.into() }
    }

    pub fn remove(path: &[&str]) -> Self {
        Self::set(path, Value::Null)
    }
}

/// A file as it was before and after an edit.
pub struct Undo {
    file: PathBuf,
    before: Vec<u8>,
    after: Vec<u8>,
}

impl Undo {
    /// Puts the old bytes back, unless the file has changed again.
    pub fn apply(&self) -> Result<()> {
        let _guard = EDITING.lock();
        if read_if_any(&self.file)? != self.after {
            let message = "The settings have changed again since, so undoing this would lose the later change.";
            let hint = "Undo the later change first, or set the value by hand.";
            return Err(Error::new(Code::CannotUndo, message, hint));
        }
        replace(&self.file, &self.before)
    }
}

/// Saves the edited file only if `check` takes it, and returns what `check` made of it.
pub fn apply<T>(file: &Path, edits: &[Edit], check: impl Fn(&[u8]) -> Result<T>) -> Result<(T, Undo)> {
    let _guard = EDITING.lock();
    let name = file.display();
    let old = read_if_any(file)?;
    let document = Document::decode(&name, &old)?;
    let Some(text) = document.whole_text() else {
        let message = format!("{name} is not UTF-8, so Darn cannot change it without damage.");
        return Err(Error::new(Code::BadSettings, message, "Save the file as UTF-8."));
    };
    // For a syntax error, `check` gives the better message.
    let mut toml: DocumentMut = text.parse().map_err(|cause| check(&old).err().unwrap_or(Error::internal(cause)))?;
    if toml.is_empty() && !text.trim().is_empty() {
        // A file of comments alone would otherwise end with them.
        toml.decor_mut().set_prefix(format!("{}\n\n", text.trim_end()));
        toml.set_trailing("");
    }
    for Edit { path, value } in edits {
        let Some(value) = to_toml(value) else {
            let mut comments = String::new();
            remove(toml.as_table_mut(), path, &mut comments);
            toml.set_trailing(comments + toml.trailing().as_str().unwrap_or_default());
            continue;
        };
        set(toml.as_table_mut(), path, value).ok_or_else(|| {
            let message = format!("{name} has a value where `{}` needs a table.", path.join("."));
            Error::new(Code::BadSettings, message, "Mend that key in the file, then try again.")
        })?;
    }
    let mut new = toml.to_string();
    if text::decode(&old).contains("\r\n") {
        new = new.replace('\n', "\r\n");
    }
    if old.starts_with(BYTE_ORDER_MARK.as_bytes()) {
        new.insert_str(0, BYTE_ORDER_MARK);
    }
    let checked = check(new.as_bytes())?;
    if new.as_bytes() != old {
        replace(file, new.as_bytes())?;
    }
    Ok((checked, Undo { file: file.to_owned(), before: old, after: new.into_bytes() }))
}

fn to_toml(value: &Value) -> Option<toml_edit::Value> {
    Some(match value {
        Value::Null => return None,
        Value::Bool(truth) => (*truth).into(),
        Value::Number(number) => number.as_i64().map(Into::into).or(number.as_f64().map(Into::into))?,
        Value::String(text) => text.into(),
        Value::Array(items) => items.iter().filter_map(to_toml).collect(),
        Value::Object(table) => table.iter().filter_map(|(key, value)| Some((key, to_toml(value)?))).collect(),
    })
}

fn set(table: &mut dyn TableLike, path: &[String], mut value: toml_edit::Value) -> Option<()> {
    let (key, rest) = path.split_first()?;
    if !rest.is_empty() {
        if !table.contains_key(key) {
            let mut inner = Table::new();
            inner.set_implicit(true);
            inner.set_dotted(table.is_dotted());
            table.insert(key, Item::Table(inner));
        }
        return set(table.get_mut(key)?.as_table_like_mut()?, rest, value);
    }
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) => {
            value.decor_mut().clone_from(old.decor());
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
    Some(())
}

/// The comments above the key move to the next one, or else into `comments`. A table that is left bare goes too.
fn remove(table: &mut dyn TableLike, path: &[String], comments: &mut String) {
    let Some((key, rest)) = path.split_first().filter(|(key, _)| table.contains_key(key)) else { return };
    if !rest.is_empty() {
        let Some(inner) = table.get_mut(key).and_then(Item::as_table_like_mut) else { return };
        let had_keys = !inner.is_empty();
        remove(inner, rest, comments);
        if !(had_keys && inner.is_empty()) {
            return;
        }
    }
    let header = table.get(key).and_then(Item::as_table).map(Table::decor);
    let above = header.or(table.key(key).map(toml_edit::Key::leaf_decor)).map(prefix).unwrap_or_default();
    let later = table.iter().skip_while(|(name, _)| name != key).skip(1);
    let next = later.take(1).find(|(_, item)| item.is_value()).map(|(name, _)| name.to_owned());
    table.remove(key);
    if !above.contains('#') {
        return;
    }
    match next.and_then(|next| table.key_mut(&next)) {
        Some(mut next) => {
            let joined = above + &prefix(next.leaf_decor());
            next.leaf_decor_mut().set_prefix(joined);
        }
        None => comments.insert_str(0, &above),
    }
}

fn prefix(decor: &Decor) -> String {
    decor.prefix().and_then(|text| text.as_str()).unwrap_or_default().to_owned()
}

/// Whole or not at all. A link stays a link, and the file keeps its mode.
fn replace(file: &Path, bytes: &[u8]) -> Result<()> {
    let real = file.canonicalize().unwrap_or_else(|_| file.to_owned());
    let draft = real.with_extension(format!("{}.new", std::process::id()));
    let write = || {
        real.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut new = fs::File::create_new(&draft)?;
        if let Ok(old) = fs::metadata(&real) {
            new.set_permissions(old.permissions())?;
        }
        new.write_all(bytes).and_then(|()| new.sync_data()).and_then(|()| fs::rename(&draft, &real))
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft))).or_io("write", file)
}
