//! The ways by which a message reaches the user.

mod command;
pub mod desktop;
mod discord;
mod json;
mod ntfy;
mod slack;
mod webhook;

use std::time::Duration;

use darn_config::{NotifySettings, RouteSettings, WebhookFormat};
use darn_model::{Code, Error, Remedy, Result};
use sha2::{Digest, Sha256};

use self::{desktop::Shown, webhook::Webhook};
use super::message::{Address, Message};
use crate::base::Base;

/// How long a route has to take one message.
const TIME_LIMIT: Duration = Duration::from_secs(15);
const LONGEST_ADDRESS: usize = 200;

enum Transport {
    Desktop,
    Command(command::Program),
    Webhook(Box<Webhook>),
}

impl Transport {
    fn new(cx: &Base, name: &str, settings: &RouteSettings) -> Self {
        match settings {
            RouteSettings::Command { command } => Self::Command(command::Program::new(name, command)),
            RouteSettings::Webhook { format, url, url_env, token_env } => {
                let dialect: &dyn webhook::Dialect = match format {
                    WebhookFormat::Slack => &slack::Slack,
                    WebhookFormat::Discord => &discord::Discord,
                    WebhookFormat::Ntfy => &ntfy::Ntfy,
                    WebhookFormat::Json => &json::Json,
                };
                let access =
                    webhook::Access::read(cx, name, *format, url.as_deref(), url_env.as_deref(), token_env.as_deref());
                Self::Webhook(Box::new(Webhook { name: name.to_owned(), dialect, access }))
            }
        }
    }
}

pub struct Failure {
    pub error: Error,
    pub retry: Retry,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Retry {
    Soon,
    /// The server has said how long to wait.
    After(Duration),
    Never,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, retry: Retry::Soon }
    }
}

pub fn names(settings: &NotifySettings) -> impl Iterator<Item = &str> {
    [NotifySettings::DESKTOP].into_iter().chain(settings.routes.keys().map(String::as_str))
}

/// A route as the settings have it now.
pub struct Route {
    pub name: String,
    pub kind: &'static str,
    transport: Transport,
}

impl Route {
    pub fn open(cx: &Base, name: &str) -> Result<Self> {
        if name == NotifySettings::DESKTOP {
            return Ok(Self { name: name.to_owned(), kind: NotifySettings::DESKTOP, transport: Transport::Desktop });
        }
        let settings = cx.settings()?.notify;
        let Some(route) = settings.routes.get(name) else {
            // A webhook's URL may have been given in place of its name.
            let named = if name.contains('/') { "by that name".to_owned() } else { format!("`{name}`") };
            let known = names(&settings).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
            let file = cx.places.config_file.display();
            let hint = format!("Choose from {known}, or add a `[notify.routes.NAME]` table to {file}.");
            return Err(Error::new(Code::NoRoute, format!("There is no notification route {named}."), hint)
                .with(Remedy::EditSettings));
        };
        Ok(Self { name: name.to_owned(), kind: route.kind(), transport: Transport::new(cx, name, route) })
    }

    /// Refuses a target or thread that the route cannot honour.
    pub fn accepts(&self, address: &Address) -> Result<()> {
        let unusable = |text: &String| text.chars().count() > LONGEST_ADDRESS || text.contains(char::is_control);
        if address.target.iter().chain(&address.thread).any(unusable) {
            let message = format!("A target or thread is one line of at most {LONGEST_ADDRESS} characters.");
            return Err(bad_address(&message, "Give just its name or id."));
        }
        match &self.transport {
            Transport::Desktop if *address != Address::default() => {
                Err(bad_address("The desktop has no targets or threads.", "Leave them out, or name another route."))
            }
            Transport::Desktop | Transport::Command(_) => Ok(()),
            Transport::Webhook(webhook) => webhook.accepts(address),
        }
    }

    /// Whether it works, as far as its probe and its last message show.
    pub async fn health(&self, cx: &Base) -> Result<()> {
        match &self.transport {
            Transport::Desktop => drop(desktop::Service::find().await?),
            Transport::Command(program) => drop(program.find(cx).await?),
            Transport::Webhook(webhook) => _ = webhook.access()?,
        }
        let Some(setup) = self.setup() else { return Ok(()) };
        cx.store.route_error(&self.name, &setup).await?.map_or(Ok(()), Err)
    }

    /// `Some` for a message that stays on the screen.
    pub async fn send(&self, cx: &Base, message: &Message) -> Result<Option<Shown>, Failure> {
        let sent = match &self.transport {
            Transport::Desktop => desktop::show(message).await.map(Some).map_err(Failure::from),
            Transport::Command(program) => program.run(cx, message).await.map(|()| None).map_err(Failure::from),
            Transport::Webhook(webhook) => webhook.post(message).await.map(|()| None),
        };
        let sent = sent.map_err(|failure| Failure { error: cx.masked(failure.error), ..failure });
        let error = sent.as_ref().err().map(|failure| &failure.error);
        if let Some(setup) = self.setup()
            && let Err(error) = cx.store.set_route_error(&self.name, &setup, error).await
        {
            tracing::error!(%error, route = self.name, "the state of a route was not saved");
        }
        sent
    }

    /// A digest of all that decides whether it works. `None` if a probe tells, so that no failure need be remembered.
    fn setup(&self) -> Option<String> {
        let setup = match &self.transport {
            Transport::Desktop => return None,
            Transport::Command(program) => format!("{:?}", program.command),
            Transport::Webhook(webhook) => webhook.setup()?,
        };
        Some(hex::encode(Sha256::digest(format!("{} {setup}", self.kind))))
    }
}

fn bad_address(message: &str, hint: &str) -> Error {
    Error::new(Code::BadNotify, message, hint)
}

/// `cause` completes "The route `name` …".
fn failed(name: &str, cause: &str, hint: &str) -> Error {
    let command = format!("notify test {name}");
    let hint = format!("{hint}, then run `darn {command}`.");
    Error::new(Code::RouteFailed, format!("The route `{name}` {cause}."), hint).with_darn(command)
}
