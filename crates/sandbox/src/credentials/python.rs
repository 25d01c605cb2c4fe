//! Logins for pip's and uv's indexes: in their URLs, in uv's variables, and in netrc.

use std::{collections::BTreeMap, path::PathBuf};

use super::{Login, Search, host_of, without_port};
use crate::host::{
    in_home,
    mirrors::{UV_CONFIG, pip_files, read, settings, uv_file, uv_indexes, without_credentials},
    path_var,
};

const PIP_KEYS: [(&str, &str); 2] = [("index-url", "PIP_INDEX_URL"), ("extra-index-url", "PIP_EXTRA_INDEX_URL")];
const UV_VARS: [&str; 4] = ["UV_INDEX", "UV_INDEX_URL", "UV_DEFAULT_INDEX", "UV_EXTRA_INDEX_URL"];

pub(super) fn find(search: &mut Search) {
    let vars = search.vars;
    // Each variable's list of URLs, and where that came from. A variable outranks a file, as it does for pip.
    let mut lists = BTreeMap::new();
    for file in pip_files(vars) {
        for (key, list) in settings(&read(Some(file.clone()))) {
            let var = PIP_KEYS.iter().find(|(known, _)| *known == key.replace('_', "-"));
            lists.extend(var.map(|&(_, var)| (var, (list, search.shown(&file)))));
        }
    }
    for var in PIP_KEYS.map(|(_, var)| var).into_iter().chain(UV_VARS) {
        lists.extend(vars.get(var).map(|list| (var, (list.clone(), format!("${var}")))));
    }

    let mut hosts = Vec::new();
    // uv names an index by writing `NAME=` before its URL.
    let mut named = BTreeMap::new();
    for (var, (list, source)) in lists {
        let tool = if var.starts_with("UV") { "uv" } else { "pip" };
        let urls: Vec<_> = list.split_whitespace().map(|url| search.url(tool, &source, url)).collect();
        let clean: Vec<_> = list.split_whitespace().map(without_credentials).collect();
        hosts.extend(clean.iter().map(|url| host_of(url).to_owned()));
        named.extend(clean.iter().filter_map(|url| Some((var_part(url.split_once('=')?.0), host_of(url).to_owned()))));
        if urls != clean {
            search.set(var, &urls.join(" "));
        }
    }
    if let Some(file) = uv_file(vars) {
        let source = search.shown(&file);
        let config = uv_indexes(&file, |name, url| {
            let host = host_of(&without_credentials(url)).to_owned();
            named.extend(name.map(|name| (var_part(name), host.clone())));
            hosts.push(host);
            search.url("uv", &source, url)
        });
        if config != uv_indexes(&file, |_, url| without_credentials(url)) {
            search.credentials.files.insert(UV_CONFIG.to_owned(), config);
        }
    }
    uv_logins(search, &named);
    if let Some(file) = path_var(vars, "NETRC").or_else(|| in_home(vars, ".netrc")) {
        netrc_logins(search, file, &hosts);
    }
}

fn var_part(name: &str) -> String {
    name.to_uppercase().replace(|it: char| !it.is_ascii_alphanumeric(), "_")
}

fn uv_logins(search: &mut Search, hosts: &BTreeMap<String, String>) {
    let vars = search.vars;
    for (var, secret) in vars {
        let Some(index) = var.strip_prefix("UV_INDEX_").and_then(|it| it.strip_suffix("_PASSWORD")) else { continue };
        let user_var = format!("UV_INDEX_{index}_USERNAME");
        let user = vars.get(&user_var).map(String::as_str);
        let host = hosts.get(index).cloned().unwrap_or_else(|| format!("the repository's index {index}"));
        if search.accept(&Login { tool: "uv", host: &host, source: &format!("${var}"), user, secret, written: "" }) {
            search.set(var, secret);
            user.inspect(|user| search.set(&user_var, user));
        }
    }
}

/// Only the entries of the index hosts: the file also holds logins for git and everything else.
fn netrc_logins(search: &mut Search, file: PathBuf, hosts: &[String]) {
    let source = search.shown(&file);
    let mut text = String::new();
    for [host, user, secret] in netrc_entries(&read(Some(file))) {
        let is_index = hosts.iter().any(|index| without_port(index).eq_ignore_ascii_case(&host));
        let login =
            Login { tool: "pip and uv", host: &host, source: &source, user: Some(&user), secret: &secret, written: "" };
        if is_index && search.accept(&login) {
            text += &format!("machine {host} login {} password {}\n", netrc_word(&user), netrc_word(&secret));
        }
    }
    if !text.is_empty() {
        search.add_file("NETRC", "netrc", text);
    }
}

/// Quoted only where it must be, because Python before 3.11 takes quotes as part of the word.
fn netrc_word(word: &str) -> String {
    if word.is_empty() || word.contains(|it: char| it.is_whitespace() || "\"\\".contains(it)) {
        format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
    } else {
        word.to_owned()
    }
}

/// Host, user and password. The `default` entry has no host.
fn netrc_entries(text: &str) -> Vec<[String; 3]> {
    let mut entries: Vec<[String; 3]> = Vec::new();
    let (mut field, mut in_macro) = (None::<String>, false);
    for line in text.lines() {
        in_macro &= !line.trim().is_empty();
        for word in netrc_words(line).into_iter().filter(move |_| !in_macro) {
            match (field.take().as_deref(), entries.last_mut()) {
                (Some("machine"), _) => entries.push([word, String::new(), String::new()]),
                (Some("login" | "user"), Some([_, user, _])) => *user = word,
                (Some("password"), Some([_, _, password])) => *password = word,
                (Some("macdef"), _) => in_macro = true,
                (Some(_), _) => {}
                (None, _) if word.starts_with('#') => break,
                (None, _) if word == "default" => entries.push(Default::default()),
                (None, _) => field = Some(word),
            }
        }
    }
    entries.retain(|[host, ..]| !host.is_empty());
    entries
}

fn netrc_words(line: &str) -> Vec<String> {
    let (mut words, mut chars) = (Vec::new(), line.chars().peekable());
    loop {
        while chars.next_if(|it| it.is_whitespace()).is_some() {}
        if chars.peek().is_none() {
            return words;
        }
        let (quoted, mut word) = (chars.next_if_eq(&'"').is_some(), String::new());
        while let Some(next) = chars.next().filter(|&it| if quoted { it != '"' } else { !it.is_whitespace() }) {
            word.extend(if next == '\\' { chars.next() } else { Some(next) });
        }
        words.push(word);
    }
}
