//! The far end of a link: the supervisor's API on standard input and output.

use std::process::ExitCode;

use darn_model::{Code, Error, Places, Result};
use darn_protocol::{Client, Greeting, VERSION, socket};
use tokio::{
    io::{self, AsyncWriteExt},
    net::UnixStream,
};

use super::Context;
use crate::output;

pub async fn stdio(cx: &Context) -> Result<ExitCode> {
    let opened = open(&cx.places).await;
    let (supervisor, error) = match &opened {
        Ok((_, version)) => (version.clone(), None),
        // With neither, the supervisor was just stopping, and the other side tries again.
        Err(error) => (None, Some(error.clone()).filter(|error| !error.is(Code::Disconnected))),
    };
    // A shell's banner may lack its last line break.
    output::bytes(b"\n")?;
    output::json_line(&Greeting { darn_stdio: VERSION.to_owned(), supervisor, error })?;
    let Ok((stream, _)) = opened else { return Ok(ExitCode::FAILURE) };
    let ((mut replies, mut requests), mut out) = (stream.into_split(), io::stdout());
    // When the input ends, the calls that are under way are still answered.
    tokio::spawn(async move { io::copy(&mut io::stdin(), &mut requests).await });
    let copied = io::copy(&mut replies, &mut out).await;
    Ok(if copied.is_ok() && out.flush().await.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The supervisor that this may start has a session of its own, and so outlives the link.
async fn open(places: &Places) -> Result<(UnixStream, Option<String>)> {
    let version = Client::connect(places).await?.version().await?;
    let stopped = |_| Error::new(Code::Disconnected, "The supervisor has stopped.", "Try again.");
    Ok((socket::connect(&places.socket()).await.map_err(stopped)?, version))
}
