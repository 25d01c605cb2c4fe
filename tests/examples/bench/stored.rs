//! A supervisor with many runs behind it.

use darn_tests::{Agent, World, stdout};
use serde_json::json;

use crate::gauge::{count, load, median, memory_in_words, pause, row, time};

const COPY: &str = r#"
import sqlite3, sys
db, (id, copies) = sqlite3.connect(sys.argv[1]), sys.argv[2:]
db.executemany(
    "INSERT INTO runs SELECT ?1, state, 0, 0, 0, 0, replace(document, '\"' || id || '\"', '\"' || ?1 || '\"')"
    " FROM runs WHERE id = ?2", [(f"r{number:05}", id) for number in range(int(copies))])
db.commit()
"#;

pub fn idle_and_list(runs: usize) {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let list = || world.darn(&["list"]).printed();
    let idle = |seconds: u64| {
        world.shutdown();
        let pid = world.supervisor();
        list();
        pause(3000);
        (load(pid, || pause(seconds * 1000)), memory_in_words(pid))
    };
    let from_cold = || median((0..9).map(|_| (world.shutdown(), time(list)).1));
    let ((_, empty), empty_cold) = (idle(1), from_cold());

    let repo = world.sample();
    let run = world.approve(&repo.settle(&["fix", "1"]).offers("proven"));
    world.forge.call_as("maintainer", "PATCH", "/repos/acme/stats/pulls/2", json!({"state": "closed"})).unwrap();
    world.settle(&["sync", run.id()]).is("done");
    world.shutdown();
    let mut copy = world.command("python3");
    stdout(copy.args(["-c", COPY]).arg(world.path("darn/darn.db")).args([run.id(), &(runs - 1).to_string()]));
    assert_eq!(list().lines().filter(|line| line.contains("acme/stats#1")).count(), runs);

    let ((busy, held), runs) = (idle(20), count(runs));
    let work = format!("Supervisor idle, {runs} stored runs");
    row(&work, "25 MB; 0.1% of a core", format!("{held}; {busy:.2}%"), format!("no runs: {empty}"));
    let (warm, version) = (median((0..21).map(|_| time(list))), || time(|| world.darn(&["--version"]).printed()));
    let baseline = format!("`darn --version`: {:.0} ms", median((0..21).map(|_| version())));
    row(&format!("`darn list` of {runs}, supervisor running"), "40 ms", format!("{warm:.0} ms"), baseline);
    row("The same, not running", "150 ms", format!("{:.0} ms", from_cold()), format!("no runs: {empty_cold:.0} ms"));
}
