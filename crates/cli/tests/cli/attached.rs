//! A terminal of the test's own.

use std::{
    fs::File,
    io::{Read, Write},
    process::{Child, Command},
    sync::mpsc::{self, Receiver},
    thread,
    time::{Duration, Instant},
};

use rustix::{
    process::{Pid, Signal, kill_process},
    pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt},
    termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize},
};

use crate::User;

const LIMIT: Duration = Duration::from_secs(120);

pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + LIMIT;
    while !holds() {
        assert!(Instant::now() < deadline, "never saw {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// `darn` on a terminal of the test's own.
pub struct Attached {
    darn: Child,
    pub keys: File,
    screen: Receiver<Vec<u8>>,
    pub seen: String,
}

impl Attached {
    pub fn shell(user: &User, id: &str) -> Self {
        let attached = Self::new(user.command(&["shell", id]));
        eventually("raw mode", || attached.is_raw());
        attached
    }

    pub fn new(mut command: Command) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keys = File::from(openpt(flags).unwrap());
        grantpt(&keys).and_then(|()| unlockpt(&keys)).unwrap();
        tcsetwinsize(&keys, Winsize { ws_row: 30, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let own = ioctl_tiocgptpeer(&keys, flags).unwrap();
        let end = || own.try_clone().unwrap();
        let darn = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (mut output, (sender, screen)) = (keys.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while output.read(&mut buffer).is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {
            }
        });
        Self { darn, keys, screen, seen: String::new() }
    }

    pub fn is_raw(&self) -> bool {
        !tcgetattr(&self.keys).unwrap().local_modes.contains(LocalModes::ICANON)
    }

    pub fn press(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
    }

    pub fn see(&mut self, text: &str) {
        while !self.seen.contains(text) {
            let more = self.screen.recv_timeout(LIMIT).unwrap_or_else(|_| panic!("no {text:?} in {:?}", self.seen));
            self.seen += &String::from_utf8_lossy(&more);
        }
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.darn), signal).unwrap();
    }

    /// Its status, once it has left the terminal as it found it.
    pub fn end(mut self) -> Option<i32> {
        eventually("darn's exit", || self.darn.try_wait().unwrap().is_some());
        assert!(!self.is_raw());
        self.darn.wait().unwrap().code()
    }
}
