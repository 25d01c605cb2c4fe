//! Statuses, output, and the end of every process. A descendant shows that it lives by holding a pipe or a lock.

use std::{fs, path::Path, process::Stdio, time::Duration};

use darn_model::{
    Exit,
    launch::{Launch, Mount, REPO_DIR},
};
use darn_sandbox::{OUTPUT_LIMIT, Policy, run_to_file};
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, BufReader},
    process::Command,
    time::timeout,
};

use crate::support::{Machine, PATIENCE, run, sh, shell, until};

const DETACHED: &str = "setsid sh -c 'trap \"\" TERM HUP; echo started; exec sleep 600' & exec sleep 600";

fn is_locked(file: &Path) -> bool {
    fs::File::open(file).unwrap().try_lock().is_err()
}

/// Kills `command` once the detached process has started, and waits for everything to let go of its output.
async fn kill_when_started(command: &mut Command) {
    let mut child = command.stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    while !timeout(PATIENCE, lines.next_line()).await.unwrap().unwrap().unwrap().ends_with("started") {}
    child.kill().await.unwrap();
    assert_eq!(timeout(PATIENCE, lines.next_line()).await.unwrap().unwrap(), None);
}

#[tokio::test]
async fn statuses_are_a_shells() {
    let machine = Machine::new();
    let (sandbox, policy) = (machine.sandbox().await, Policy::default());
    assert_eq!(run(&sandbox, &policy, shell("(sleep 0 &); exit 7")).await.0, 7);
    assert_eq!(run(&sandbox, &policy, shell("kill -9 $$")).await.0, 137);
    assert_eq!(run(&sandbox, &policy, Launch::new(["/etc/passwd"])).await.0, 126);
    let (status, output) = run(&sandbox, &policy, Launch::new(["--no-such-program"])).await;
    assert!(status == 127 && output.contains("--no-such-program"), "{output}");
}

#[tokio::test]
async fn a_detached_process_is_gone_when_the_command_ends() {
    let machine = Machine::new();
    let lock = machine.file("repo/lock", "");
    let policy = Policy { mounts: vec![Mount::write(machine.path("repo"), REPO_DIR)], ..Policy::default() };
    let script = "setsid flock lock sleep 600 >/dev/null 2>&1 & while flock -n lock true; do sleep 0.01; done";
    sh(&machine.sandbox().await, &policy, script).await;
    until(|| !is_locked(&lock)).await;
}

#[tokio::test]
async fn a_detached_process_dies_with_the_launch() {
    let machine = Machine::new();
    let command = machine.sandbox().await.launcher(Policy::default()).command(shell(DETACHED)).unwrap();
    kill_when_started(&mut command.into()).await;
}

#[tokio::test]
async fn a_detached_process_dies_with_the_supervisor() {
    // The supervisor to be killed is this same test, in a second process.
    const ROLE: &str = "DARN_TEST_SUPERVISOR";
    let machine = Machine::new();
    if std::env::var_os(ROLE).is_some() {
        let mut command = machine.sandbox().await.launcher(Policy::default()).command(shell(DETACHED)).unwrap();
        panic!("the sandbox ended by itself: {:?}", command.status());
    }
    let mut supervisor = Command::new(std::env::current_exe().unwrap());
    supervisor.args(["--exact", "process::a_detached_process_dies_with_the_supervisor"]);
    kill_when_started(supervisor.env(ROLE, "1").env("TMPDIR", machine.dir("tmp"))).await;
}

#[tokio::test]
async fn a_kill_during_the_start_leaves_nothing() {
    let machine = Machine::new();
    let launcher = machine.sandbox().await.launcher(Policy::default());
    for delay in 0..40 {
        let mut command = Command::from(launcher.command(shell("exec sleep 600")).unwrap());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        // Not a wait: it spreads the kills over the stages of the start.
        std::thread::sleep(Duration::from_micros(delay * 500));
        let mut stdout = child.stdout.take().unwrap();
        child.kill().await.unwrap();
        assert_eq!(timeout(PATIENCE, stdout.read(&mut [0])).await.unwrap().unwrap(), 0);
    }
}

#[tokio::test]
async fn both_streams_are_appended_in_order() {
    let machine = Machine::new();
    let launcher = machine.sandbox().await.launcher(Policy::default());
    let log = machine.file("log", "before\n");
    let finished = run_to_file(&*launcher, shell("cat; echo a; echo b >&2; echo c; exit 3"), &log, PATIENCE).await;
    assert_eq!(finished.unwrap().exit, Exit::Code { code: 3 });
    assert_eq!(fs::read_to_string(log).unwrap(), "before\na\nb\nc\n");
}

#[tokio::test]
async fn a_flood_keeps_its_head_and_tail() {
    let machine = Machine::new();
    let launcher = machine.sandbox().await.launcher(Policy::default());
    let log = machine.path("logs/flood");
    let script = format!("echo first; head -c {} /dev/zero; echo last", OUTPUT_LIMIT + 1000);
    assert!(run_to_file(&*launcher, shell(&script), &log, PATIENCE).await.unwrap().exit.success());
    let text = fs::read_to_string(log).unwrap();
    let (head, tail) = text.split_once("\n[Darn left out 1011 bytes of output here.]\n").unwrap();
    assert!(head.starts_with("first\n") && tail.ends_with("last\n"));
    assert_eq!([head.len(), tail.len()], [OUTPUT_LIMIT / 2; 2]);
}

#[tokio::test]
async fn a_command_is_killed_when_it_is_late_or_dropped() {
    let machine = Machine::new();
    let (lock, log) = (machine.file("repo/lock", ""), machine.file("log", ""));
    let policy = Policy { mounts: vec![Mount::write(machine.path("repo"), REPO_DIR)], ..Policy::default() };
    let launcher = machine.sandbox().await.launcher(policy);
    let endless = || shell("flock lock sh -c 'echo held; sleep 600'");

    // `select!` drops its futures before it runs an arm, so it only borrows this one.
    let mut running = Box::pin(run_to_file(&*launcher, endless(), &log, PATIENCE));
    tokio::select! {
        finished = &mut running => panic!("{finished:?}"),
        () = until(|| fs::read(&log).unwrap() == b"held\n") => {}
    }
    assert!(is_locked(&lock));
    drop(running);
    until(|| !is_locked(&lock)).await;

    let finished = run_to_file(&*launcher, endless(), &log, Duration::from_millis(300)).await.unwrap();
    assert_eq!(finished.exit, Exit::TimedOut);
    until(|| !is_locked(&lock)).await;
}
