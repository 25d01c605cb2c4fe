//! The supervisor as a systemd user service.

use std::fs;

use darn_model::{Code, Error, IoContext, Places, Result};
use darn_protocol::{Client, client::service_marker};
use serde_json::json;

use super::{Context, machine};
use crate::{
    args::Service,
    render::machines as render,
    systemd::{self, ServiceStatus, Unit},
};

pub async fn service(cx: &Context, command: Service) -> Result<()> {
    let words: &[_] = match command {
        Service::Install { print: true } => &["service", "install", "--print"],
        Service::Install { print: false } => &["service", "install"],
        Service::Status => &["service", "status"],
        Service::Uninstall => &["service", "uninstall"],
    };
    let printed = match cx.ssh().await? {
        Some(ssh) => ssh.run(words).await?,
        None => {
            let unit = Unit::of(&cx.places)?;
            match command {
                Service::Install { print: true } => json!({ "text": unit.text()? }),
                Service::Install { print: false } => json!(install(&unit, &cx.places).await?),
                Service::Status => json!(unit.status().await),
                Service::Uninstall => json!(uninstall(&unit, &cx.places).await?),
            }
        }
    };
    match printed["text"].as_str() {
        Some(text) => cx.out.show(&printed, |_| text.to_owned()),
        None => cx.out.show(&serde_json::from_value(printed).map_err(Error::internal)?, render::service),
    }
}

async fn install(unit: &Unit, places: &Places) -> Result<ServiceStatus> {
    let text = unit.text()?;
    // Nothing is written or stopped where there is no systemd to take over.
    systemd::control(&["show", "--property=Version"]).await?;
    unit.write(&text)?;
    systemd::control(&["daemon-reload"]).await?;
    systemd::control(&["enable", &unit.name]).await?;
    systemd::linger().await;
    // From here on, a client that finds no supervisor starts the service's.
    fs::write(service_marker(places), &unit.name).or_io("write", service_marker(places))?;
    machine::stop(places).await?;
    systemd::control(&["start", &unit.name]).await?;
    Client::connect(places).await?;
    let status = unit.status().await;
    if !status.active {
        let hint = format!("Read `journalctl --user --unit {}` and {}.", unit.name, places.supervisor_log().display());
        let message = "The service is installed, but did not stay up. The supervisor was started without it.";
        return Err(Error::new(Code::ServiceFailed, message, hint));
    }
    Ok(status)
}

async fn uninstall(unit: &Unit, places: &Places) -> Result<ServiceStatus> {
    let _ = fs::remove_file(service_marker(places));
    if unit.is_installed() {
        systemd::control(&["disable", "--now", &unit.name]).await?;
        fs::remove_file(&unit.file).or_io("remove", &unit.file)?;
        systemd::control(&["daemon-reload"]).await?;
    }
    Ok(unit.status().await)
}
