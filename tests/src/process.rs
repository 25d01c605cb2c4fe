//! The processes that a test starts.

use std::{
    fs,
    io::{BufRead, BufReader},
    os::unix::process::CommandExt,
    process::{Child, Command, ExitStatus},
};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::eventually;

const INSTALL: &str = "`scripts/test` installs and builds what the tests need";

/// Runs a command that must succeed, and returns its output without the last line break.
#[track_caller]
pub fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("{:?}: {cause}; {INSTALL}", command.get_program()));
    let [said, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{:?} {:?} failed:\n{said}{errors}", command.get_program(), command.get_args());
    said.trim_end_matches('\n').to_owned()
}

/// A program in the background. Its process group is killed when this is dropped.
pub struct Daemon(pub(crate) Child);

impl Daemon {
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let child = command.process_group(0).spawn();
        Self(child.unwrap_or_else(|cause| panic!("{:?}: {cause}; {INSTALL}", command.get_program())))
    }

    pub fn id(&self) -> u32 {
        self.0.id()
    }

    /// The first line of its output, which must be piped.
    pub fn first_line(&mut self) -> String {
        let line = BufReader::new(self.0.stdout.as_mut().unwrap()).lines().next();
        line.expect("the program ended without a word").unwrap()
    }

    /// Sends SIGTERM, and waits for its end.
    pub fn stop(&mut self) -> ExitStatus {
        if matches!(self.0.try_wait(), Ok(None)) {
            let _ = kill_process(Pid::from_child(&self.0), Signal::TERM);
        }
        eventually("the program ends", || self.0.try_wait().unwrap())
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // Once it has been waited for, its id may be another's.
        if matches!(self.0.try_wait(), Ok(None)) {
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            let _ = self.0.wait();
        }
    }
}

/// `kill -9`.
pub fn kill(pid: u32) {
    kill_process(Pid::from_raw(pid.try_into().unwrap()).unwrap(), Signal::KILL).unwrap();
}

pub fn is_alive(pid: u32) -> bool {
    stat(pid).is_some()
}

/// The id and name of every process below `pid`.
pub fn descendants(pid: u32) -> Vec<(u32, String)> {
    let ids = fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let all: Vec<_> = ids.filter_map(|id| Some((id, stat(id)?))).collect();
    let (mut found, mut parents) = (Vec::new(), vec![pid]);
    while let Some(next) = parents.pop() {
        for (id, (name, _)) in all.iter().filter(|(_, (_, parent))| *parent == next) {
            found.push((*id, name.clone()));
            parents.push(*id);
        }
    }
    found
}

/// The name and parent of a process that has not ended.
fn stat(pid: u32) -> Option<(String, u32)> {
    let line = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let (name, rest) = line.split_once('(')?.1.rsplit_once(") ")?;
    let mut fields = rest.split(' ');
    fields.next().filter(|state| !matches!(*state, "Z" | "X"))?;
    Some((name.to_owned(), fields.next()?.parse().ok()?))
}
