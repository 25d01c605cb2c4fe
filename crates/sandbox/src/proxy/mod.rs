//! A sandbox's only way out: an HTTP proxy that checks hosts, and a route to the model that adds the key.

mod forward;
mod gate;
mod hello;
mod model;

use std::{
    collections::BTreeSet,
    convert::Infallible,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::{IoContext, Result, launch::ModelRoute};
use http::{HeaderMap, Request, StatusCode, header};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;
use tokio::{
    net::{UnixListener, UnixStream},
    sync::{OwnedSemaphorePermit, Semaphore, mpsc},
};
use tokio_util::sync::{CancellationToken, DropGuard};

use self::{forward::Forwarder, gate::Gate, model::Model};
use crate::{
    Host,
    files::{listen, private_dir},
    paths::{entries, name},
    remove_tree,
};

pub(crate) const PROXY_PORT: u16 = 3128;
/// The port of [`darn_model::launch::MODEL_URL`].
const MODEL_PORT: u16 = 3129;
/// A sandbox cannot listen on a lower one.
const FIRST_USER_PORT: u16 = 1024;
/// For each socket; further ones wait. Keeps one sandbox from using up the supervisor's open files.
const MAX_CONNECTIONS: usize = 128;
const CONNECT_LIMIT: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Access {
    /// Any public host. One on a private network must be a registry, a mirror, or named to [`Proxy::allow`].
    /// [`Proxy::used_hosts`] says which were used.
    Record,
    /// Only these, each a `host:port`, or a `host` on ports 80 and 443.
    Allow(Vec<String>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rules {
    pub access: Access,
    /// Each `host` or `host:port` here is allowed, even at a loopback or link-local address. A loopback
    /// `host:port` is also that port of the sandbox's own loopback, for which tools bypass a proxy.
    pub allow_local: Vec<String>,
    pub model: Option<ModelRoute>,
}

/// Stops when it is dropped, and closes its connections.
pub struct Proxy {
    dir: PathBuf,
    gate: Arc<Gate>,
    _stop: DropGuard,
}

impl Proxy {
    /// Listens in `dir`, which must hold nothing else: sandboxes see all of it. The receiver gets each refused host
    /// once.
    pub async fn start(dir: &Path, host: &Host, rules: Rules) -> Result<(Self, mpsc::Receiver<String>)> {
        let model = Arc::new(rules.model.map(|route| Model::new(&route, host)).transpose()?);
        let (gate, refused) = Gate::new(rules.access, &rules.allow_local, &host.registries());
        let gate = Arc::new(gate);
        let forwarder = Arc::new(Forwarder { gate: gate.clone(), upstream: host.upstream.clone() });

        let dir = private_dir(dir)?;
        for stale in entries(&dir).iter().filter(|file| socket_port(file).is_some()) {
            remove_tree(stale)?;
        }
        let open = |port: u16| listen(&dir, &format!("{port}.sock")).or_io("listen in", &dir);
        let stop = CancellationToken::new();
        let guard = stop.clone().drop_guard();
        let mut ports = BTreeSet::from([PROXY_PORT, MODEL_PORT]);
        for target in gate.loopback_targets().filter(|it| it.port >= FIRST_USER_PORT && ports.insert(it.port)) {
            let forwarder = forwarder.clone();
            accept(open(target.port)?, &stop, move |stream, connection| {
                connection.spawn(forwarder.clone().pass(stream, target.clone()));
            });
        }
        serve(open(PROXY_PORT)?, &stop, move |request, connection| forwarder.clone().handle(request, connection));
        serve(open(MODEL_PORT)?, &stop, move |request, _| {
            let model = model.clone();
            async move {
                let missing = || Refusal(StatusCode::FORBIDDEN, "This sandbox has no route to a model.".to_owned());
                Option::as_ref(&model).ok_or_else(missing)?.handle(request).await
            }
        });
        Ok((Self { dir, gate, _stop: guard }, refused))
    }

    /// The value for [`crate::Network::Proxy`].
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Each `host:port` that was reached, sorted. The model's is not among them.
    pub fn used_hosts(&self) -> Vec<String> {
        self.gate.used_hosts()
    }

    /// Allows one more host from now on. Local addresses still need [`Rules::allow_local`].
    pub fn allow(&self, host: &str) {
        self.gate.allow(host);
    }
}

/// The loopback port, inside a sandbox, that one of a proxy's sockets stands for.
pub(crate) fn socket_port(socket: &Path) -> Option<u16> {
    name(socket).strip_suffix(".sock")?.parse().ok()
}

type Response = http::Response<reqwest::Body>;

/// An answer from the proxy itself.
struct Refusal(StatusCode, String);

impl Refusal {
    fn unreachable(what: &str, cause: &dyn std::error::Error) -> Self {
        let root = std::iter::successors(Some(cause), |cause| cause.source()).last().unwrap_or(cause);
        Self(StatusCode::BAD_GATEWAY, format!("Could not reach {what}: {root}."))
    }

    fn into_response(self) -> Response {
        let mut response = Response::new(format!("Darn: {}\n", self.1).into());
        *response.status_mut() = self.0;
        response
    }
}

/// One of the sandbox's connections. It counts against the limit until all its tasks have ended.
#[derive(Clone)]
struct Connection {
    stop: CancellationToken,
    _slot: Arc<OwnedSemaphorePermit>,
}

impl Connection {
    fn spawn(&self, task: impl Future + Send + 'static) {
        let connection = self.clone();
        tokio::spawn(async move {
            connection.stop.run_until_cancelled(task).await;
            drop(connection);
        });
    }
}

fn serve<H, F>(listener: UnixListener, stop: &CancellationToken, handle: H)
where
    H: Fn(Request<Incoming>, Connection) -> F + Clone + Send + Sync + 'static,
    F: Future<Output = Result<Response, Refusal>> + Send + 'static,
{
    accept(listener, stop, move |stream, connection| {
        let (handle, own) = (handle.clone(), connection.clone());
        let service = service_fn(move |request| {
            let answer = handle(request, own.clone());
            async move { Ok::<_, Infallible>(answer.await.unwrap_or_else(Refusal::into_response)) }
        });
        connection.spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service).with_upgrades());
    });
}

fn accept(listener: UnixListener, stop: &CancellationToken, start: impl Fn(UnixStream, Connection) + Send + 'static) {
    let slots = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    let stop = stop.clone();
    tokio::spawn(stop.clone().run_until_cancelled_owned(async move {
        while let Ok(slot) = slots.clone().acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                // Out of files, until some connection ends.
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            start(stream, Connection { stop: stop.clone(), _slot: Arc::new(slot) });
        }
    }));
}

/// Removes the headers that concern only one connection.
fn strip_hop_headers(headers: &mut HeaderMap) {
    let listed = headers.get_all(header::CONNECTION).iter().filter_map(|value| value.to_str().ok());
    let listed: Vec<_> = listed.flat_map(|names| names.split(',')).map(|name| name.trim().to_owned()).collect();
    let fixed =
        ["connection", "keep-alive", "proxy-authorization", "proxy-connection", "te", "transfer-encoding", "upgrade"];
    for name in listed.iter().map(String::as_str).chain(fixed) {
        headers.remove(name);
    }
}
