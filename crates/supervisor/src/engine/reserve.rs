//! Disk space that Darn holds back, so that it can still stop and discard runs when the disk is full.

use std::{
    fs::File,
    io::{self, Seek, Write},
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use rustix::{
    fs::{FallocateFlags, fallocate, statvfs},
    io::Errno,
};
use tokio::sync::Notify;

const SIZE: u64 = 16 << 20;
/// With less than this free, the disk counts as full.
const SLICE: u64 = 1 << 20;
const REFILL_PAUSE: Duration = Duration::from_secs(3);

/// What the room is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Any step, so that a run can say that it has failed. These get half of the reserve, a slice at a time.
    Step,
    /// Stopping or discarding a run. This gets half of what is left, so that there is some for the next.
    Stop,
}

pub struct Reserve {
    folder: PathBuf,
    drawn: Notify,
}

impl Reserve {
    pub fn in_folder(data: &Path) -> Self {
        Self { folder: data.to_owned(), drawn: Notify::new() }
    }

    fn open(&self) -> io::Result<File> {
        File::options().create(true).truncate(false).write(true).open(self.folder.join("reserve"))
    }

    fn free(&self) -> u64 {
        statvfs(&self.folder).map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
    }

    /// Gives a part up if the disk is full. Says whether it did.
    pub fn draw(&self, need: Need) -> bool {
        let shrink = |file: File| {
            let held = file.metadata()?.len();
            let kept = match need {
                Need::Step => held.saturating_sub(SLICE).max(SIZE / 2),
                Need::Stop => held / 2,
            };
            if kept < held { file.set_len(kept).map(|()| true) } else { Ok(false) }
        };
        let has_drawn = self.free() < SLICE && self.open().and_then(shrink).unwrap_or(false);
        if has_drawn {
            self.drawn.notify_one();
        }
        has_drawn
    }

    /// Makes the reserve, and makes it whole again whenever there is room.
    pub async fn keep(self: Arc<Self>) {
        loop {
            let own = self.clone();
            if tokio::task::spawn_blocking(move || own.fill()).await.is_ok_and(|filled| filled.is_ok()) {
                self.drawn.notified().await;
            }
            tokio::time::sleep(REFILL_PAUSE).await;
        }
    }

    fn fill(&self) -> io::Result<()> {
        let mut file = self.open()?;
        let missing = SIZE.saturating_sub(file.seek(io::SeekFrom::End(0))?);
        if missing > 0 && self.free() < missing + SIZE / 2 {
            return Err(io::ErrorKind::StorageFull.into());
        }
        match fallocate(&file, FallocateFlags::empty(), 0, SIZE) {
            // Such a file system may compress, so zeros would hold no room.
            Err(Errno::OPNOTSUPP) => file.write_all(&(0..missing).map(|_| fastrand::u8(..)).collect::<Vec<_>>()),
            result => Ok(result?),
        }
    }
}
