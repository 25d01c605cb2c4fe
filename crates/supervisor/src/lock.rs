//! One supervisor for each data folder.

use std::{
    fs::{DirBuilder, File, TryLockError},
    os::unix::fs::DirBuilderExt,
    time::Duration,
};

use darn_model::{Code, Error, IoContext, Places, Result};

/// Clients hold the lock for an instant to see whether it is free, so one refusal proves nothing.
const ATTEMPTS: u32 = 20;
const PAUSE: Duration = Duration::from_millis(15);

#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    pub async fn acquire(places: &Places) -> Result<Self> {
        DirBuilder::new().recursive(true).mode(0o700).create(&places.data).or_io("create", &places.data)?;
        let path = places.lock();
        let file = File::options().create(true).append(true).open(&path).or_io("open", &path)?;
        for _ in 0..ATTEMPTS {
            match file.try_lock() {
                Ok(()) => return Ok(Self(file)),
                Err(TryLockError::WouldBlock) => tokio::time::sleep(PAUSE).await,
                Err(TryLockError::Error(cause)) => return Err(Error::io("lock", &path, &cause)),
            }
        }
        let message = format!("A supervisor is already running for {}.", places.data.display());
        Err(Error::new(Code::AlreadyRunning, message, "Use it, or stop it with `darn shutdown`."))
    }

    /// `darn shutdown` takes a free lock to mean that the process has gone.
    pub(crate) fn hold_until_exit(self) {
        std::mem::forget(self.0);
    }
}
