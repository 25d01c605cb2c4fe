//! The demo: a stand-in for GitHub, a sample project and an agent that plays its fixes.

pub mod forge;
pub mod tour;

use tokio_util::sync::{CancellationToken, DropGuard};

/// Serves until `stop` is cancelled, which dropping the result does.
pub fn spawn_server(listener: tokio::net::TcpListener, router: axum::Router, stop: CancellationToken) -> DropGuard {
    tokio::spawn(axum::serve(listener, router).with_graceful_shutdown(stop.clone().cancelled_owned()).into_future());
    stop.drop_guard()
}
