//! Reading and changing the user's `config.toml`.

use darn_config::{Edit, Settings, Undo};
use darn_model::{Code, Error, Result};
use darn_protocol::{
    SettingChange, SettingsView,
    methods::{ChangeSettings, UndoSettings},
    wire::Change,
};
use serde_json::{Value, json};

use super::Api;
use crate::base::Base;

const MOST_UNDOS: usize = 20;
const LONGEST_PATH: usize = 16;
const HIDDEN: &str = "(hidden)";

#[derive(Default)]
pub struct History {
    count: u32,
    /// Oldest first, each with its number.
    undos: Vec<(u32, Undo)>,
}

pub fn show(cx: &Api) -> SettingsView {
    view(cx, &cx.settings_history.lock())
}

pub fn change(cx: &Api, params: ChangeSettings) -> Result<SettingsView> {
    let edits = params.changes.into_iter().map(edit).collect::<Result<Vec<_>>>()?;
    let history = &mut *cx.settings_history.lock();
    let undo = Settings::change(&cx.places.config_file, &edits)?;
    history.count += 1;
    history.undos.push((history.count, undo));
    if history.undos.len() > MOST_UNDOS {
        history.undos.remove(0);
    }
    Ok(announce(cx, history))
}

pub fn undo(cx: &Api, params: UndoSettings) -> Result<SettingsView> {
    let mut history = cx.settings_history.lock();
    let last = history.undos.last().filter(|(number, _)| params.change.is_none_or(|named| named == *number));
    let (_, undo) = last.ok_or_else(|| {
        let message = "Only the last change that this supervisor made to the settings can be undone.";
        Error::new(Code::CannotUndo, message, "Set the value by hand.")
    })?;
    undo.apply()?;
    history.undos.pop();
    Ok(announce(cx, &history))
}

fn announce(cx: &Api, history: &History) -> SettingsView {
    drop(cx.machines.reload());
    cx.hub.publish(Change::Settings);
    view(cx, history)
}

fn edit(change: SettingChange) -> Result<Edit> {
    if change.path.len() > LONGEST_PATH || change.path.last().is_none_or(|key| key.trim().is_empty()) {
        let message = "That does not name a setting.";
        return Err(Error::new(Code::BadSettings, message, "Give its key, as in `max_parallel`."));
    }
    Ok(Edit::set(&change.path.iter().map(String::as_str).collect::<Vec<_>>(), change.value))
}

fn view(cx: &Base, history: &History) -> SettingsView {
    let (file, loaded) = (&cx.places.config_file, cx.settings());
    let mut values = Settings::value(file, &[]).ok().flatten().unwrap_or_else(|| json!({}));
    hide(&mut values, "/notify/routes", "url", |_| true);
    let is_key = |text: &str| !text.starts_with('$') && !text.eq_ignore_ascii_case("keyring");
    hide(&mut values, "/skills/entries", "api_key", is_key);
    SettingsView {
        file: file.display().to_string(),
        values,
        error: loaded.as_ref().err().cloned(),
        warnings: loaded.map(|settings| settings.warnings).unwrap_or_default(),
        last_change: history.undos.last().map(|(number, _)| *number),
    }
}

/// Hides `key` in each entry of the table at `pointer`.
fn hide(values: &mut Value, pointer: &str, key: &str, is_secret: impl Fn(&str) -> bool) {
    let entries = values.pointer_mut(pointer).and_then(Value::as_object_mut).into_iter().flatten();
    for value in entries.filter_map(|(_, entry)| entry.get_mut(key)) {
        if value.as_str().is_some_and(&is_secret) {
            *value = HIDDEN.into();
        }
    }
}
