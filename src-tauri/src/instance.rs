//! One window for each data folder. A later start hands its arguments to the first, and ends.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::Path,
    time::Duration,
};

use darn_model::{Code, Error, IoContext, Result};
use darn_protocol::socket;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{UnixListener, UnixStream},
    time::{Instant, sleep, timeout, timeout_at},
};

use crate::args::Args;

/// How long the first window may take to open and answer.
const PATIENCE: Duration = Duration::from_secs(60);
const LONGEST_MESSAGE: u64 = 16 << 10;

/// The claim to be the window.
pub struct Instance {
    listener: UnixListener,
    _lock: File,
}

impl Instance {
    /// `None` once another window has taken `args`. Only the user can enter `folder`.
    pub async fn claim(folder: &Path, args: &Args) -> Result<Option<Self>> {
        let (path, address) = (folder.join("instance.lock"), folder.join("instance.sock"));
        let (lock, deadline) = (File::create(&path).or_io("create", &path)?, Instant::now() + PATIENCE);
        // The holder may be about to listen, or about to end.
        while Instant::now() < deadline {
            match lock.try_lock() {
                Ok(()) => {
                    _ = fs::remove_file(&address);
                    return Ok(Some(Self {
                        listener: socket::bind(&address).or_io("listen on", &address)?,
                        _lock: lock,
                    }));
                }
                Err(TryLockError::Error(cause)) => return Err(cause).or_io("lock", &path),
                Err(TryLockError::WouldBlock) => match timeout_at(deadline, hand_over(&address, args)).await {
                    Ok(Ok(())) => return Ok(None),
                    _ => sleep(Duration::from_millis(100)).await,
                },
            }
        }
        Err(Error::new(
            Code::NoWindow,
            "Darn's window is open, and does not answer.",
            "Close it, and start Darn again.",
        ))
    }

    /// Gives `open` the arguments of each later start.
    pub async fn serve(self, open: impl Fn(Args)) {
        while let Ok((stream, _)) = self.listener.accept().await {
            if let Ok(Ok(args)) = timeout(Duration::from_secs(5), receive(stream)).await {
                open(args);
            }
        }
    }
}

async fn hand_over(address: &Path, args: &Args) -> io::Result<()> {
    let mut stream = socket::connect(address).await?;
    stream.write_all(&serde_json::to_vec(args)?).await?;
    stream.shutdown().await?;
    stream.read_u8().await.map(drop)
}

async fn receive(mut stream: UnixStream) -> io::Result<Args> {
    let mut bytes = Vec::new();
    (&mut stream).take(LONGEST_MESSAGE).read_to_end(&mut bytes).await?;
    let args = serde_json::from_slice(&bytes)?;
    stream.write_u8(0).await.map(|()| args)
}
