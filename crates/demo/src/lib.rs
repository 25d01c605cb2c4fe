//! The stand-ins for GitHub and a skill registry, the scripted model and the sample project.

pub mod forge;
pub mod model;
pub mod registry;
pub mod tour;

use tokio_util::sync::{CancellationToken, DropGuard};

/// Serves until `stop` is cancelled, which dropping the result does.
fn spawn_server(listener: tokio::net::TcpListener, router: axum::Router, stop: CancellationToken) -> DropGuard {
    tokio::spawn(axum::serve(listener, router).with_graceful_shutdown(stop.clone().cancelled_owned()).into_future());
    stop.drop_guard()
}
