//! Tokens for Cargo's alternative registries. The one for crates.io only publishes, so no set-up needs it.

use std::collections::BTreeMap;

use toml::{Table, Value};

use super::{Login, Search, host_of};
use crate::host::mirrors::{cargo_home, table, without_credentials};

/// A later one wins.
const FILES: [&str; 4] = ["config.toml", "config", "credentials.toml", "credentials"];
const DEFAULT_REGISTRY: &str = "CRATES_IO";

pub(super) fn find(search: &mut Search) {
    let vars = search.vars;
    // By the registry's name as it is written in variables.
    let (mut tokens, mut indexes) = (BTreeMap::new(), BTreeMap::new());
    let mut publishing: Vec<_> = vars.get("CARGO_REGISTRY_TOKEN").cloned().into_iter().collect();
    for file in cargo_home(vars).iter().flat_map(|home| FILES.map(|file| home.join(file))) {
        let (config, source) = (table(Some(file.clone())), search.shown(&file));
        publishing.extend(config.get("registry").and_then(|registry| field(registry, "token")));
        for (name, registry) in config.get("registries").and_then(Value::as_table).unwrap_or(&Table::new()) {
            let name = name.to_uppercase().replace('-', "_");
            tokens.extend(field(registry, "token").map(|token| (name.clone(), (token, source.clone()))));
            indexes.extend(field(registry, "index").map(|index| (name, index)));
        }
    }
    for (var, value) in vars {
        match var.strip_prefix("CARGO_REGISTRIES_").and_then(|rest| rest.rsplit_once('_')) {
            Some((name, "TOKEN")) => _ = tokens.insert(name.to_owned(), (value.clone(), format!("${var}"))),
            Some((name, "INDEX")) => _ = indexes.insert(name.to_owned(), value.clone()),
            _ => {}
        }
    }
    publishing.extend(tokens.remove(DEFAULT_REGISTRY).map(|(token, _)| token));

    for (name, (secret, source)) in &tokens {
        let index = indexes.get(name).map(|index| without_credentials(index));
        let host = index.as_ref().map_or(format!("the repository's registry {name}"), |it| host_of(it).to_owned());
        let login = Login { tool: "Cargo", host: &host, source, user: None, secret, written: "" };
        if publishing.contains(secret) {
            search.withhold(&login, "the same token publishes to Cargo's default registry");
        } else if search.accept(&login) {
            search.set(&format!("CARGO_REGISTRIES_{name}_TOKEN"), secret);
            index.inspect(|index| search.set(&format!("CARGO_REGISTRIES_{name}_INDEX"), index));
            // Cargo sends no token for downloads until a provider is named.
            search.set("CARGO_REGISTRY_GLOBAL_CREDENTIAL_PROVIDERS", "cargo:token");
        }
    }
}

fn field(table: &Value, key: &str) -> Option<String> {
    table.get(key)?.as_str().map(str::to_owned)
}
