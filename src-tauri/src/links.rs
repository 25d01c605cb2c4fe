//! Opens web links in the user's browser.

use std::{process::Stdio, time::Duration};

use darn_model::{Code, Error, Result};
use tokio::process::Command;
use url::Url;

/// Links come from issues and agents, so no other scheme may reach a handler on the desktop.
pub fn web_link(text: &str) -> Result<Url> {
    Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https")).ok_or_else(|| {
        Error::new(Code::BadLink, "Darn opens only http and https links.", "Copy the link if you trust it.")
    })
}

pub async fn open(text: &str) -> Result<()> {
    let url = web_link(text)?;
    if hand_to_desktop(url.as_str()).await {
        return Ok(());
    }
    Err(Error::new(Code::NoBrowser, format!("No browser opened {url}"), "Set a default browser, or copy the link."))
}

/// Opens an address or an absolute path in the user's own program for it. False if none took it.
pub async fn hand_to_desktop(what: &str) -> bool {
    launch(Command::new("xdg-open").arg(what)).await || launch(Command::new("gio").args(["open", what])).await
}

/// Starts a desktop program that outlives the window. False if it is missing or fails at once.
pub async fn launch(command: &mut Command) -> bool {
    let quiet = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
    let Ok(mut child) = quiet.spawn() else { return false };
    let exit = tokio::spawn(async move { child.wait().await.is_ok_and(|status| status.success()) });
    tokio::time::timeout(Duration::from_secs(2), exit).await.map_or(true, |ended| ended.unwrap_or(false))
}
