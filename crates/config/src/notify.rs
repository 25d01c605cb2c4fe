//! The `[notify]` tables. A webhook's URL is a secret, so no message quotes one.

use std::{collections::BTreeMap, fmt};

use darn_model::Result;
use url::{Host, Url};

use crate::{
    hosts::is_loopback,
    table::{Field, Table, listed},
    values,
};

const KINDS: [(&str, Option<WebhookFormat>); 5] = [
    ("slack", Some(WebhookFormat::Slack)),
    ("discord", Some(WebhookFormat::Discord)),
    ("ntfy", Some(WebhookFormat::Ntfy)),
    ("json", Some(WebhookFormat::Json)),
    ("command", None),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NotifySettings {
    /// The routes of a run that names none. Each is `desktop` or a key of `routes`.
    pub default: Vec<String>,
    pub routes: BTreeMap<String, RouteSettings>,
}

impl NotifySettings {
    /// The route that needs no table.
    pub const DESKTOP: &str = "desktop";
}

impl Default for NotifySettings {
    fn default() -> Self {
        Self { default: vec![Self::DESKTOP.to_owned()], routes: BTreeMap::new() }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum RouteSettings {
    /// Exactly one of `url` and `url_env` is set.
    Webhook {
        format: WebhookFormat,
        url: Option<String>,
        url_env: Option<String>,
        token_env: Option<String>,
    },
    Command {
        command: Vec<String>,
    },
}

impl RouteSettings {
    /// As the settings name it.
    pub fn kind(&self) -> &'static str {
        let format = match self {
            Self::Webhook { format, .. } => Some(*format),
            Self::Command { .. } => None,
        };
        KINDS.iter().find(|(_, known)| *known == format).map_or("", |(name, _)| name)
    }
}

impl fmt::Debug for RouteSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RouteSettings").field("kind", &self.kind()).finish_non_exhaustive()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WebhookFormat {
    Slack,
    Discord,
    Ntfy,
    Json,
}

impl WebhookFormat {
    /// The URL, if Darn may post to it. Otherwise what is wrong with it, in words that follow its name.
    pub fn check_url(self, text: &str) -> Result<String, &'static str> {
        let url = Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or("is not an http or https URL.")?;
        let nearby = is_loopback(&url) || (self == Self::Ntfy && is_private(&url));
        if url.scheme() == "http" && !nearby {
            return Err("would send notifications over plain http.");
        }
        Ok(url.into())
    }
}

fn is_private(url: &Url) -> bool {
    const SUFFIXES: [&str; 4] = [".local", ".lan", ".internal", ".home.arpa"];
    match url.host() {
        Some(Host::Domain(name)) => !name.contains('.') || SUFFIXES.iter().any(|suffix| name.ends_with(suffix)),
        // The second range is the shared one that mesh VPNs use.
        Some(Host::Ipv4(address)) => address.is_private() || matches!(address.octets(), [100, 64..=127, ..]),
        Some(Host::Ipv6(address)) => address.is_unique_local(),
        None => false,
    }
}

pub fn read(table: &mut Table) -> Result<NotifySettings> {
    let mut routes = BTreeMap::new();
    for (name, field) in table.get("routes", Field::fields)?.unwrap_or_default() {
        if name == NotifySettings::DESKTOP || name.trim().is_empty() {
            return Err(field.error("is not a usable name for a route.", "Choose another. `desktop` is built in."));
        }
        routes.insert(name.to_owned(), field.table(|table| route(&field, table))?);
    }
    let all: Vec<&str> = [NotifySettings::DESKTOP].into_iter().chain(routes.keys().map(String::as_str)).collect();
    let known = |field: &Field| {
        let name = field.word()?;
        if all.contains(&name.as_str()) {
            return Ok(name);
        }
        let hint = format!("Choose from {}, or add a `[notify.routes.NAME]` table.", listed(&all));
        Err(field.error("has an entry that is not a route's name.", &hint))
    };
    let named = table.get("default", |field| field.list(known))?;
    let mut default = Vec::new();
    for name in named.unwrap_or_else(|| all.iter().map(|name| (*name).to_owned()).collect()) {
        if !default.contains(&name) {
            default.push(name);
        }
    }
    Ok(NotifySettings { default, routes })
}

fn route(field: &Field, table: &mut Table) -> Result<RouteSettings> {
    let kind = table.get("kind", |field| values::choice(field, &KINDS))?.ok_or_else(|| {
        field.error("has no `kind`.", &format!("Choose from {}.", listed(&KINDS.map(|(name, _)| name))))
    })?;
    let Some(format) = kind else {
        let command = table.get("command", values::program)?.ok_or_else(|| {
            field.error("has no `command`.", "Add one, as in `command = [\"python3\", \"/opt/notify.py\"]`.")
        })?;
        return Ok(RouteSettings::Command { command });
    };
    let url = table.get("url", |field| {
        let hint =
            "Use the webhook's https address. Plain http is for this machine, and for ntfy on a private network.";
        format.check_url(&field.word()?).map_err(|cause| field.error(cause, hint))
    })?;
    let variable =
        |field: &Field| values::secret_variable(field, "Name the variable that holds it, as in \"MY_HOOK\".");
    let (url_env, token_env) = (table.get("url_env", variable)?, table.get("token_env", variable)?);
    match (&url, &url_env) {
        (Some(_), Some(_)) => Err(field.error("has both `url` and `url_env`.", "Keep only one of the two.")),
        (None, None) => Err(field.error("has no `url`.", "Add one, or name a variable that holds it with `url_env`.")),
        _ => Ok(RouteSettings::Webhook { format, url, url_env, token_env }),
    }
}
