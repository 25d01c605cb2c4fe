//! Ends a sandbox whose programs fork or allocate without end.
//!
//! An ordinary user has no cgroup to count on, and a limit on address space breaks Node.js and Java. So the sandbox's
//! init looks at its own `/proc`.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::backend::ResourceLimits;

/// Starts the last line of a sandbox that Darn has stopped.
pub(super) const STOPPED: &str = "darn: the sandbox was stopped, as ";
pub(super) const CHECK_EVERY: Duration = Duration::from_millis(250);
const DEFAULT_PROCESSES: u32 = 8192;
/// These are in memory, unless a policy mounts a folder there.
const TEMPORARY: [&str; 3] = ["tmp", "var/tmp", "dev"];
/// The status that a shell reports for a killed program.
const KILLED: i32 = 137;
const TMPFS: rustix::fs::FsWord = 0x0102_1994;
const NICENESS: i32 = 5;
const PAGE: u64 = 4096;

/// Call it in the init, before any program starts.
pub(super) fn enforce(limits: ResourceLimits) -> io::Result<()> {
    // If the machine runs out of memory all the same, the kernel picks a sandbox's program first.
    _ = fs::write("/proc/self/oom_score_adj", "500");
    lower_priority();
    let processes = u64::from(limits.processes.unwrap_or(DEFAULT_PROCESSES));
    let memory = memory_or_default(limits.memory);
    thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(CHECK_EVERY);
            if let Some(excess) = excess(processes, memory) {
                stop(&format!("its programs {excess} under [limits] in config.toml."));
            }
        }
    })?;
    // Between two checks the kernel caps the processes too, unless Darn runs as root.
    if counts_by_namespace() {
        let most = getrlimit(Resource::Nproc).current.unwrap_or(u64::MAX).min(processes + processes / 4 + 1);
        _ = setrlimit(Resource::Nproc, Rlimit { current: Some(most), maximum: Some(most) });
    }
    Ok(())
}

pub(super) fn memory_or_default(memory: Option<u64>) -> u64 {
    let default = || Some(kilobytes(&fs::read_to_string("/proc/meminfo").ok()?, "MemTotal:")? / 4 * 3);
    memory.or_else(default).unwrap_or(u64::MAX)
}

/// Ends this process, and so its sandbox.
pub(super) fn stop(why: &str) -> ! {
    // A full pipe must not keep the sandbox alive.
    _ = rustix::io::ioctl_fionbio(io::stderr(), true);
    _ = io::stderr().write_all(format!("\n{STOPPED}{why}\n").as_bytes());
    std::process::exit(KILLED)
}

/// Lets the user's own programs, and Darn's answers, go ahead of the sandbox's.
fn lower_priority() {
    _ = rustix::process::nice(NICENESS);
    // Where the kernel shares time by session, the session has a niceness too. It must be the sandbox's own.
    let stat = fs::read_to_string("/proc/self/stat").unwrap_or_default();
    if stat.rsplit_once(") ").and_then(|(_, fields)| fields.split(' ').nth(3)) == Some("1") {
        _ = fs::write("/proc/self/autogroup", NICENESS.to_string());
    }
}

/// Before Linux 5.14, the limit on processes counts the user's others too.
fn counts_by_namespace() -> bool {
    let release = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    let mut numbers = release.split('.').map(|part| part.parse::<u32>().unwrap_or(0));
    (numbers.next(), numbers.next()) >= (Some(5), Some(14))
}

fn excess(processes: u64, memory: u64) -> Option<String> {
    let all = Processes::under(Path::new("/"));
    if all.folders.len() as u64 > processes || all.sizes().map(|(threads, _)| threads).sum::<u64>() > processes {
        return Some(format!("came to over {processes} processes and threads. If they need more, raise `processes`"));
    }
    (all.memory_over(memory) > memory)
        .then(|| format!("took over {} MB of memory. If they need more, raise `memory`", memory / 1_000_000))
}

/// The processes of one sandbox.
pub(super) struct Processes {
    root: PathBuf,
    folders: Vec<PathBuf>,
}

impl Processes {
    /// `root` leads to the sandbox's root folder.
    pub fn under(root: &Path) -> Self {
        let is_process = |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes().iter().all(u8::is_ascii_digit);
        let entries = fs::read_dir(root.join("proc")).into_iter().flatten().flatten();
        Self { root: root.to_owned(), folders: entries.filter(is_process).map(|entry| entry.path()).collect() }
    }

    fn sizes(&self) -> impl Iterator<Item = (u64, u64)> {
        self.folders.iter().filter_map(|folder| threads_and_bytes(folder))
    }

    /// In bytes. Up to `enough` it is a quick figure, which counts shared pages once for each process, and mapped
    /// files too.
    pub fn memory_over(&self, enough: u64) -> u64 {
        let in_memory = |folder: &PathBuf| rustix::fs::statfs(folder).is_ok_and(|found| found.f_type == TMPFS);
        let disks = TEMPORARY.iter().map(|folder| self.root.join(folder)).filter(in_memory);
        let disks = disks.filter_map(|folder| rustix::fs::statvfs(folder).ok());
        let files: u64 = disks.map(|disk| disk.f_blocks.saturating_sub(disk.f_bfree) * disk.f_frsize).sum();
        let quick = files + self.sizes().map(|(_, bytes)| bytes).sum::<u64>();
        let exact = |folder: &PathBuf| own_bytes(folder).or_else(|| Some(threads_and_bytes(folder)?.1));
        if quick <= enough { quick } else { files + self.folders.iter().filter_map(exact).sum::<u64>() }
    }

    /// The bytes that they, and their ended children, have written anywhere.
    pub fn written(&self) -> u64 {
        let of = |folder: &PathBuf| number(&fs::read_to_string(folder.join("io")).ok()?, "wchar:");
        self.folders.iter().filter_map(of).sum()
    }
}

fn threads_and_bytes(process: &Path) -> Option<(u64, u64)> {
    let stat = fs::read(process.join("stat")).ok()?;
    let after_name = str::from_utf8(stat.rsplit(|byte| *byte == b')').next()?).ok()?;
    let field = |number: usize| after_name.split_whitespace().nth(number - 3)?.parse::<u64>().ok();
    Some((field(20)?, field(24)? * PAGE))
}

fn own_bytes(process: &Path) -> Option<u64> {
    let totals = fs::read_to_string(process.join("smaps_rollup")).ok()?;
    Some(kilobytes(&totals, "Pss_Anon:")? + kilobytes(&totals, "Pss_Shmem:")?)
}

/// In bytes.
fn kilobytes(table: &str, name: &str) -> Option<u64> {
    Some(number(table, name)? * 1024)
}

fn number(table: &str, name: &str) -> Option<u64> {
    table.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
