//! Stops a sandbox before the disk is full, or when all sandboxes together take too much memory.
//!
//! Each keeper watches its own sandbox from outside. Keepers tell each other their memory by the lengths of empty files
//! in one folder, which works on a full disk too.

use std::{
    fs::{self, File},
    io,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    process::Child,
    time::{Duration, Instant},
};

use darn_model::{Code, Error};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    process::{Pid, PidfdFlags, pidfd_open},
};

use super::limits::{self, CHECK_EVERY, Processes};

/// What stays free on the disk. On one that has less than twice this, half of what was free at the start.
const RESERVE: u64 = 1 << 30;
/// In bytes a second. The disk is looked at again before the rest could be gone at this speed.
const FASTEST_WRITE: f64 = 4e9;
const SHORTEST_WAIT: Duration = Duration::from_millis(5);
/// A keeper that has not reported for this long is gone.
const STALE: Duration = Duration::from_secs(5);

const FOR_DISK: &str = "the disk is nearly full";
const FOR_OTHERS: &str = "all sandboxes together";

/// The error, if `output` ends with a keeper's word that it stopped the sandbox. That says nothing about the program.
pub fn lack_of_room(output: &str) -> Option<Error> {
    let why = output.rsplit_once(limits::STOPPED)?.1.lines().next()?;
    let message = format!("The sandbox was stopped, as {why}");
    if why.starts_with(FOR_DISK) {
        let hint = "Free some disk space, for example with `darn clean` or by discarding the run. Then retry.";
        return Some(Error::new(Code::DiskFull, message, hint).with_darn("clean"));
    }
    let hint = "Retry when fewer runs are working. Or lower `max_parallel`, or raise `memory` under [limits].";
    why.starts_with(FOR_OTHERS).then(|| Error::new(Code::MemoryFull, message, hint))
}

/// Watches the sandbox of `bwrap` until that ends. `folder` is the keepers', on the disk of the workspaces.
///
/// It takes no thread of its own. A killed keeper's second thread could hold the lifeline open after bubblewrap's death.
pub(super) fn watch(bwrap: &Child, folder: PathBuf, memory: Option<u64>) -> io::Result<()> {
    let ended = pidfd_open(Pid::from_child(bwrap), PidfdFlags::empty())?;
    let (start, ceiling) = (free_bytes(&folder), limits::memory_or_default(memory));
    let floor = RESERVE.min(start / 2);
    let (mut free, mut reported) = (start, Instant::now());
    loop {
        let lasts = Duration::from_secs_f64(free.saturating_sub(floor) as f64 / FASTEST_WRITE);
        let wait = Timespec::try_from(lasts.clamp(SHORTEST_WAIT, CHECK_EVERY)).map_err(io::Error::other)?;
        if poll(&mut [PollFd::new(&ended, PollFlags::IN)], Some(&wait)).is_ok_and(|ready| ready > 0) {
            return Ok(());
        }
        free = free_bytes(&folder);
        if free >= floor && reported.elapsed() < CHECK_EVERY {
            continue;
        }
        let Some(processes) = processes_of(bwrap.id()) else { continue };
        // One that is not the cause gets a second chance, in which the other is stopped.
        if free < floor / 2 || (free < floor && processes.written() > (start - free) / 8) {
            limits::stop(&format!("{FOR_DISK}: {} MB are left.", free / 1_000_000));
        }
        if reported.elapsed() >= CHECK_EVERY {
            reported = Instant::now();
            // Alone over the ceiling, it is stopped by its own init.
            let own = processes.memory_over(ceiling / 16);
            if report(&folder, own).is_some_and(|(all, most)| all > ceiling && own >= most && own <= ceiling) {
                let most = ceiling / 1_000_000;
                limits::stop(&format!("{FOR_OTHERS} took over {most} MB of memory, and this one the most."));
            }
        }
    }
}

fn free_bytes(folder: &Path) -> u64 {
    rustix::fs::statvfs(folder).map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// `None` until the sandbox has its own root.
fn processes_of(bwrap: u32) -> Option<Processes> {
    let children = fs::read_to_string(format!("/proc/{bwrap}/task/{bwrap}/children")).ok()?;
    let root = PathBuf::from(format!("/proc/{}/root", children.split_whitespace().next()?));
    let is_own = fs::metadata(root.join("proc")).ok()?.dev() != fs::metadata("/proc").ok()?.dev();
    is_own.then(|| Processes::under(&root))
}

/// Returns the memory of all sandboxes, and of the largest.
fn report(folder: &Path, own: u64) -> Option<(u64, u64)> {
    let mut file = File::options();
    let file = file.create(true).truncate(false).write(true).open(folder.join(std::process::id().to_string())).ok()?;
    file.set_len(own).and_then(|()| file.set_modified(std::time::SystemTime::now())).ok()?;
    let (mut all, mut most) = (0, 0);
    for entry in fs::read_dir(folder).ok()?.flatten() {
        let Ok(about) = entry.metadata() else { continue };
        let is_stale = about.modified().is_ok_and(|time| time.elapsed().is_ok_and(|age| age > STALE));
        if is_stale || !Path::new("/proc").join(entry.file_name()).exists() {
            _ = fs::remove_file(entry.path());
        } else {
            (all, most) = (all + about.len(), most.max(about.len()));
        }
    }
    Some((all, most))
}
