//! Showing and changing config.toml.

use darn_config::{parse_key, parse_value};
use darn_model::Result;
use darn_protocol::{
    SettingChange,
    methods::{ChangeSettings, ShowSettings, UndoSettings},
};
use serde_json::Value;

use super::Context;
use crate::{args::SettingsChange, render::settings::file};

pub async fn settings(cx: &Context, change: Option<SettingsChange>) -> Result<()> {
    let (key, value) = match change {
        None => return cx.show(ShowSettings {}, file).await,
        Some(SettingsChange::Undo) => return cx.show(UndoSettings { change: None }, file).await,
        Some(SettingsChange::Set { key, value }) => (key, parse_value(&value)),
        Some(SettingsChange::Unset { key }) => (key, Value::Null),
    };
    cx.show(ChangeSettings { changes: vec![SettingChange { path: parse_key(&key)?, value }] }, file).await
}
