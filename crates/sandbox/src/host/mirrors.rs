//! The user's mirrors, certificate authorities and default versions. Their settings files also hold tokens, so a
//! sandbox gets new files with only the listed settings.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use darn_model::text::decode;
use toml::{Table, Value};

use super::{Toolchains, Vars, in_config, in_home, path_var};
use crate::paths::push_new;

const URL_VARS: &[&str] = &[
    "PIP_INDEX_URL",
    "PIP_EXTRA_INDEX_URL",
    "PIP_TRUSTED_HOST",
    "UV_INDEX",
    "UV_INDEX_URL",
    "UV_DEFAULT_INDEX",
    "UV_EXTRA_INDEX_URL",
    "npm_config_registry",
    "NPM_CONFIG_REGISTRY",
    PNPM_REGISTRY,
    "YARN_NPM_REGISTRY_SERVER",
    "COREPACK_NPM_REGISTRY",
    "GOPROXY",
    "GOSUMDB",
    "GOPRIVATE",
    "GONOSUMDB",
];
const CA_VARS: &[&str] = &[
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "NIX_SSL_CERT_FILE",
    "PIP_CERT",
    "REQUESTS_CA_BUNDLE",
    "CURL_CA_BUNDLE",
    "GIT_SSL_CAINFO",
    "NODE_EXTRA_CA_CERTS",
    "CARGO_HTTP_CAINFO",
];
/// Later versions of pnpm do not read npm's variable.
const PNPM_REGISTRY: &str = "pnpm_config_registry";
const NPMRC: &str = "/etc/npmrc";
pub(crate) const UV_CONFIG: &str = "/etc/uv/uv.toml";
const MISE_CONFIG: &str = "/etc/mise/config.toml";

#[derive(Clone, Default)]
pub(crate) struct Mirrors {
    pub env: Vec<(String, String)>,
    /// Files to make in a sandbox: path and text.
    pub files: Vec<(&'static str, String)>,
    /// Certificate files and folders, shown at their own paths.
    pub certificates: Vec<PathBuf>,
}

impl Mirrors {
    pub(super) fn find(vars: &Vars, toolchains: &Toolchains) -> Self {
        let mut found = Self::default();

        let go = read(in_config(vars, "go/env"));
        let go: BTreeMap<_, _> = settings(&go).into_iter().collect();
        for &var in URL_VARS {
            if let Some(value) = vars.get(var).or_else(|| go.get(var)) {
                found.env.push((var.to_owned(), without_credentials(value)));
            }
        }
        for &var in CA_VARS {
            if let Some(value) = vars.get(var).filter(|value| found.trust(value, toolchains)) {
                found.env.push((var.to_owned(), value.clone()));
            }
        }

        let pip = found.pick(&pip_files(vars), toolchains, |key| {
            matches!(&*key.replace('_', "-"), "index-url" | "extra-index-url" | "trusted-host" | "timeout")
        });
        let npm = found.pick(&npm_files(vars), toolchains, |key| {
            key == "registry" || (key.starts_with('@') && key.ends_with(":registry"))
        });
        let named = found.env.iter().find(|(name, _)| name.eq_ignore_ascii_case("npm_config_registry"));
        if let Some((_, registry)) = named.filter(|_| !vars.contains_key(PNPM_REGISTRY)) {
            found.env.push((PNPM_REGISTRY.to_owned(), registry.clone()));
        }
        let cargo = cargo_home(vars).map(|dir| dir.join("config.toml"));
        let uv = uv_file(vars).map(|file| uv_indexes(&file, |_, url| without_credentials(url)));
        let mut mise = table(in_config(vars, "mise/config.toml"));
        mise.retain(|key, _| key == "tools");

        found.env.push(("NPM_CONFIG_GLOBALCONFIG".to_owned(), NPMRC.to_owned()));
        // cargo, asdf and Yarn 1 look in the folders above the repository, so the repository's own settings still win.
        found.files = vec![
            ("/etc/pip.conf", if pip.is_empty() { pip } else { format!("[global]\n{pip}") }),
            (UV_CONFIG, uv.unwrap_or_default()),
            (NPMRC, npm.clone()),
            ("/darn/.npmrc", npm),
            ("/darn/.cargo/config.toml", cargo_sources(&table(cargo)).to_string()),
            ("/darn/.tool-versions", read(in_home(vars, ".tool-versions"))),
            (MISE_CONFIG, mise.to_string()),
        ];
        found.files.retain(|(_, text)| !text.is_empty());
        found
    }

    /// Shows the certificates at `paths`, if there are any.
    fn trust(&mut self, paths: &str, toolchains: &Toolchains) -> bool {
        let usable = |path: &&Path| path.is_absolute() && path.exists() && toolchains.may_show(path);
        let paths: Vec<_> = paths.split(':').map(Path::new).filter(usable).collect();
        push_new(&mut self.certificates, paths.iter().map(|&path| path.to_owned()));
        !paths.is_empty()
    }

