//! The supervisor's memory: through a large change, and at rest after many runs.

use std::process::Stdio;

use darn_tests::{Agent, World, sample};
use serde_json::json;

use crate::gauge::{count, memory, memory_in_words, pause, peak_memory, rest, row, time};

/// The seconds from `darn fix` through `darn diff` to the pull request, and the peak, if the fix also runs `shell`.
fn change(shell: &str) -> (f64, f64) {
    let world = World::new();
    world.agent("mine", Agent::fixer().before("fix", shell));
    let repo = world.sample();
    rest(world.supervisor());
    let whole = || {
        let run = repo.settle(&["fix", "1"]).offers("proven");
        assert!(world.darn(&["diff", run.id()]).into_command().stdout(Stdio::null()).status().unwrap().success());
        world.approve(&run).is("in_review")
    };
    let (held, took) = peak_memory(world.supervisor(), || time(whole));
    (took / 1000.0, held)
}

/// Sets the change that `shell` makes for `size` against the one for a tenth of it.
fn against_a_tenth(size: usize, unit: &str, shell: impl Fn(usize) -> String) {
    let [(took, held), (tenth_took, tenth_held)] = [size, size / 10].map(|size| change(&shell(size)));
    row(
        &format!("Fix, `darn diff` and publishing, {} {unit}", count(size)),
        "10× the time; 80 MB",
        format!("{took:.1} s, {:.1}×; {held:.0} MB", took / tenth_took),
        format!("{}: {tenth_took:.1} s; {tenth_held:.0} MB", count(size / 10)),
    );
}

pub fn large_changes() {
    against_a_tenth(20_000, "new files", |files| {
        format!("mkdir parts; for n in $(seq {files}); do echo \"total_$n = $n\" >parts/part_$n.py; done")
    });
    against_a_tenth(300, "files of 1 MB", |files| {
        format!("mkdir parts; for n in $(seq {files}); do seq -f \"$n,%090g\" 10600 >parts/$n.csv; done")
    });
    against_a_tenth(300, "MB in one file", |size| format!("seq -f %099.0f {size}0000 >table.csv"));
}

/// One run in ten is a whole fix, and the others are tasks, which take less time. Four go at once.
pub fn after_many_runs(runs: usize) {
    let world = World::new();
    world.agent("quick", Agent::new().on("fix", "echo done >work.txt", sample::change()));
    world.agent("mine", Agent::fixer());
    world.configure(json!({"max_parallel": 4}));
    let (repo, pid) = (world.sample(), world.supervisor());
    let ten = || {
        let fix = repo.start(&["fix", &repo.issue(sample::TITLE, sample::BODY).to_string()]);
        let task = |_| world.darn(&["task", "Write the file", "--scratch", "--no-review", "--agent", "quick"]).run();
        let tasks: Vec<_> = (0..9).map(task).collect();
        for run in tasks.iter().chain([&fix]) {
            world.wait(run).asks("approval");
            world.darn(&["cancel", run.id()]).json();
        }
    };
    let at_rest = || {
        rest(pid);
        // Idle threads end after ten seconds.
        pause(12_000);
        (memory(pid), memory_in_words(pid))
    };
    ten();
    let early = at_rest();
    (1..runs / 10).for_each(|_| ten());
    let late = at_rest();
    let (work, darn) = (format!("Supervisor at rest after {} runs", count(runs)), late.0 - early.0);
    row(&work, "+5 MB", format!("{darn:+.1} MB, at {}", late.1), format!("after 10: {}", early.1));
}
