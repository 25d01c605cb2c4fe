//! Logins in `.npmrc`, which npm, pnpm and Yarn 1 read.

use std::collections::BTreeMap;

use base64::{Engine, engine::general_purpose::STANDARD as BASE64};

use super::{Login, Search, host_of};
use crate::host::{
    Vars,
    mirrors::{npm_files, read, settings, without_credentials},
};

struct Setting {
    value: String,
    source: String,
    /// The variables that the value came from.
    vars: Vec<String>,
}

pub(super) fn find(search: &mut Search) {
    let mut all = BTreeMap::new();
    for file in npm_files(search.vars) {
        for (key, value) in settings(&read(Some(file.clone()))) {
            let expanded = expand(&key, search.vars).zip(expand(value.trim_matches('\''), search.vars));
            if let Some(((key, _), (value, vars))) = expanded {
                let names: String = vars.iter().map(|var| format!(" and ${var}")).collect();
                all.insert(key, Setting { value, source: search.shown(&file) + &names, vars });
            }
        }
    }

    let mut lines = String::new();
    for (key, setting) in &all {
        let Setting { value, source, .. } = setting;
        if key == "registry" || key.ends_with(":registry") {
            let url = search.url("npm", source, value);
            if url != without_credentials(value) {
                lines += &line(key, &url);
            }
            continue;
        }
        // A login without a registry before it would go to any registry that the repository names.
        let Some((registry, field)) = key.rsplit_once(':').filter(|_| key.starts_with("//")) else { continue };
        let name = all.get(&format!("{registry}:username")).map(|name| name.value.as_str());
        let decoded = BASE64.decode(value).map_or(value.clone(), |bytes| String::from_utf8_lossy(&bytes).into_owned());
        let (user, secret) = match field {
            "_authToken" => (None, value.as_str()),
            "_auth" => decoded.split_once(':').map_or((None, &*decoded), |(user, secret)| (Some(user), secret)),
            "_password" => (name, &*decoded),
            _ => continue,
        };
        let host = without_credentials(&format!("https:{registry}"));
        let written = if secret == value { "" } else { value };
        if search.accept(&Login { tool: "npm", host: host_of(&host), source, user, secret, written }) {
            lines += &line(key, value);
            lines.extend(user.filter(|_| field == "_password").map(|it| line(&format!("{registry}:username"), it)));
            // A repository's own .npmrc often names the same variable, and outranks this file.
            let vars = search.vars;
            for (var, value) in setting.vars.iter().filter_map(|var| vars.get_key_value(var)) {
                search.set(var, value);
            }
        }
    }
    if !lines.is_empty() {
        // Without it, Yarn 1 signs in only for scoped packages.
        lines += if all.get("always-auth").is_some_and(|it| it.value == "true") { "always-auth=true\n" } else { "" };
        search.add_file("NPM_CONFIG_USERCONFIG", "npmrc", lines);
    }
}

/// Quoted, because `;` and `#` would start a comment.
fn line(key: &str, value: &str) -> String {
    format!("{key}={}\n", serde_json::Value::from(value))
}

/// Fills in `${VAR}`, npm's `${VAR?}` and pnpm's `${VAR:-default}`, and lists the variables used. `None` if one that
/// is needed is not set.
fn expand(text: &str, vars: &Vars) -> Option<(String, Vec<String>)> {
    let (mut expanded, mut used, mut rest) = (String::new(), Vec::new(), text);
    while let Some((before, after)) = rest.split_once("${")
        && let Some((inner, after)) = after.split_once('}')
    {
        let optional = inner.strip_suffix('?').map(|name| (name, ""));
        let with_default = optional.or_else(|| inner.split_once(":-")).or_else(|| inner.split_once('-'));
        let (name, default) = with_default.map_or((inner, None), |(name, default)| (name, Some(default)));
        let value = vars.get(name).map(|value| value.trim()).filter(|value| !value.is_empty());
        used.extend(value.map(|_| name.to_owned()));
        expanded.extend([before, value.or(default)?]);
        rest = after;
    }
    Some((expanded + rest, used))
}
