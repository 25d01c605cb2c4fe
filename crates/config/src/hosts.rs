//! Host names and URLs in the settings.

use std::collections::BTreeMap;

use darn_model::Result;
use url::{Host, Url};

use crate::{schema::tables, table::Field, variables::secret_variable};

const HTTPS_HINT: &str = "Use https. Plain http is for this machine only: 127.0.0.1, [::1] or localhost.";
const TOKEN_ENV_HINT: &str = "Name the variable that holds the token, as in `token_env = \"WORK_TOKEN\"`.";

tables! {
    #[derive(Debug, Clone, Default, PartialEq, Eq)]
    pub struct HostSettings {
        /// Its REST API, usually `https://NAME/api/v3`. Plain `http` is allowed for loopback addresses only.
        #[setting(Text, api_url, label = "Its REST API", unset = "The usual address")]
        pub api_url: Option<String>,
        /// The name of the supervisor's variable that holds its [token](#tokens-and-keys).
        #[setting(Text, secret_variable(TOKEN_ENV_HINT), label = "Variable that holds its token",
            unset = "The one that gh reads")]
        pub token_env: Option<String>,
        /// The client id of an OAuth app with the device flow turned on, for `darn auth login --device`. For
        /// github.com, use `[hosts."github.com"]`.
        #[setting(Text, Field::word, label = "OAuth client id, to sign in through the browser", unset = "None")]
        pub client_id: Option<String>,
    }
}

/// By `host` or `host:port`, in lower case.
pub fn read(field: &Field) -> Result<BTreeMap<String, HostSettings>> {
    let mut hosts = BTreeMap::new();
    for (name, field) in field.fields()? {
        add_host(&mut hosts, name, &field)?;
    }
    Ok(hosts)
}

fn add_host(hosts: &mut BTreeMap<String, HostSettings>, name: &str, field: &Field) -> Result<()> {
    // Without quotes, `[hosts.git.example.com]` is three nested tables.
    let parts = field.fields()?;
    if !parts.is_empty() && parts.iter().all(|(_, part)| part.value.is_table()) {
        return parts.iter().try_for_each(|(part, field)| add_host(hosts, &format!("{name}.{part}"), field));
    }
    let host = authority(name).ok_or_else(|| {
        field.error("does not name a host.", "Write it as in `[hosts.\"git.example.com\"]`, with a port if it has one.")
    })?;
    match hosts.insert(host.clone(), field.table(HostSettings::read)?) {
        Some(_) => Err(field.error(&format!("is the second entry for {host}."), "Keep only one of the two.")),
        None => Ok(()),
    }
}

/// Reads `allow_hosts` or `allow_local`.
pub fn allowed(field: &Field) -> Result<Vec<String>> {
    let hint = "Write each as \"example.com\" or \"localhost:4873\", with no path or wildcard.";
    field.list(|entry| authority(&entry.word()?).ok_or_else(|| entry.error("has an entry that is not a host.", hint)))
}

/// `host` or `host:port` in lower case. A pasted `https://host/` is taken as its host.
fn authority(text: &str) -> Option<String> {
    let text = text.trim().to_lowercase();
    let bare = text.strip_prefix("https://").or(text.strip_prefix("http://")).unwrap_or(&text).trim_end_matches('/');
    let plain = !bare.contains(|c: char| c.is_whitespace() || "/\\@?#,*".contains(c));
    (plain && Url::parse(&format!("http://{bare}")).is_ok()).then(|| bare.to_owned())
}

fn api_url(field: &Field) -> Result<String> {
    secure_url(field, "would send your token over plain http.")
}

pub fn registry_url(field: &Field) -> Result<String> {
    Ok(secure_url(field, "would fetch skills over plain http.")?.trim_end_matches("/api/v1").to_owned())
}

fn secure_url(field: &Field, risk: &str) -> Result<String> {
    let url = parse_url(field)?;
    if url.scheme() == "http" && !is_loopback(&url) {
        return Err(field.error(risk, HTTPS_HINT));
    }
    base_url(field)
}

/// Without a final slash.
pub fn base_url(field: &Field) -> Result<String> {
    Ok(parse_url(field)?.as_str().trim_end_matches('/').to_owned())
}

fn parse_url(field: &Field) -> Result<Url> {
    let url = Url::parse(&field.word()?).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url =
        url.ok_or_else(|| field.error("is not an http or https URL.", "Write it as in \"https://example.com/api\"."))?;
    if !url.username().is_empty() || url.password().is_some() {
        let hint = "Remove them. Tokens and keys belong in the keyring: see `darn auth login` and `darn agent key`.";
        return Err(field.error("holds credentials.", hint));
    }
    Ok(url)
}

pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}
