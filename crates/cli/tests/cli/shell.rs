use std::{
    fs::{self, File},
    io::{Read, Write},
    process::{Child, Output},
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

fn paused_run(user: &User) -> String {
    user.fix(&["--text", "total subtracts", "--step"])
}

fn piped(user: &User, args: &[&str], input: &[u8]) -> Output {
    user.write("../input", input);
    user.command(args).stdin(File::open(user.home.path().join("input")).unwrap()).output().unwrap()
}

fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + LIMIT;
    while !holds() {
        assert!(Instant::now() < deadline, "never saw {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// `darn shell` on a terminal of the test's own.
struct Attached {
    darn: Child,
    keys: File,
    screen: Receiver<Vec<u8>>,
    seen: String,
}

impl Attached {
    fn new(user: &User, id: &str) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keys = File::from(openpt(flags).unwrap());
        grantpt(&keys).and_then(|()| unlockpt(&keys)).unwrap();
        tcsetwinsize(&keys, Winsize { ws_row: 30, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let own = ioctl_tiocgptpeer(&keys, flags).unwrap();
        let end = || own.try_clone().unwrap();
        let darn = user.command(&["shell", id]).stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (mut output, (sender, screen)) = (keys.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while output.read(&mut buffer).is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {
            }
        });
        let attached = Self { darn, keys, screen, seen: String::new() };
        eventually("raw mode", || attached.is_raw());
        attached
    }

    fn is_raw(&self) -> bool {
        !tcgetattr(&self.keys).unwrap().local_modes.contains(LocalModes::ICANON)
    }

    fn press(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
    }

    fn see(&mut self, text: &str) {
        while !self.seen.contains(text) {
            let more = self.screen.recv_timeout(LIMIT).unwrap_or_else(|_| panic!("no {text:?} in {:?}", self.seen));
            self.seen += &String::from_utf8_lossy(&more);
        }
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.darn), signal).unwrap();
    }

    /// Its status, once it has left the terminal as it found it.
    fn end(mut self) -> Option<i32> {
        eventually("darn's exit", || self.darn.try_wait().unwrap().is_some());
        assert!(!self.is_raw());
        self.darn.wait().unwrap().code()
    }
}

#[test]
fn a_terminal_is_resized_and_restored_after_a_detach_a_signal_and_an_exit() {
    let user = User::with_project();
    let id = &paused_run(&user);
    let mut first = Attached::new(&user, id);
    first.press("kept=7; stty size\r");
    first.see("30 100");
    tcsetwinsize(&first.keys, Winsize { ws_row: 40, ws_col: 132, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    first.signal(Signal::WINCH);
    first.press("until stty size | grep -qx '40 132'; do sleep 0.05; done; echo wide-$kept\r");
    first.see("wide-7");
    first.press("\x1d");
    assert_eq!(first.end(), Some(0));

    let mut second = Attached::new(&user, id);
    second.see("wide-7");
    second.signal(Signal::TERM);
    assert_eq!(second.end(), Some(143));

    let mut third = Attached::new(&user, id);
    third.press("exit $kept\r");
    assert_eq!(third.end(), Some(7));
}

#[test]
fn piped_commands_run_to_their_end_and_give_plain_text() {
    let user = User::with_project();
    let id = &paused_run(&user);
    let output =
        piped(&user, &["shell", id], b"sleep 1; printf '\\033[31mred\\033]0;title\\007-%s\\n' $((6 * 7))\n(exit 3)");
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("red-42\n") && !text.contains(['\x1b', '\r']), "{text:?}");
    assert_eq!(output.status.code(), Some(3));

    let output = piped(&user, &["shell", id, "--json"], b"echo in-$PWD; cat\n");
    let value: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(value["exit"] == 0 && value["text"].as_str().unwrap().contains("in-/darn/repo"), "{value}");
}

#[test]
fn lines_bytes_and_pastes_are_sent_and_read_back() {
    let user = User::with_project();
    let id = &paused_run(&user);
    let see = |from: &str, text: &str| {
        eventually(text, || user.text(&["terminal", "read", id, "--from", from]).contains(text));
    };
    user.text(&["send", id, "stty raw; echo ready-$((1 + 1)); head -c 4 > bytes; stty sane; echo done-$((1 + 1))"]);
    see("0", "ready-2");
    assert!(piped(&user, &["send", id, "--raw"], b"\xff\0\r\n").status.success());
    see("0", "done-2\nrepo ");
    let worktree = user.wait(id)["worktree"].as_str().unwrap().to_owned();
    assert_eq!(fs::read(format!("{worktree}/bytes")).unwrap(), b"\xff\0\r\n");

    // Typed, the tab would complete a word and never reach `wc`.
    let from = user.json(&["send", id, "--paste", "echo size-$(printf %s 'a\tb' | wc -c)"], 0)["from"].to_string();
    user.text(&["send", id, ""]);
    see(&from, "size-3");
    assert!(!user.text(&["terminal", "read", id, "--from", &from]).contains("ready-2"));
    assert_eq!(user.json(&["terminal", "close", id], 0)["closed"], true);
}
