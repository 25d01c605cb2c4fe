//! Opens the window, which is a program of its own.

use std::{
    fs::{self, DirBuilder, File},
    os::unix::fs::DirBuilderExt,
    process::Stdio,
    time::{Duration, Instant},
};

use darn_model::{Code, Error, IoContext, Places, Result};
use darn_protocol::{
    Client, RunRef,
    client::sibling_program,
    methods::{RaiseWindow, ShowRun},
};
use serde_json::json;
use tokio::process::Command;

use super::Context;

/// How long to watch a new window for a failure. One that is merely slow goes on opening.
const WATCH: Duration = Duration::from_secs(5);

pub async fn open(cx: &Context, run: Option<RunRef>) -> Result<()> {
    let run = match run {
        Some(run) => Some(cx.call(ShowRun { run }).await?.id),
        None => None,
    };
    let started = raise_or_start(&cx.places, &cx.places, run).await?;
    cx.out.show(&json!({ "window": if started { "started" } else { "raised" } }), |_| {
        "The window is open. `darn --help` lists the commands.".to_owned()
    })
}

/// `shown` is the user's `own` places, or their demo. Returns whether a window had to be started.
pub async fn raise_or_start(own: &Places, shown: &Places, run: Option<RunRef>) -> Result<bool> {
    if raise(shown, run.as_ref()).await {
        return Ok(false);
    }
    let other_route = "The command line does all that the window does: see `darn --help`.";
    if !["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()))
    {
        let message = "There is no display for the window: neither DISPLAY nor WAYLAND_DISPLAY is set.";
        return Err(Error::new(Code::NoWindow, message, format!("Run this on a desktop. {other_route}")));
    }

    let log = shown.supervisor_log().with_file_name("window.log");
    let folder = log.parent().unwrap_or(&shown.data);
    DirBuilder::new().recursive(true).mode(0o700).create(folder).or_io("create", folder)?;
    let program = sibling_program("darn-desktop");
    let mut window = Command::new(&program)
        .args(run.iter().flat_map(|run| ["--run".to_owned(), run.to_string()]))
        .args((own != shown).then_some("--demo"))
        .envs(own.env())
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(File::create(&log).or_io("create", &log)?)
        .process_group(0)
        .spawn()
        .map_err(|cause| {
            let hint = format!("Put darn-desktop beside darn, or on PATH; `scripts/run` builds both. {other_route}");
            Error::new(Code::NoWindow, format!("Could not start {}: {cause}.", program.display()), hint)
        })?;

    let deadline = Instant::now() + WATCH;
    while Instant::now() < deadline && !raise(shown, run.as_ref()).await {
        match window.try_wait().or_io("watch", &program)? {
            None => tokio::time::sleep(Duration::from_millis(50)).await,
            Some(status) if status.success() => break,
            Some(status) => {
                let hint = format!("Read {}. {other_route}", log.display());
                let said = String::from_utf8_lossy(&fs::read(&log).unwrap_or_default()).into_owned();
                let last = said.lines().rfind(|line| !line.trim().is_empty() && !line.starts_with("note:"));
                let message = format!("The window did not open ({status}). {}", last.unwrap_or_default());
                return Err(Error::new(Code::NoWindow, message.trim_end(), hint));
            }
        }
    }
    Ok(true)
}

async fn raise(places: &Places, run: Option<&RunRef>) -> bool {
    match Client::connect_running(places).await {
        Some(client) => client.call(RaiseWindow { run: run.cloned() }).await.unwrap_or(false),
        None => false,
    }
}
