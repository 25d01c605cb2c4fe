//! Where tests make the supervisor fail. A release build has none of this.

use std::{fs, io::Write, path::Path, time::Duration};

use darn_model::Run;
use rustix::process::{Signal, getpid, kill_process};

use super::Base;

/// With `DARN_FAULTS` naming a folder, the supervisor dies at each point that the file `passed` there does not list
/// yet, and lists it. If the folder has a file `only`, it dies only at the point that this names.
pub fn point(cx: &Base, run: &Run, what: impl FnOnce() -> String) {
    let Some(folder) = cfg!(debug_assertions).then(|| cx.var("DARN_FAULTS")).flatten().map(Path::new) else { return };
    let (stage, state, waiting) = (run.stage, run.state(), run.follow.waiting.len());
    let name = format!("{} of effect {} ({stage}, {state}, {waiting} waiting)", what(), run.effects_issued);
    if fs::read_to_string(folder.join("passed")).unwrap_or_default().lines().any(|line| line == name) {
        return;
    }
    let list = fs::File::options().create(true).append(true).open(folder.join("passed"));
    let listed = list.and_then(|mut list| list.write_all(format!("{name}\n").as_bytes()));
    if listed.is_ok() && fs::read_to_string(folder.join("only")).ok().is_none_or(|only| only == name) {
        let _ = kill_process(getpid(), Signal::KILL);
    }
}

/// `DARN_FAULTS_TIME_LIMIT` shortens the wait for the forge.
pub fn time_limit(cx: &Base) -> Option<Duration> {
    cx.var("DARN_FAULTS_TIME_LIMIT").filter(|_| cfg!(debug_assertions)).and_then(darn_config::parse_duration)
}
