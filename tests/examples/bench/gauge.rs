//! Taking and printing figures. Times are in milliseconds, and memory in megabytes.

use std::{
    fs,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant, SystemTime},
};

use darn_tests::{descendants, read, until};

pub fn row(work: &str, target: &str, darn: String, baseline: String) {
    println!("| {work} | {target} | {darn} | {baseline} |");
}

/// As in `5,000`.
pub fn count(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", count(number / 1000), number % 1000) }
}

pub fn time<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1000.0
}

/// By the clock that agents and pages see too.
pub fn now() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64() * 1000.0
}

pub fn median(figures: impl IntoIterator<Item = f64>) -> f64 {
    let mut figures: Vec<_> = figures.into_iter().collect();
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

pub fn most(figures: impl IntoIterator<Item = f64>) -> f64 {
    figures.into_iter().reduce(f64::max).unwrap()
}

pub fn pause(millis: u64) {
    thread::sleep(Duration::from_millis(millis));
}

/// Proportional set size.
pub fn memory(pid: u32) -> f64 {
    total(pid, "Pss:")
}

/// The same, and how much of it is not the program's file, which the kernel can drop at any time.
pub fn memory_in_words(pid: u32) -> String {
    format!("{:.0} MB ({:.1} MB of data)", memory(pid), total(pid, "Pss_Anon:"))
}

fn total(pid: u32, name: &str) -> f64 {
    let totals = fs::read_to_string(format!("/proc/{pid}/smaps_rollup")).unwrap_or_default();
    let kilobytes = totals.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok());
    kilobytes.unwrap_or(0.0) * 1024.0 / 1e6
}

pub fn memory_with_children(pid: u32) -> f64 {
    memory(pid) + descendants(pid).iter().map(|(child, _)| memory(*child)).sum::<f64>()
}

/// The most memory that `pid` has while `work` goes on.
pub fn peak_memory<T>(pid: u32, work: impl FnOnce() -> T) -> (f64, T) {
    struct Ends<'a>(&'a AtomicBool);
    impl Drop for Ends<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }
    let is_over = AtomicBool::new(false);
    thread::scope(|scope| {
        let look = || (!is_over.load(Relaxed)).then(|| (memory(pid), pause(50)).0);
        let watcher = scope.spawn(move || most(std::iter::from_fn(look).chain([memory(pid)])));
        let done = (Ends(&is_over), work()).1;
        (watcher.join().unwrap(), done)
    })
}

/// The processor time of `pid` itself, in steps of 10 ms.
fn busy(pid: u32) -> f64 {
    let stat = read(format!("/proc/{pid}/stat"));
    stat.rsplit_once(") ")
        .unwrap()
        .1
        .split(' ')
        .skip(11)
        .take(2)
        .map(|ticks| ticks.parse::<f64>().unwrap() * 10.0)
        .sum()
}

/// The percentage of one core that `pid` takes while `work` goes on.
pub fn load(pid: u32, work: impl FnOnce()) -> f64 {
    let before = busy(pid);
    let took = time(work);
    (busy(pid) - before) / took * 100.0
}

/// Waits until the supervisor has nothing left to do, and the disk nothing left to write.
pub fn rest(supervisor: u32) {
    for _ in 0..10 {
        if load(supervisor, || pause(500)) < 1.0 && descendants(supervisor).is_empty() {
            break;
        }
        until("its programs have ended", || descendants(supervisor).is_empty());
    }
    rustix::fs::sync();
}
