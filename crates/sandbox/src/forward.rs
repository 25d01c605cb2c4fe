//! Makes the ports that a sandboxed program listens on reachable from the machine's loopback.
//!
//! The sandbox connects outwards, to sockets in a folder that it cannot write. So the supervisor never opens a path
//! that sandboxed code chose, and the sandbox gains no way to start a connection to the machine.

use std::{
    collections::{BTreeMap, btree_map::Entry},
    io,
    net::Ipv4Addr,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_model::{
    IoContext, Result,
    launch::{DARN_BIN, Launch, Mount},
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional},
    net::{TcpListener, TcpStream, UnixListener},
    sync::watch,
    time::{sleep, timeout},
};
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::{
    backend::{EXPOSE, INIT_ARG},
    files::{listen, private_dir},
};

pub(crate) const FORWARD_DIR: &str = "/darn/forward";
pub(crate) const PORTS_SOCKET: &str = "ports.sock";
pub(crate) const STREAMS_SOCKET: &str = "streams.sock";
pub(crate) const MOST_PORTS: usize = 64;
const ANSWER_LIMIT: Duration = Duration::from_secs(30);

/// For each port that is listened on inside, the port of 127.0.0.1 that leads to it.
pub type Ports = BTreeMap<u16, u16>;

/// Closes its ports and their connections when it is dropped.
pub struct Forward {
    dir: PathBuf,
    ports: watch::Receiver<Ports>,
    _stop: DropGuard,
}

impl Forward {
    /// Listens in `dir`, which must hold nothing else.
    pub fn open(dir: &Path) -> Result<Self> {
        let dir = private_dir(dir)?;
        let open = |name| listen(&dir, name).or_io("listen in", &dir);
        let (stop, (sender, ports)) = (CancellationToken::new(), watch::channel(Ports::new()));
        let work = follow(open(PORTS_SOCKET)?, Arc::new(open(STREAMS_SOCKET)?), sender, stop.clone());
        spawn_until(&stop, work);
        Ok(Self { dir, ports, _stop: stop.drop_guard() })
    }

    /// Wraps `launch` so that its ports are forwarded. A `Forward` serves one launch.
    pub fn around(&self, mut launch: Launch) -> Launch {
        launch.argv.splice(..0, [DARN_BIN, INIT_ARG, EXPOSE].map(Into::into));
        launch.mounts.push(Mount::read(&self.dir, FORWARD_DIR));
        launch
    }

    pub fn ports(&self) -> watch::Receiver<Ports> {
        self.ports.clone()
    }
}

fn spawn_until(stop: &CancellationToken, work: impl Future<Output: Send> + Send + 'static) {
    tokio::spawn(stop.clone().run_until_cancelled_owned(work));
}

/// Opens a port on the machine for each one that the sandbox reports.
async fn follow(
    reports: UnixListener,
    streams: Arc<UnixListener>,
    ports: watch::Sender<Ports>,
    stop: CancellationToken,
) -> io::Result<()> {
    let (mut inside, _) = reports.accept().await?;
    // A server that restarts keeps its address.
    let mut opened = Ports::new();
    loop {
        let mut now = Ports::new();
        for _ in 0..inside.read_u8().await? {
            let (port, has_room) = (inside.read_u16().await?, opened.len() < MOST_PORTS);
            if let Entry::Vacant(entry) = opened.entry(port)
                && has_room
            {
                let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
                entry.insert(listener.local_addr()?.port());
                spawn_until(&stop, accept(listener, port, streams.clone(), stop.clone()));
            }
            now.extend(opened.get(&port).map(|outer| (port, *outer)));
        }
        ports.send_replace(now);
    }
}

async fn accept(listener: TcpListener, port: u16, streams: Arc<UnixListener>, stop: CancellationToken) {
    loop {
        match listener.accept().await {
            Ok((client, _)) => spawn_until(&stop, pass(client, port, streams.clone())),
            // Out of files, until some connection ends.
            Err(_) => sleep(Duration::from_millis(50)).await,
        }
    }
}

async fn pass(mut client: TcpStream, port: u16, streams: Arc<UnixListener>) -> io::Result<()> {
    let (mut inside, _) = timeout(ANSWER_LIMIT, streams.accept()).await??;
    inside.write_u16(port).await?;
    client.set_nodelay(true)?;
    copy_bidirectional(&mut client, &mut inside).await.map(drop)
}
