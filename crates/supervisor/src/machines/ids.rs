//! The ids of another machine's runs, which here end in `@` and its name.
//!
//! They are found by the shape of the JSON, so that a new method or field needs nothing here.

use darn_model::{Error, Result};
use darn_protocol::wire::Change;
use serde_json::{Map, Value};

use super::words::Place;

/// The parameters that say by themselves where a call is served.
const HANDLES: [&str; 2] = ["run", "plan"];

pub fn qualified(id: &str, machine: &str) -> String {
    format!("{id}@{machine}")
}

/// The machine that a call's `run` or `plan` names.
pub fn named(params: &Value) -> Option<&str> {
    HANDLES.iter().find_map(|key| Some(split(params[key].as_str()?)?.1))
}

/// An id as its machine knows it, and that machine. An attempt's number may come last, as in `k3f9@box.2`.
fn split(text: &str) -> Option<(String, &str)> {
    let (id, machine) = text.rsplit_once('@')?;
    Some(match machine.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok()) {
        Some((machine, number)) => (format!("{id}.{number}"), machine),
        None => (id.to_owned(), machine),
    })
}

/// The run that an id belongs to: `k3f9` for `k3f9@box`, and for a part of it such as `k3f9.2@box`.
pub fn stem(id: &str) -> &str {
    id.split(['.', '@']).next().unwrap_or(id)
}

fn is_part_of(id: &str, run: &str) -> bool {
    let number = id.strip_prefix(run).and_then(|rest| rest.strip_prefix('.'));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

/// Makes the parameters read as the machine itself knows them.
pub fn unqualify(params: &mut Value) {
    let Value::Object(params) = params else { return };
    params.remove("machine");
    for (_, value) in params.iter_mut().filter(|(key, _)| HANDLES.contains(&key.as_str())) {
        if let Some((id, _)) = value.as_str().and_then(split) {
            *value = id.into();
        }
    }
}

pub fn is_run(object: &Map<String, Value>) -> bool {
    ["id", "lane", "stages"].iter().all(|key| object.contains_key(*key))
}

/// Makes a result or an event read as it should here.
pub fn qualify(value: &mut Value, machine: &str) {
    rename(value, machine, "");
    Place::machine(machine).reword(value);
}

/// `run` is the stem of the run that `value` lies in.
fn rename(value: &mut Value, machine: &str, run: &str) {
    let object = match value {
        Value::Object(object) => object,
        Value::Array(items) => return items.iter_mut().for_each(|item| rename(item, machine, run)),
        _ => return,
    };
    let (is_run, is_plan) = (is_run(object), ["id", "changes", "notes"].iter().all(|key| object.contains_key(*key)));
    let run = object.get("id").and_then(Value::as_str).filter(|_| is_run).map_or(run, stem).to_owned();
    for (key, field) in object.iter_mut() {
        match field {
            Value::String(id) if key == "run" || (key == "id" && (is_run || is_plan || is_part_of(id, &run))) => {
                *id = qualified(id, machine);
            }
            _ => rename(field, machine, &run),
        }
    }
    if is_run {
        object.insert("machine".to_owned(), machine.into());
    }
}

/// The change as this machine's clients are told of it, if they are. The other's window and repositories are its own.
pub fn relayed(change: Change, machine: &str) -> Result<Option<Change>> {
    let mut value = serde_json::to_value(&change).map_err(Error::internal)?;
    let is_shared = match change {
        Change::Snapshot { .. } | Change::Skills => true,
        Change::Open { .. } => false,
        _ => !value["run"].is_null(),
    };
    if !is_shared {
        return Ok(None);
    }
    qualify(&mut value, machine);
    serde_json::from_value(value).map(Some).map_err(Error::internal)
}
