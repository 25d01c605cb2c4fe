//! Makes the window's form and the reference from the description of the settings, and checks that both are current.

use std::{collections::BTreeMap, env, fs, path::Path};

use darn_config::schema::{Kind, Setting};
use darn_config::{RESERVED_VARIABLES, RepoSettings, Settings};
use serde_json::{Value, json};

#[test]
fn the_settings_form_is_current() {
    assert_current("ui/src/settings/generated.ts", &form());
}

#[test]
fn the_settings_reference_is_current() {
    assert_current("docs/settings.md", &reference());
}

fn assert_current(file: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(file);
    if env::var_os("DARN_WRITE_BINDINGS").is_some() {
        fs::write(&path, expected).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == expected, "{file} is stale: run scripts/bindings");
}

fn form() -> String {
    let mut fields = BTreeMap::<&str, Vec<Value>>::new();
    let mut entries = BTreeMap::new();
    for (key, setting) in form_settings(Settings::settings()) {
        if let Kind::Entries(keys) = setting.kind {
            let path: Vec<&str> = key.split('.').collect();
            let fields: Vec<Value> = form_settings(keys).iter().map(|(key, inner)| form_field(key, inner)).collect();
            let dialog = json!({"path": path, "noun": setting.label, "nameLabel": setting.about, "fields": fields});
            entries.insert(key, dialog);
        } else {
            fields.entry(setting.section).or_default().push(form_field(&key, &setting));
        }
    }
    let (fields, entries) = (json!(fields), json!(entries));
    format!(
        r#"// Generated from crates/config by scripts/bindings. Do not edit.

import type {{ Entries, Field }} from "./values";

/** The keys of config.toml, by the title of their section. */
// prettier-ignore
export const FIELDS = {fields:#} satisfies Record<string, Field[]>;

/** The tables whose entries the user names, by their dotted key. */
// prettier-ignore
export const ENTRIES = {entries:#} satisfies Record<string, Entries>;
"#
    )
}

/// The settings that have a label, with the checkboxes last.
fn form_settings(settings: Vec<Setting>) -> Vec<(String, Setting)> {
    let mut shown = flatten("", "", settings);
    shown.retain(|(_, setting)| !setting.label.is_empty());
    shown.sort_by_key(|(_, setting)| matches!(setting.kind, Kind::Flag));
    shown
}

fn form_field(key: &str, setting: &Setting) -> Value {
    let unset = match (setting.unset, setting.default) {
        ("", "[]" | "{}") => "",
        ("", default) => default.trim_matches('"'),
        (unset, _) => unset,
    };
    let choices = if let Kind::Choice(choices) = &setting.kind { choices.as_slice() } else { &[] };
    // The control has an empty choice of its own, which unsets the key.
    let choices = choices.iter().filter(|(name, _)| !name.is_empty());
    let choices: Vec<Value> = choices.map(|(name, label)| json!({"value": name, "label": label})).collect();
    let mut field = json!({
        "key": key, "kind": <&str>::from(&setting.kind), "label": setting.label, "about": setting.about,
        "unset": unset, "choices": choices, "none": setting.none,
        "onlyWith": setting.only_with, "notWith": setting.not_with,
    });
    if let Value::Object(parts) = &mut field {
        parts.retain(|_, part| *part != json!("") && *part != json!([]));
    }
    field
}

/// The template, with each `{{Section}}` replaced by a table of its settings.
fn reference() -> String {
    let mut sections = BTreeMap::<&str, String>::new();
    let mut left = flatten("", "", Settings::settings());
    left.extend(flatten("", "Repository file", RepoSettings::settings()));
    while !left.is_empty() {
        let (key, setting) = left.remove(0);
        let header = || "| Key | Type | Default | Means |\n|---|---|---|---|".to_owned();
        sections.entry(setting.section).or_insert_with(header).push_str(&reference_row(&key, &setting));
        if let Kind::Entries(keys) = setting.kind {
            left.splice(0..0, flatten(&format!("{key}.NAME."), setting.section, keys));
        }
    }
    let reserved =
        RESERVED_VARIABLES.map(|(reason, names)| format!("| It {reason} | `{}` |", names.replace(' ', "`, `")));
    let mut page = include_str!("../../reference.template.md").replace("{{Reserved}}", &reserved.join("\n"));
    for (section, table) in sections {
        let marker = ["{{", section, "}}"].concat();
        assert!(page.contains(&marker), "reference.template.md has no place for {marker}");
        page = page.replace(&marker, &table);
    }
    assert!(!page.contains("{{"), "reference.template.md names a section that has no settings");
    page
}

fn reference_row(key: &str, setting: &Setting) -> String {
    let kind = match &setting.kind {
        Kind::Choice(choices) if !choices.is_empty() => {
            choices.iter().map(|(name, _)| format!("`{name:?}`")).collect::<Vec<_>>().join(", ")
        }
        Kind::Text | Kind::Hidden | Kind::Choice(_) => "text".to_owned(),
        Kind::Amount => "number".to_owned(),
        Kind::Duration => "duration".to_owned(),
        Kind::Flag => "boolean".to_owned(),
        Kind::Words | Kind::Lines => "list".to_owned(),
        Kind::Variables | Kind::Json | Kind::Table(_) | Kind::Entries(_) => "table".to_owned(),
    };
    let default = match (setting.default, setting.unset) {
        ("" | "[]" | "{}", "") => "None".to_owned(),
        ("" | "[]" | "{}", unset) => unset.to_owned(),
        (default, _) => format!("`{default}`"),
    };
    let meaning = match (setting.doc, setting.label) {
        ("", "") => panic!("`{key}` needs a doc comment or a label"),
        ("", label) => format!("{label}. {}", setting.about),
        (doc, _) => doc.to_owned(),
    };
    format!("\n| `{key}` | {kind} | {default} | {} |", meaning.trim_end())
}

/// Replaces each table by its keys, and gives each setting its dotted key and its section.
fn flatten(prefix: &str, section: &'static str, settings: Vec<Setting>) -> Vec<(String, Setting)> {
    let mut all = Vec::new();
    for setting in settings {
        let key = format!("{prefix}{}", setting.key);
        let section = if setting.section.is_empty() { section } else { setting.section };
        match setting.kind {
            Kind::Table(keys) => all.extend(flatten(&format!("{key}."), section, keys)),
            _ => all.push((key, Setting { section, ..setting })),
        }
    }
    all
}
