//! Terminals, typed at as a user would. Awaited words are computed, so that the echo of a command never matches.

use std::{fs::File, process::Command, sync::Arc};

use darn_model::{
    Code, Exit, Result,
    launch::{Launch, Launcher, Mount, REPO_DIR},
};
use darn_sandbox::{Policy, Size, Terminal};
use tokio::time::timeout;

use crate::support::{Machine, PATIENCE, shell, until};

const PROMPT: &str = "\x1b[?2004h~ $ ";

async fn open(machine: &Machine, launch: Launch) -> Terminal {
    Terminal::open(&*machine.sandbox().await.launcher(Policy::default()), launch, Size { cols: 100, rows: 30 }).unwrap()
}

/// Types `keys`, and returns the output up to `expected`.
async fn ask(terminal: &Terminal, keys: &str, expected: &str) -> String {
    terminal.write(keys.as_bytes()).await.unwrap();
    let mut seen = String::new();
    while !seen.contains(expected) {
        let output = timeout(PATIENCE, terminal.read()).await.ok().flatten();
        seen += &String::from_utf8_lossy(&output.unwrap_or_else(|| panic!("no {expected:?} in {seen:?}")));
    }
    seen
}

async fn rest(terminal: &Terminal) -> String {
    let mut seen = Vec::new();
    while let Some(output) = timeout(PATIENCE, terminal.read()).await.unwrap() {
        seen.extend(output);
    }
    String::from_utf8(seen).unwrap()
}

/// Starts sandboxes as a supervisor does that a script put in the background.
struct IgnoringInterrupts(Arc<dyn Launcher>);

impl Launcher for IgnoringInterrupts {
    fn command(&self, launch: Launch) -> Result<Command> {
        let (inner, mut outer) = (self.0.command(launch)?, Command::new("/bin/sh"));
        outer.args(["-c", r#"trap '' INT QUIT; exec "$@""#, "sh"]).arg(inner.get_program()).args(inner.get_args());
        outer.env_clear().envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
        Ok(outer)
    }
}

#[tokio::test]
async fn ctrl_c_and_ctrl_z_reach_the_foreground_job_only() {
    let machine = Machine::new();
    let launcher = IgnoringInterrupts(machine.sandbox().await.launcher(Policy::default()));
    let terminal = Terminal::open(&launcher, Terminal::shell(), Size::default()).unwrap();
    assert_eq!(ask(&terminal, "", PROMPT).await, PROMPT);
    ask(&terminal, "sleep 600 &\r", PROMPT).await;
    ask(&terminal, "bash -c 'echo up$((1+1)); exec cat'\r", "up2").await;
    assert!(ask(&terminal, "\x1a", PROMPT).await.contains("Stopped"));
    ask(&terminal, "fg\r", "exec cat").await;
    ask(&terminal, "back\r", "back\r\nback\r\n").await;
    ask(&terminal, "\x03", PROMPT).await;
    let seen = ask(&terminal, "echo status $?; jobs\r", PROMPT).await;
    assert!(seen.contains("status 130") && seen.contains("Running") && !seen.contains("cat"), "{seen}");

    terminal.write(b"exit 3\r").await.unwrap();
    rest(&terminal).await;
    assert_eq!([terminal.wait().await, terminal.wait().await], [Exit::Code { code: 3 }; 2]);
    assert_eq!(terminal.write(b"late").await.unwrap_err().code, Code::TerminalClosed);
}

#[tokio::test]
async fn a_paste_runs_only_on_enter() {
    let machine = Machine::new();
    let terminal = open(&machine, Terminal::shell()).await;
    ask(&terminal, "", PROMPT).await;
    let pasted = ask(&terminal, "\x1b[200~echo one$((1+1))\recho é $TERM #end\x1b[201~", "#end").await;
    assert!(!pasted.contains("one2"), "{pasted:?}");
    ask(&terminal, "\r", "one2\r\né xterm-256color\r\n").await;
}

#[tokio::test]
async fn a_resize_is_signalled() {
    let machine = Machine::new();
    let script = "trap 'stty size </dev/tty' WINCH; stty size; while :; do sleep 0.05; done";
    let terminal = open(&machine, shell(script)).await;
    ask(&terminal, "", "30 100").await;
    terminal.resize(Size { cols: 132, rows: 50 });
    ask(&terminal, "", "50 132").await;
    terminal.resize(Size { cols: 0, rows: 0 });
    ask(&terminal, "", "24 80").await;
}

#[tokio::test]
async fn each_terminal_has_a_device_of_its_own_and_no_other() {
    let machine = Machine::new();
    let script = "stat -L -c %t:%T /dev/stdin; ls /dev/pts; ls -l /proc/$$/fd | grep -c 'ptmx\\|memfd'; echo end; cat";
    let (first, second) = (open(&machine, shell(script)).await, open(&machine, shell(script)).await);
    let seen = [ask(&first, "", "end\r\n").await, ask(&second, "", "end\r\n").await];
    assert_ne!(seen[0], seen[1]);
    assert!(seen.iter().all(|seen| seen.ends_with("\r\nptmx\r\n0\r\nend\r\n")), "{seen:?}");
}

#[tokio::test]
async fn a_long_paste_goes_through_while_another_task_reads() {
    let machine = Machine::new();
    let text: String = (0..50_000).map(|number| format!("{number}\n")).collect();
    let terminal = Arc::new(open(&machine, shell(&format!("stty raw -echo; echo up; head -c {}", text.len()))).await);
    ask(&terminal, "", "up\n").await;
    let reader = terminal.clone();
    let echoed = tokio::spawn(async move { rest(&reader).await });
    terminal.write(text.as_bytes()).await.unwrap();
    assert!(echoed.await.unwrap() == text);
}

#[tokio::test]
async fn closing_frees_a_writer_and_a_reader() {
    let machine = Machine::new();
    let terminal = open(&machine, shell("stty raw -echo; echo up; sleep 600")).await;
    ask(&terminal, "", "up\n").await;
    let flood = vec![b'x'; 1 << 20];
    let (written, _, ()) = tokio::join!(terminal.write(&flood), rest(&terminal), async { terminal.close() });
    assert_eq!(written.unwrap_err().code, Code::TerminalClosed);
    assert_eq!(terminal.wait().await, Exit::Code { code: 137 });
}

#[tokio::test]
async fn everything_dies_on_drop() {
    let machine = Machine::new();
    let lock = machine.file("repo/lock", "");
    let policy = Policy { mounts: vec![Mount::write(machine.path("repo"), REPO_DIR)], ..Policy::default() };
    let script = "trap '' HUP TERM; setsid flock lock sh -c 'echo held; sleep 600' & sleep 600";
    let terminal = Terminal::open(&*machine.sandbox().await.launcher(policy), shell(script), Size::default()).unwrap();
    ask(&terminal, "", "held").await;
    assert!(File::open(&lock).unwrap().try_lock().is_err());
    drop(terminal);
    until(|| File::open(&lock).unwrap().try_lock().is_ok()).await;
}

#[tokio::test]
async fn a_missing_or_empty_program_is_named() {
    let machine = Machine::new();
    let terminal = open(&machine, Launch::new(["no-such-program"])).await;
    assert!(rest(&terminal).await.contains("could not run no-such-program"));
    assert_eq!(terminal.wait().await, Exit::Code { code: 127 });
    let launcher = machine.sandbox().await.launcher(Policy::default());
    assert_eq!(Terminal::open(&*launcher, Launch::default(), Size::default()).err().unwrap().code, Code::BadCommand);
}
