//! Darn's window: a webview, and a thin bridge from it to the supervisor.

mod args;
mod badge;
mod bridge;
mod cli;
mod commands;
mod files;
mod frame;
mod graphics;
mod instance;
mod links;
mod scheme;
mod size;
mod terminal;
mod tray;
mod window;

use std::{process::ExitCode, time::Duration};

use darn_model::{Error, Places, Result};
use darn_protocol::{Client, VERSION, methods::RaiseWindow};

use crate::{
    args::{Args, Invocation, USAGE},
    bridge::Bridge,
    frame::{Frame, PullReading},
    instance::Instance,
    size::SizeFile,
};

fn main() -> ExitCode {
    match args::parse(std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into_owned())) {
        Ok(Invocation::Help) => println!("{USAGE}"),
        Ok(Invocation::Version) => println!("darn-desktop {VERSION}"),
        Ok(Invocation::Open(args)) => {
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
    graphics::choose_renderer();
    let own = Places::from_env()?;
    let shown = if args.demo { own.demo() } else { own.clone() };
    if args.link.is_none() && tauri::async_runtime::block_on(raise_other_window(&shown, args.run.clone())) {
        return Ok(());
    }
    graphics::require_display()?;
    let storage = window::storage(&own)?;
    let Some(instance) = tauri::async_runtime::block_on(Instance::claim(&storage, &args))? else { return Ok(()) };
    let (frame, size) = (Frame::default(), SizeFile::within(&storage));
    if args.link.is_some() {
        frame.tell(PullReading::Started(Args { run: None, ..args.clone() }));
    }
    let (bridge, first_size) = (Bridge::new(own.clone(), args), size.read());
    bridge.warm_up();
    tauri::Builder::default()
        .plugin(tauri_plugin_dialog::init())
        .manage(bridge.clone())
        .manage(frame.clone())
        .manage(size)
        .manage(own)
        .invoke_handler(tauri::generate_handler![
            commands::attach,
            commands::switch_demo,
            commands::recover,
            commands::call,
            commands::pick_folder,
            commands::pick_verdict,
            commands::save_file,
            commands::save_patch,
            commands::open_link,
            commands::sign_in_agent,
            commands::listen_to_frame,
            commands::hold_close,
            commands::quit,
            commands::keep_size,
            commands::set_zoom,
            commands::take_links,
            commands::open_settings_file,
        ])
        .setup(move |app| {
            let window = window::create(app, storage, first_size)?;
            frame.watch(&window);
            bridge.show_tray(window.clone());
            tauri::async_runtime::spawn(instance.serve(move |args| {
                window::raise(&window);
                frame.tell(PullReading::Started(args));
            }));
            Ok(())
        })
        .run(tauri::generate_context!())
        .map_err(Error::internal)
}

async fn raise_other_window(places: &Places, run: Option<String>) -> bool {
    let ask =
        async { Client::connect_running(places).await?.call(RaiseWindow { run: run.map(Into::into) }).await.ok() };
    tokio::time::timeout(Duration::from_secs(10), ask).await == Ok(Some(true))
}
