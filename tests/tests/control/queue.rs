//! More runs than slots.

use darn_tests::{Run, World};
use serde_json::json;

use crate::helpers::*;

fn states(world: &World, runs: &[Run]) -> Vec<String> {
    let all = world.darn(&["list"]).runs();
    let state = |run: &Run| all.iter().find(|it| it.id() == run.id()).unwrap()["state"].as_str().unwrap().to_owned();
    runs.iter().map(state).collect()
}

#[test]
fn the_queue_keeps_its_limit_and_order_across_a_kill() {
    let world = World::new();
    let agent =
        worker("for name in one two three; do if asked \"Job $name\"; then echo Try $TURN.; hold $name; fi; done");
    let scripts = world.agent("mine", agent);
    world.configure(json!({"max_parallel": 1}));
    let runs = ["Job one", "Job two", "Job three"].map(|text| {
        let run = world.darn(&["task", text, "--scratch", "--no-review"]).run();
        once(&world, &run, "it is past its check", |run| run["stage"] != "check" || run["state"] == "queued")
    });
    world.hear(&runs[0], "Holding at one.");
    assert_eq!(states(&world, &runs), ["working", "queued", "queued"]);

    kill_supervisor(&world);
    world.hear(&runs[0], "Try 2.");
    assert_eq!(states(&world, &runs), ["working", "queued", "queued"]);
    scripts.release("one");
    world.hear(&runs[1], "Holding at two.");
    assert_eq!(states(&world, &runs), ["needs_you", "working", "queued"], "a run that waits holds no slot");

    world.configure(json!({"max_parallel": 2}));
    world.hear(&runs[2], "Holding at three.");
    assert_eq!(states(&world, &runs), ["needs_you", "working", "working"]);
}

#[test]
fn eight_runs_start_together_in_one_repository() {
    let world = World::new();
    world.agent("mine", worker(""));
    world.configure(json!({"max_parallel": 8}));
    let repo = world.local_repo("notes", &[("README", "Notes\n")]);
    let start = || repo.darn(&["task", "Write the file", "--no-review"]).into_command().spawn().unwrap();
    for mut client in [(); 8].map(|()| start()) {
        assert!(client.wait().unwrap().success());
    }
    let runs = world.darn(&["list"]).runs();
    let worktrees: std::collections::BTreeSet<_> =
        runs.iter().map(|run| world.wait(run).asks("approval").worktree()).collect();
    assert_eq!(worktrees.len(), 8);
    assert_eq!(repo.git(&["branch", "--format=%(refname)"]), "refs/heads/main");
}
