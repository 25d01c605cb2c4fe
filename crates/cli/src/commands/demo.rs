//! The offline tour, and the GitHub stand-in by itself.

use std::fs;

use darn_demo::{forge::Forge, tour};
use darn_model::{Code, Error, IoContext, Places, Result};
use darn_protocol::{Client, methods::GetStatus};
use serde_json::json;
use tokio::signal::unix::{SignalKind, signal};

use super::{Context, machine, window};
use crate::{args::Demo, output, render};

pub async fn tour(cx: &Context, args: Demo) -> Result<()> {
    let demo = cx.places.demo();
    if args.reset {
        reset(&demo).await?;
    }
    tour::prepare(&demo)?;
    let status = Client::connect(&demo).await?.call(GetStatus {}).await?;
    if !args.no_window {
        window::raise_or_start(&cx.places, &demo, None).await?;
    }
    cx.out.show(&status, |status| render::machine::demo(status, tour::REPO))
}

async fn reset(demo: &Places) -> Result<()> {
    let folder = &demo.data;
    // Any DARN_HOME with a file named like the marker counts as a demo, and may hold much else.
    if !folder.ends_with("demo") {
        let message = format!("{} is not a folder that `darn demo` made, so it was not deleted.", folder.display());
        return Err(Error::new(
            Code::NotDemo,
            message,
            "Unset DARN_HOME and try again, or delete the folder yourself.",
        ));
    }
    machine::stop(demo).await?;
    darn_sandbox::remove_tree(folder)
}

pub async fn forge_only() -> Result<()> {
    let listen = |kind| signal(kind).map_err(Error::internal);
    let (mut interrupt, mut terminate) = (listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?);
    let folder =
        tempfile::Builder::new().prefix("darn-forge-").tempdir().or_io("create a folder in", std::env::temp_dir())?;
    let scratch = folder.path().join("scratch");
    fs::create_dir(&scratch).or_io("create", &scratch)?;
    let forge = Forge::start(&folder.path().join("forge"), 0).await?;
    tour::seed(&forge, &scratch).await?;
    output::json_line(&json!({
        "host": forge.host(),
        "api_url": forge.api_url(),
        "repo": tour::REPO,
        "clone_url": forge.clone_url(tour::REPO),
        "token": forge.token(),
        "reviewer_token": forge.reviewer_token(),
    }))?;
    tokio::select! {
        _ = interrupt.recv() => Ok(()),
        _ = terminate.recv() => Ok(()),
    }
}
