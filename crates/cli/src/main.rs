//! `darn`: the command line, and the supervisor that it talks to.

mod args;
mod commands;
mod input;
mod output;
mod render;
mod style;
mod systemd;
mod tty;
mod verdict;

use std::{ffi::OsString, process::ExitCode};

use clap::error::ErrorKind;
use darn_model::{Code, Error, Result};
use serde_json::json;
use tokio::runtime::Builder;

use crate::{
    args::{Command, Line},
    output::Out,
};

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    let argv: Vec<OsString> = std::env::args_os().collect();
    // These two run inside a sandbox, with no settings and no supervisor.
    match argv.get(1).and_then(|word| word.to_str()) {
        Some(darn_sandbox::INIT_ARG) => return darn_sandbox::init_main(argv[2..].to_vec()),
        Some("demo-agent") => return darn_demo::tour::agent_main(),
        _ => {}
    }
    darn_protocol::client::this_is_darn();
    // Known before the rest is parsed, so that a usage error is JSON too.
    let out = Out { json: argv.iter().skip(1).take_while(|word| *word != "--").any(|word| word == "--json") };
    if !out.json {
        style::enable();
    }
    let result = match Line::parse(argv) {
        Ok(line) => run(line, out),
        Err(usage) => explain(&usage, out),
    };
    match result {
        Ok(status) => status,
        Err(error) if error.is(Code::ClosedPipe) => ExitCode::SUCCESS,
        Err(error) => {
            out.error(&error);
            if error.is(Code::Usage) { WRONG_USAGE.into() } else { ExitCode::FAILURE }
        }
    }
}

fn run(line: Line, out: Out) -> Result<ExitCode> {
    let runtime = match line.command {
        Command::Serve { .. } => {
            darn_supervisor::limit_allocator();
            darn_supervisor::runtime().build()
        }
        _ => Builder::new_current_thread().enable_all().build(),
    };
    let runtime = runtime.map_err(Error::internal)?;
    let result = runtime.block_on(commands::run(line, out));
    // A blocking call that is stuck must not keep the process alive.
    runtime.shutdown_timeout(std::time::Duration::from_secs(1));
    result
}

/// Prints help, the version, or what is wrong with the arguments.
fn explain(usage: &clap::Error, out: Out) -> Result<ExitCode> {
    // The likely slip with a token is to give it as an argument, which clap would quote back.
    let text = darn_model::mask::Masker::default().mask(&usage.render().to_string()).into_owned();
    match usage.kind() {
        // Help holds no outside text.
        ErrorKind::DisplayHelp if style::is_on() => output::bytes(usage.render().ansi().to_string().as_bytes())?,
        ErrorKind::DisplayHelp => out.show(&json!({ "help": text }), |_| text.clone())?,
        ErrorKind::DisplayVersion => out.show(&json!({ "version": darn_protocol::VERSION }), |_| text.clone())?,
        _ if out.json => {
            let (message, hint) = text
                .strip_prefix("error: ")
                .and_then(|text| text.split_once("\n\n"))
                .unwrap_or(("A command is missing.", &text));
            return Err(Error::new(Code::Usage, render::one_line(message), render::one_line(hint)));
        }
        _ => {
            output::to_stderr(&text);
            return Ok(WRONG_USAGE.into());
        }
    }
    Ok(ExitCode::SUCCESS)
}
