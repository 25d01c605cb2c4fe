//! Agents that are slow, silent, crashing or deafening.

use std::{fs, path::PathBuf};

use darn_tests::{World, descendants, read, until};
use serde_json::json;

use crate::helpers::*;

#[test]
fn a_slow_agent_is_left_alone_and_a_silent_one_is_shown_as_stalled() {
    let world = World::new();
    let chat = "hold silence; until [ -e \"$HERE/open-chat\" ]; do echo Thinking.; sleep 0.1; done";
    let scripts = world.agent("mine", worker(chat));
    world.configure(json!({"limits": {"stall": "2s"}}));
    let run = world.hear(&errand(&world, &[]), "Holding at silence.");
    let stalled = once(&world, &run, "it is stalled", |run| run["stalled"] == true).is("working");
    assert_eq!(stalled["lane"], "needs_you");
    assert!(world.darn(&["list"]).printed().contains("Stalled"));

    scripts.release("silence");
    // Fifty lines take over twice the limit.
    until("it has long been talking", || world.said(&run).matches("Thinking.").count() > 50);
    let talking = once(&world, &run, "it is not stalled", |run| run["stalled"] == false).is("working");
    assert_eq!(talking["lane"], "working");
    scripts.release("chat");
    assert_eq!(world.prompts(&world.wait(&run).asks("approval"), "fix").len(), 1, "it was never stopped");
}

#[test]
fn a_crashed_agent_is_resumed_once_and_then_asked_about() {
    let world = World::new();
    let crash = "echo try $TURN >>tries.txt; [ $TURN -gt 3 ] || { echo 'Out of memory' >&2; kill -9 $$; }";
    world.agent("mine", worker(crash));
    let run = about(world.wait(&errand(&world, &[])), "crashed", "Out of memory");
    assert_eq!(run["ask"]["options"], json!(["try_again", "discard"]));
    assert_eq!(world.prompts(&run, "fix").len(), 2);

    // The third try crashes too, and the fourth needs no question.
    let run = answer(&world, &run, "try_again").asks("approval");
    assert!(diff(&world, &run).contains("+try 1\n+try 2\n+try 3\n+try 4\n"));
}

/// Empties the runs' logs, which a failing test would otherwise print.
struct Quiet(PathBuf);

impl Drop for Quiet {
    fn drop(&mut self) {
        let files = fs::read_dir(&self.0).into_iter().flatten().flatten();
        files.filter(|file| file.metadata().is_ok_and(|it| it.len() > 1 << 20)).for_each(|file| {
            let _ = fs::remove_file(file.path());
        });
    }
}

/// The most memory that a process has had, in MiB.
fn peak(pid: u32) -> u64 {
    let status = read(format!("/proc/{pid}/status"));
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<u64>().unwrap() >> 10
}

#[test]
fn a_flood_of_output_leaves_memory_flat_and_cancel_working() {
    let world = World::new();
    let flood = "hold start; for n in $(seq 10); do yes \"$(seq -s ' ' 300)\" | head -c 50000000; touch $n; done; yes";
    let scripts = world.agent("mine", worker(flood));
    let run = world.hear(&errand(&world, &[]), "Holding at start.");
    let _quiet = Quiet(world.path("darn/runs").join(run.id()));
    let supervisor = world.supervisor();
    let before = peak(supervisor);

    scripts.release("start");
    for part in 1..=10 {
        until("another 50 MB are printed", || run.worktree().join(part.to_string()).exists());
    }
    let processes = descendants(supervisor);
    world.darn(&["cancel", run.id()]).run().is("cancelled");
    all_end(&processes);
    assert!(peak(supervisor) < before + 64, "from {before} to {} MiB", peak(supervisor));
}