    /// The wanted settings and the CA file of some INI files, as INI lines. A later file wins.
    fn pick(&mut self, files: &[PathBuf], toolchains: &Toolchains, wanted: impl Fn(&str) -> bool) -> String {
        let all: BTreeMap<_, _> = files.iter().flat_map(|file| settings(&read(Some(file.clone())))).collect();
        all.into_iter()
            .filter(|(key, value)| {
                wanted(key) || (matches!(&**key, "cert" | "cafile") && self.trust(value, toolchains))
            })
            .map(|(key, value)| format!("{key}={}\n", without_credentials(&value)))
            .collect()
    }
}

/// A later one wins.
pub(crate) fn pip_files(vars: &Vars) -> Vec<PathBuf> {
    let user = [in_home(vars, ".pip/pip.conf"), in_config(vars, "pip/pip.conf"), path_var(vars, "PIP_CONFIG_FILE")];
    ["/etc/pip.conf".into()].into_iter().chain(user.into_iter().flatten()).collect()
}

/// A later one wins.
pub(crate) fn npm_files(vars: &Vars) -> Vec<PathBuf> {
    let named = ["npm_config_userconfig", "NPM_CONFIG_USERCONFIG"].iter().find_map(|var| path_var(vars, var));
    [NPMRC.into()].into_iter().chain(named.or_else(|| in_home(vars, ".npmrc"))).collect()
}

pub(crate) fn uv_file(vars: &Vars) -> Option<PathBuf> {
    let files = [path_var(vars, "UV_CONFIG_FILE"), in_config(vars, "uv/uv.toml"), Some(UV_CONFIG.into())];
    files.into_iter().flatten().find(|file| file.is_file())
}

pub(crate) fn cargo_home(vars: &Vars) -> Option<PathBuf> {
    path_var(vars, "CARGO_HOME").or_else(|| in_home(vars, ".cargo"))
}

/// A `uv.toml` with only the indexes of `file`. `rewrite` gets each one's name and URL, and gives the URL to keep.
pub(crate) fn uv_indexes(file: &Path, mut rewrite: impl FnMut(Option<&str>, &str) -> String) -> String {
    let mut config = table(Some(file.to_owned()));
    config.retain(|key, _| matches!(key, "index" | "index-url" | "extra-index-url"));
    for (_, value) in config.iter_mut() {
        let entries = match value {
            Value::Array(entries) => &mut entries[..],
            single => std::slice::from_mut(single),
        };
        for entry in entries {
            let name = entry.get("name").and_then(Value::as_str).map(str::to_owned);
            if let Value::Table(index) = entry {
                index.retain(|key, _| matches!(key, "name" | "url" | "default" | "explicit" | "format"));
            }
            if let Some(Value::String(url)) = if entry.is_table() { entry.get_mut("url") } else { Some(entry) } {
                *url = rewrite(name.as_deref(), url);
            }
        }
    }
    config.to_string()
}

pub(crate) fn read(file: Option<PathBuf>) -> String {
    let bytes = file.and_then(|file| fs::read(file).ok()).unwrap_or_default();
    decode(&bytes).into_owned()
}

pub(crate) fn table(file: Option<PathBuf>) -> Table {
    read(file).parse().unwrap_or_default()
}

/// The `key = value` lines of an INI file. An indented line that is no setting continues the value before it.
pub(crate) fn settings(text: &str) -> Vec<(String, String)> {
    let mut found: Vec<(String, String)> = Vec::new();
    for line in text.lines().filter(|line| !line.trim_start().starts_with(['#', ';', '['])) {
        let setting = line.split_once('=').filter(|(key, _)| !key.contains("://"));
        match (setting, found.last_mut()) {
            (Some((key, value)), _) => found.push((key.trim().to_owned(), value.trim().trim_matches('"').to_owned())),
            (None, Some((_, value))) if line.starts_with([' ', '\t']) => {
                *value = format!("{value} {}", line.trim()).trim().to_owned();
            }
            _ => {}
        }
    }
    found
}

/// Cargo's source replacements and registry addresses.
fn cargo_sources(config: &Table) -> Table {
    let mut kept = Table::new();
    for (section, keys) in [("source", &["replace-with", "registry"][..]), ("registries", &["index"])] {
        let entries = config.get(section).and_then(Value::as_table).into_iter().flatten();
        let entries = entries.map(|(name, entry)| {
            let field = |&key: &&str| Some((key.to_owned(), without_credentials(entry.get(key)?.as_str()?).into()));
            (name.clone(), keys.iter().filter_map(field).collect::<Table>())
        });
        let entries: Table =
            entries.filter(|(_, entry)| !entry.is_empty()).map(|(name, entry)| (name, entry.into())).collect();
        if !entries.is_empty() {
            kept.insert(section.to_owned(), entries.into());
        }
    }
    kept
}

/// Drops the user, password and query of each URL in a list.
pub(crate) fn without_credentials(list: &str) -> String {
    let mut pieces = list.split("://");
    let mut clean = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        // A password may hold a separator, so the user part goes first.
        let authority = piece.split('/').next().unwrap_or_default();
        let piece = authority.rfind('@').map_or(piece, |at| &piece[at + 1..]);
        let (url, rest) = piece.split_at(piece.find([' ', '\t', '\n', ',', '|']).unwrap_or(piece.len()));
        clean.extend(["://", url.split(['?', '#']).next().unwrap_or_default(), rest]);
    }
    clean
}
