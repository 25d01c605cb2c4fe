//! The desktop's own notifications, over the session bus.

use std::time::Duration;

use darn_model::{Code, Error, Result};
use notify_rust::{Hint, Notification, NotificationHandle, NotificationResponse, Timeout};
use zbus::Connection;

use crate::services::notify::message::{Message, escape_markup};

const NAME: &str = "org.freedesktop.Notifications";
const PATH: &str = "/org/freedesktop/Notifications";
const SERVICE_LIMIT: Duration = Duration::from_secs(10);

/// The program that shows notifications.
pub struct Service {
    pub name: String,
    bus: Connection,
    /// Differs after a restart of the bus or the service, when a notification's number may be another program's.
    instance: String,
    reads_markup: bool,
}

impl Service {
    pub async fn find() -> Result<Self> {
        within_limit(async {
            let bus = Connection::session().await.map_err(|cause| {
                unavailable("Darn is not in a desktop session, so it cannot show notifications.", &cause)
            })?;
            Self::ask(bus).await.map_err(|cause| unavailable("This desktop has no notification service.", &cause))
        })
        .await
    }

    async fn ask(bus: Connection) -> zbus::Result<Self> {
        let about = bus.call_method(Some(NAME), PATH, Some(NAME), "GetServerInformation", &()).await?;
        let (name, ..): (String, String, String, String) = about.body().deserialize()?;
        let owner = about.header().sender().map(ToString::to_string).unwrap_or_default();
        let abilities = bus.call_method(Some(NAME), PATH, Some(NAME), "GetCapabilities", &()).await?;
        let reads_markup = abilities.body().deserialize::<Vec<String>>()?.iter().any(|one| one == "body-markup");
        Ok(Self { name, instance: format!("{}{owner}", bus.server_guid()), bus, reads_markup })
    }
}

async fn within_limit<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let late = |cause| unavailable("The desktop's notification service does not answer.", &cause);
    tokio::time::timeout(SERVICE_LIMIT, work).await.map_err(late)?
}

fn unavailable(message: &str, cause: &dyn std::fmt::Display) -> Error {
    tracing::debug!(%cause, "no desktop notifications");
    let hint = "Runs still work. Start Darn from a desktop that shows notifications, or add a webhook or a command \
        as `[notify.routes.NAME]` in the settings.";
    Error::new(Code::NoNotifications, message, hint)
}

pub struct Shown {
    handle: NotificationHandle,
    /// What `withdraw` takes, in this process or a later one.
    pub receipt: String,
}

pub enum Reaction {
    Clicked,
    Chose(String),
    Closed,
}

impl Shown {
    pub async fn reaction(&self) -> Reaction {
        let mut reaction = Reaction::Closed;
        let on_response = |response: &NotificationResponse| match response {
            NotificationResponse::Default => reaction = Reaction::Clicked,
            NotificationResponse::Action(option) => reaction = Reaction::Chose(option.clone()),
            _ => {}
        };
        self.handle.wait_for_action_async(on_response).await;
        reaction
    }
}

pub async fn show(message: &Message) -> Result<Shown> {
    let service = Service::find().await?;
    let body = if service.reads_markup { escape_markup(&message.body) } else { message.body.clone() };
    let mut notification = Notification::new();
    notification.appname("Darn").icon("darn").summary(&message.title).body(&body);
    notification.hint(Hint::DesktopEntry("darn".to_owned())).action("default", "Open");
    for option in message.options() {
        notification.action(option, &label(option));
    }
    if message.needs_you() {
        // The user may be away, and it is withdrawn once the need is met.
        notification.timeout(Timeout::Never);
    }
    let refused = |cause| unavailable("The desktop's notification service refused the message.", &cause);
    let handle = within_limit(async { notification.show_async().await.map_err(refused) }).await?;
    Ok(Shown { receipt: format!("{} {}", service.instance, handle.id()), handle })
}

/// `allow_once` reads "Allow once".
fn label(option: &str) -> String {
    let mut letters = option.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The service that gave the receipt, if it still runs, and the notification's number.
async fn issuer(receipt: &str) -> Option<(Service, u32)> {
    let (instance, number) = receipt.split_once(' ')?;
    Some((Service::find().await.ok().filter(|service| service.instance == instance)?, number.parse().ok()?))
}

pub async fn may_show(receipt: &str) -> bool {
    issuer(receipt).await.is_some()
}

/// One that has gone already is no matter.
pub async fn withdraw(receipt: &str) {
    if let Some((service, number)) = issuer(receipt).await {
        let close = service.bus.call_method(Some(NAME), PATH, Some(NAME), "CloseNotification", &number);
        let _ = tokio::time::timeout(SERVICE_LIMIT, close).await;
    }
}
