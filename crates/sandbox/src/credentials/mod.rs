//! The user's credentials for private package registries. They are held in memory, and reach a sandbox as variables
//! and as read-only files that are never on a disk.

mod cargo;
mod npm;
mod python;
mod scan;

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    path::{Path, PathBuf},
};

use base64::{Engine, engine::general_purpose::STANDARD as BASE64};
use darn_model::mask::{starts_like_github_token, values::is_distinctive};
use percent_encoding::percent_decode_str;

use crate::{
    Host,
    host::{Vars, mirrors::without_credentials},
    paths::push_new,
};

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Credentials {
    pub(crate) env: BTreeMap<String, String>,
    /// Path in the sandbox, and text.
    pub(crate) files: BTreeMap<String, String>,
    found: Vec<String>,
    left_out: Vec<String>,
    secrets: BTreeSet<String>,
    /// What [`Self::find_in`] looks for.
    traces: BTreeSet<String>,
}

impl Host {
    /// Reads the user's settings anew, since many tokens last only hours. A login that holds one of `github_tokens` is
    /// withheld.
    pub fn registry_credentials(&self, github_tokens: &[String]) -> Credentials {
        let mut search = Search { vars: &self.vars, github_tokens, credentials: Credentials::default() };
        npm::find(&mut search);
        python::find(&mut search);
        cargo::find(&mut search);
        search.credentials
    }

    /// A variable of the user's, as their terminal has it.
    pub fn var(&self, name: &str) -> Option<&str> {
        self.vars.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }
}

impl Credentials {
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// One line for each credential: the tool, the registry's host, and the file or variable. Never a value.
    pub fn describe(&self) -> Vec<String> {
        self.found.clone()
    }

    /// One line for each credential that was found and is withheld, with the reason.
    pub fn left_out(&self) -> Vec<String> {
        self.left_out.clone()
    }

    /// Every value to mask, in each form that tools print. The longest comes first, since one may hold another.
    pub fn secrets(&self) -> Vec<String> {
        let mut secrets: Vec<_> = self.secrets.iter().cloned().collect();
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        secrets
    }

    /// The files and links under `dir` that hold a secret in their contents or name, sorted. Whatever cannot be read
    /// is listed too. Links are not followed, and archives are not opened.
    pub fn find_in(&self, dir: &Path) -> Vec<PathBuf> {
        scan::find(&self.traces, dir)
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Credentials").field(&self.found).finish()
    }
}

/// One credential, before it is accepted.
struct Login<'a> {
    tool: &'a str,
    host: &'a str,
    /// The file or variable.
    source: &'a str,
    /// `None` for a token.
    user: Option<&'a str>,
    secret: &'a str,
    /// How the user's settings spell it, where that differs.
    written: &'a str,
}

struct Search<'a> {
    vars: &'a Vars,
    github_tokens: &'a [String],
    credentials: Credentials,
}

impl Search<'_> {
    /// Records `login`, and says whether it may be passed on.
    fn accept(&mut self, login: &Login) -> bool {
        let Login { tool, host, source, user, secret, written } = *login;
        if secret.is_empty() {
            return false;
        }
        // Darn cannot see a token's scopes, so even one meant for GitHub Packages stays outside.
        if is_github_host(host) || [secret, user.unwrap_or_default()].iter().any(|it| self.is_github_token(it)) {
            self.withhold(login, "a GitHub token never enters a sandbox");
            return false;
        }
        let Credentials { found, secrets, traces, .. } = &mut self.credentials;
        push_new(found, [format!("{tool}: {host}, from {source}")]);
        let bare = secret.strip_prefix("Bearer ").unwrap_or(secret);
        let basic = user.map(|user| BASE64.encode(format!("{user}:{secret}")));
        let encoded = url::form_urlencoded::byte_serialize(bare.as_bytes()).collect::<String>().replace('+', "%20");
        for form in [bare, written, &encoded].into_iter().chain(basic.as_deref()).filter(|form| !form.is_empty()) {
            secrets.insert(form.to_owned());
            if is_distinctive(form) {
                traces.insert(form.to_owned());
            } else {
                traces.extend([format!("{form}@{host}"), format!("_authToken={form}"), format!("Bearer {form}")]);
            }
        }
        traces.extend(basic);
        true
    }

    fn withhold(&mut self, Login { tool, host, source, .. }: &Login, reason: &str) {
        push_new(&mut self.credentials.left_out, [format!("{tool}: {host}, from {source}: {reason}")]);
    }

    fn is_github_token(&self, value: &str) -> bool {
        self.github_tokens.iter().any(|token| value.contains(token))
            || value.split([' ', ':']).any(starts_like_github_token)
    }

    /// `url` as a sandbox may have it: with its user and password only if they are accepted.
    fn url(&mut self, tool: &str, source: &str, url: &str) -> String {
        let clean = without_credentials(url);
        let authority = url.split_once("://").and_then(|(_, rest)| rest.split('/').next());
        let Some((account, _)) = authority.and_then(|authority| authority.rsplit_once('@')) else { return clean };
        let (user, password) = account.split_once(':').unwrap_or((account, ""));
        let decoded = |part| percent_decode_str(part).decode_utf8_lossy();
        let (name, host) = (decoded(user), host_of(&clean));
        // Some registries take a token in the user's place.
        let (user, written) = if password.is_empty() { (None, user) } else { (Some(&*name), password) };
        if self.accept(&Login { tool, host, source, user, secret: &decoded(written), written }) {
            clean.replacen("://", &format!("://{account}@"), 1)
        } else {
            clean
        }
    }

    /// A file's path as the user would write it.
    fn shown(&self, file: &Path) -> String {
        match self.vars.get("HOME").and_then(|home| file.strip_prefix(home).ok()) {
            Some(rest) => format!("~/{}", rest.display()),
            None => file.display().to_string(),
        }
    }

    fn set(&mut self, name: &str, value: &str) {
        self.credentials.env.insert(name.to_owned(), value.to_owned());
    }

    /// Adds a file, and the variable that points its tool to it.
    fn add_file(&mut self, var: &str, name: &str, text: String) {
        let path = format!("/darn/credentials/{name}");
        self.set(var, &path);
        self.credentials.files.insert(path, text);
    }
}

/// The host and port of a URL without credentials, whose scheme may be missing.
fn host_of(url: &str) -> &str {
    url.split_once("//").map_or(url, |(_, rest)| rest).split('/').next().unwrap_or_default()
}

fn without_port(host: &str) -> &str {
    host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name)
}

fn is_github_host(host: &str) -> bool {
    let host = format!(".{}", without_port(host).to_lowercase());
    [".github.com", ".githubusercontent.com", ".ghe.com"].iter().any(|domain| host.ends_with(domain))
}
