//! The `[notify]` tables. A webhook's URL is a secret, so no message quotes one.

use std::{collections::BTreeMap, fmt};

use darn_model::Result;
use url::{Host, Url};

use crate::schema::{Choice, labels, names, tables};
use crate::table::{Field, Table, listed};
use crate::{hosts::is_loopback, values, variables::secret_variable};

const COMMAND: &str = "command";
const VARIABLE_HINT: &str = "Name the variable that holds it, as in \"MY_HOOK\".";

tables! {
    pub struct NotifyTable {
        /// The routes of a run that names none with `--notify`. `[]` sends nothing.
        #[setting(Words, values::words, unset = "`desktop` and every route")]
        default: Option<Vec<String>>,
        /// The route `desktop` is built in, and each table adds one. `darn notify test NAME` tries it.
        #[setting(Entries([RouteTable::settings(), WebhookTable::settings(), CommandTable::settings()].concat()),
            |routes: &Field| routes.entries(route), label = "a route", about = "Name")]
        routes: BTreeMap<String, RouteSettings> = {},
    }

    pub struct RouteTable {
        /// A [webhook's format](notifications.md), or `command` for a program of yours.
        #[setting(Choice(labels(&kinds())), values::one_of(&kinds()), label = "Kind", unset = "Choose one")]
        kind: Option<Option<WebhookFormat>>,
    }

    pub struct WebhookTable {
        /// The name of the supervisor's variable that holds the webhook's URL. A webhook needs this or `url`.
        #[setting(Text, secret_variable(VARIABLE_HINT), label = "Variable that holds the URL", unset = "None",
            not_with = &[("kind", COMMAND)])]
        url_env: Option<String>,
        /// The webhook, which is a secret: no message repeats it. It must be https, except on loopback, and for ntfy at
        /// a private address, a name with no dot, or one under `.local`, `.lan`, `.internal` or `.home.arpa`.
        #[setting(Hidden, Field::word, label = "Or the URL itself, which is saved in the file",
            only_with = &[("url_env", "")], not_with = &[("kind", COMMAND)])]
        url: Option<String>,
        #[setting(Text, secret_variable(VARIABLE_HINT), label = "Variable that holds a bearer token", unset = "None",
            not_with = &[("kind", COMMAND)])]
        token_env: Option<String>,
    }

    pub struct CommandTable {
        /// For the kind `command`: the program and its arguments.
        #[setting(Lines, values::program, label = values::PROGRAM_LABEL, only_with = &[("kind", COMMAND)])]
        command: Option<Vec<String>>,
    }
}

/// A kind of route is a webhook's format, or none for a command.
fn kinds() -> Vec<Choice<Option<WebhookFormat>>> {
    use WebhookFormat::{Discord, Json, Ntfy, Slack};
    let webhooks = [(Slack, "Slack"), (Discord, "Discord"), (Ntfy, "ntfy"), (Json, "Webhook, plain JSON")];
    let webhooks = webhooks.map(|(format, label)| (format.into(), label, Some(format)));
    [&webhooks[..], &[(COMMAND, "A command of yours", None)]].concat()
}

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
        match self {
            Self::Webhook { format, .. } => format.into(),
            Self::Command { .. } => COMMAND,
        }
    }
}

impl fmt::Debug for RouteSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RouteSettings").field("kind", &self.kind()).finish_non_exhaustive()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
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

pub fn read(field: &Field) -> Result<NotifySettings> {
    let NotifyTable { default: named, routes } = field.table(NotifyTable::read)?;
    let all: Vec<String> = [NotifySettings::DESKTOP.to_owned()].into_iter().chain(routes.keys().cloned()).collect();
    let check = |entry: &Field| {
        let hint = format!("Choose from {}, or add a `[notify.routes.NAME]` table.", listed(&all));
        let is_route = all.contains(&entry.word()?);
        if is_route { Ok(()) } else { Err(entry.error("has an entry that is not a route's name.", &hint)) }
    };
    if let Some(default) = field.child("default") {
        default.list(check)?;
    }
    Ok(NotifySettings { default: values::without_repeats(named.unwrap_or(all)), routes })
}

fn route(name: &str, field: &Field) -> Result<RouteSettings> {
    if name == NotifySettings::DESKTOP || name.trim().is_empty() {
        return Err(field.error("is not a usable name for a route.", "Choose another. `desktop` is built in."));
    }
    field.table(|table| match RouteTable::read(table)?.kind {
        Some(Some(format)) => webhook(format, field, table),
        Some(None) => {
            let hint = "Add one, as in `command = [\"python3\", \"/opt/notify.py\"]`.";
            let command = CommandTable::read(table)?.command.ok_or_else(|| field.error("has no `command`.", hint))?;
            Ok(RouteSettings::Command { command })
        }
        None => Err(field.error("has no `kind`.", &format!("Choose from {}.", names(&kinds())))),
    })
}

fn webhook(format: WebhookFormat, field: &Field, table: &mut Table) -> Result<RouteSettings> {
    let WebhookTable { url_env, url, token_env } = WebhookTable::read(table)?;
    let hint = "Use the webhook's https address. Plain http is for this machine, and for ntfy on a private network.";
    let check = |(text, url): (String, Field)| format.check_url(&text).map_err(|cause| url.error(cause, hint));
    let url = url.zip(field.child("url")).map(check).transpose()?;
    match (&url, &url_env) {
        (Some(_), Some(_)) => Err(field.error("has both `url` and `url_env`.", "Keep only one of the two.")),
        (None, None) => Err(field.error("has no `url`.", "Add one, or name a variable that holds it with `url_env`.")),
        _ => Ok(RouteSettings::Webhook { format, url, url_env, token_env }),
    }
}
