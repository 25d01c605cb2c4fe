//! Darn's window: a webview, and a thin bridge from it to the supervisor.

mod args;
mod badge;
mod bridge;
mod commands;
mod demo;
mod files;
mod graphics;
mod links;
mod terminal;
mod tray;
mod window;

use std::{process::ExitCode, time::Duration};

use darn_model::{Error, Result, places::Places};
use darn_protocol::{Client, VERSION, methods::RaiseWindow};

use crate::{
    args::{Args, USAGE, Wish},
    bridge::Bridge,
};

fn main() -> ExitCode {
    match args::parse(std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned())) {
        Ok(Wish::Help) => println!("{USAGE}"),
        Ok(Wish::Version) => println!("darn-desktop {VERSION}"),
        Ok(Wish::Open(args)) => {
            if let Err(error) = open(args) {
                eprintln!("darn-desktop: {error}");
                return ExitCode::FAILURE;
            }
        }
        Err(cause) => {
            eprintln!("darn-desktop: {cause}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}

fn open(args: Args) -> Result<()> {
    graphics::restart_if_needed();
    let own = Places::from_env()?;
    let shown = if args.demo { own.demo() } else { own.clone() };
    if tauri::async_runtime::block_on(raise_other_window(&shown, args.run.clone())) {
        return Ok(());
    }
    graphics::require_display()?;
    let storage = window::storage(&own)?;
    let bridge = Bridge::new(own, args);
    tauri::Builder::default()
        .plugin(tauri_plugin_dialog::init())
        .manage(bridge.clone())
        .invoke_handler(tauri::generate_handler![
            commands::attach,
            commands::switch_demo,
            commands::call,
            commands::pick_folder,
            commands::pick_verdict,
            commands::save_file,
            commands::open_link,
            commands::sign_in_agent,
        ])
        .setup(move |app| {
            bridge.show_tray(window::create(app, storage)?);
            Ok(())
        })
        .run(tauri::generate_context!())
        .map_err(Error::internal)
}

async fn raise_other_window(places: &Places, run: Option<String>) -> bool {
    let ask = async { Client::connect_running(places).await?.call(RaiseWindow { run }).await.ok() };
    tokio::time::timeout(Duration::from_secs(10), ask).await == Ok(Some(true))
}
