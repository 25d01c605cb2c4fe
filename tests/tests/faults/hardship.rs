//! A machine that misbehaves: its disk, its clock and its user's hand.

use std::{fs, io::Write, thread};

use darn_tests::{Agent, Text, World, descendants, eventually, read, sample, stdout, until, write};
use serde_json::json;

use crate::room::serve_on_small_disk;

#[test]
fn a_full_disk_is_named_and_the_run_goes_on_once_there_is_room() {
    let world = World::new();
    let scripts = world.agent("mine", Agent::fixer().before("fix", "hold fix"));
    let repo = world.sample();
    let (_supervisor, inside) = serve_on_small_disk(&world, 60 << 20);

    let run = world.hear(&repo.start(&["fix", "1"]), "Holding at fix.");
    let mut filler = fs::File::create(inside.join("filler")).unwrap();
    let mut fill = || while filler.write_all(&[0; 4096]).is_ok() {};
    // The journal has room of its own for a few more steps.
    let refusal = eventually("a step cannot be saved", || {
        fill();
        let output = world.darn(&["reply", run.id(), &"Words. ".repeat(5000), "--json"]).output();
        (!output.status.success()).then(|| String::from_utf8(output.stdout).unwrap())
    });
    assert!(refusal.contains("disk is full") && refusal.contains("Free some disk space"), "{refusal}");
    scripts.release("fix");
    until("the agent has ended", || {
        !descendants(world.supervisor()).iter().any(|(_, name)| name == "sleep" || name == "sh")
    });
    assert_eq!(world.darn(&["list"]).runs().len(), 1, "reading needs no room");

    drop(filler);
    fs::remove_file(inside.join("filler")).unwrap();
    let mut run = world.wait(&run);
    if run["state"] == "failed" {
        assert!(run["error"]["hint"].text().contains("disk"), "{run:?}");
        run = world.settle(&["retry", run.id()]);
    }
    let run = run.offers("proven");
    world.approve(&run).is("in_review");
    repo.assert_published(&run);
    world.set_var("DARN_HOME", world.path("darn"));
}

#[test]
fn a_night_of_sleep_is_no_time_at_work_and_a_clock_set_back_harms_nothing() {
    let world = World::new();
    let files = stdout(world.command("dpkg").args(["--listfiles", "libfaketime"]));
    world.set_var("LD_PRELOAD", files.lines().find(|file| file.ends_with("/libfaketimeMT.so.1")).unwrap());
    let set_clock = |offset: &str| {
        write(world.path("clock.new"), offset);
        fs::rename(world.path("clock.new"), world.path("clock")).unwrap();
    };
    set_clock("+0");
    world.set_var("FAKETIME_TIMESTAMP_FILE", world.path("clock"));
    ["FAKETIME_NO_CACHE", "FAKETIME_DONT_FAKE_MONOTONIC", "NO_FAKE_STAT", "FAKETIME_DISABLE_SHM"]
        .iter()
        .for_each(|name| world.set_var(name, "1"));
    world.supervisor();
    world.remove_var("LD_PRELOAD");

    let scripts = world.agent("mine", Agent::fixer().before("reproduce", "hold night").before("fix", "hold morning"));
    let run = world.sample().start(&["fix", "1", "--max-time", "1h"]);
    let stamp = |run: &darn_tests::Run| run["updated_at"].as_i64().unwrap();
    let evening = stamp(&world.hear(&run, "Holding at night."));
    set_clock("+9h");
    until("the jump is seen", || stamp(&world.show(&run)) > evening + 8 * 3_600_000);
    scripts.release("night");
    world.hear(&run, "Holding at morning.");
    set_clock("-2h");
    scripts.release("morning");
    let run = world.wait(&run).offers("proven");
    let times: Vec<_> = run["stages"].items().iter().map(|stage| stage["elapsed_ms"].as_i64().unwrap()).collect();
    assert!(times.iter().all(|time| (0..1_800_000).contains(time)) && times[4] > 0, "{times:?}");
}

#[test]
fn a_worktree_and_a_clone_that_were_deleted_by_hand_cost_no_work() {
    let world = World::new();
    world.agent("mine", Agent::fixer().on("repair", "echo more >more.txt", sample::change()));
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    fs::remove_dir_all(run.worktree()).unwrap();
    let run = world.settle(&["reply", run.id(), "Add more."]).offers("proven");
    assert!(read(run.worktree().join("stats.py")).contains(") / len") && run.worktree().join("more.txt").exists());

    fs::remove_dir_all(&repo.path).unwrap();
    assert!(world.darn(&["diff", run.id()]).printed().contains("+more"));
    world.approve(&run).failed("clone_gone").says("code/stats", "clone the repository there again");
    repo.assert_nothing_published();
    world.git(&world.path("home/code"), &["clone", "--quiet", &world.forge.clone_url(&repo.name), "stats"]);
    world.settle(&["retry", run.id()]).is("in_review");
    repo.assert_published(&run);
}

#[test]
fn of_supervisors_that_race_to_start_one_serves_everybody() {
    let world = World::new();
    let commands: Vec<_> = (0..6).map(|_| world.darn(&["status", "--json"]).into_command()).collect();
    let outputs: Vec<_> = commands.into_iter().map(|mut it| thread::spawn(move || stdout(&mut it))).collect();
    let pids: Vec<_> = outputs
        .into_iter()
        .map(|it| serde_json::from_str::<serde_json::Value>(&it.join().unwrap()).unwrap()["pid"].clone())
        .collect();
    assert_eq!(pids, vec![json!(world.supervisor()); 6]);
    world.darn(&["serve"]).fails("already_running").says("already running", "darn shutdown");
}
