//! Long work that is not a run.

use std::process::Stdio;

use darn_tests::{Agent, Darn, Fault, Text, World, eventually, until};
use serde_json::{Value, json};

/// Starts the command, cancels its job once `reached` holds of that, and returns the command's error code.
fn cancelled(world: &World, darn: Darn, reached: impl Fn(&Value) -> bool) -> Value {
    let child = darn.into_command().arg("--json").stdout(Stdio::piped()).spawn().unwrap();
    let job = eventually("the job is listed", || {
        world.darn(&["jobs"]).json().items().iter().find(|job| reached(job)).cloned()
    });
    world.darn(&["jobs", "--cancel", &job["id"].to_string()]).json();
    let printed: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    until("no job is left", || world.darn(&["jobs"]).json() == json!([]));
    printed["error"]["code"].clone()
}

#[test]
fn a_sync_a_clone_and_a_try_can_each_be_cancelled() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    repo.darn(&["issues", "--sync"]).json();

    world.forge.fail_next("GET", "/issues", Fault::Stall);
    assert_eq!(cancelled(&world, repo.darn(&["issues", "--sync"]), |job| job["kind"] == "sync"), "cancelled");
    let listed = &world.darn(&["repo", "list"]).json()[0];
    assert_eq!(
        [&listed["syncing"], &listed["sync_error"], &listed["open_issues"]],
        [&json!(false), &json!(null), &json!(1)]
    );

    let folder = world.path("home/clones");
    let clone = world.darn(&[
        "repo",
        "clone",
        &world.forge.plain_clone_url(&repo.name),
        folder.join("stats").to_str().unwrap(),
    ]);
    world.forge.fail_next("GET", "/info/refs", Fault::Stall);
    let has_begun = |job: &Value| job["kind"] == "clone" && folder.join(".stats.darn-clone").exists();
    assert_eq!(cancelled(&world, clone, has_begun), "cancelled");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);

    assert_eq!(
        cancelled(&world, world.darn(&["try", run.id(), "sleep 1000"]), |job| job["kind"] == "try"),
        "cancelled"
    );
    world.darn(&["jobs", "--cancel", "999"]).fails("no_job");
}
