//! The socket: one JSON line for each request, reply and event.

mod connection;

use std::{fs, os::unix::fs::PermissionsExt, path::Path, sync::Arc, time::Duration};

use darn_model::{IoContext, Result};
use darn_protocol::socket;
use tokio::net::UnixListener;

use crate::api::Api;

/// Only the holder of the lock calls this, so a socket that is already there is a dead one.
pub fn bind(path: &Path) -> Result<UnixListener> {
    let _ = fs::remove_file(path);
    let listener = socket::bind(path).or_io("listen on", path)?;
    fs::set_permissions(path, fs::Permissions::from_mode(0o600)).or_io("protect", path)?;
    Ok(listener)
}

pub async fn accept(api: &Arc<Api>, listener: &UnixListener) {
    let own = rustix::process::geteuid().as_raw();
    loop {
        match listener.accept().await {
            Ok((stream, _)) if stream.peer_cred().is_ok_and(|peer| peer.uid() == own) => {
                let (reader, writer) = stream.into_split();
                api.spawn(connection::serve(api.clone(), reader, writer));
            }
            Ok(_) => tracing::warn!("refused a connection from another user"),
            Err(cause) => {
                tracing::warn!(%cause, "could not accept a connection");
                tokio::time::sleep(Duration::from_millis(200)).await;
            }
        }
    }
}
