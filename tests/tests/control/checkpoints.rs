//! Going back: to a checkpoint, or to the start of a stage.

use darn_tests::{Agent, Run, Text, World, read, write};
use serde_json::json;

use crate::helpers::*;

/// The number of the first checkpoint that holds this stage's work.
fn after(run: &Run, stage: &str) -> String {
    run["checkpoints"].items().iter().find(|it| it["stage"] == stage).unwrap()["number"].to_string()
}

fn marker() -> Agent {
    Agent::fixer().before("fix", "echo \"# try $TURN\" >>stats.py")
}

#[test]
fn a_rewind_is_undone_or_goes_on_from_there() {
    let world = World::new();
    world.agent("mine", marker());
    let first = world.sample().settle(&["fix", "1", "--no-review"]).offers("proven");
    let (id, worktree) = (first.id(), first.worktree());
    assert_eq!(world.darn(&["rewind", id]).json(), first["checkpoints"]);
    world.darn(&["rewind", id, "99"]).fails("no_checkpoint");

    let back = about(world.darn(&["rewind", id, "0"]).run(), "rewound", "checkpoint 0");
    assert!(back["proof"].is_null() && back["analysis"].is_null());
    assert!(!worktree.join("tests/test_fraction.py").exists() && read(worktree.join("stats.py")).contains("//"));
    world.darn(&["approve", id, "--digest", first.digest()]).fails("no_proposal");
    assert_eq!(world.settle(&["rewind", id, "--undo"]).offers("proven").tree(), first.tree());
    assert_eq!(world.log(&first, "prompt").len(), 3, "an undo needs no agent");

    let back = world.darn(&["rewind", id, &after(&first, "reproduce")]).run();
    let patch = diff(&world, &answer(&world, &back, "continue").offers("proven"));
    assert!(patch.contains("# try 2") && !patch.contains("# try 1"), "{patch}");
    assert_eq!(world.prompts(&first, "reproduce").len(), 1);
}

#[test]
fn an_undo_brings_back_the_question_and_edits_that_were_in_no_checkpoint() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let run = about(world.sample().settle(&["fix", "1", "--step"]), "plan", "true division");
    write(run.worktree().join("mine.txt"), "by hand\n");
    world.darn(&["rewind", run.id(), "0"]).run();
    assert!(!run.worktree().join("mine.txt").exists());

    let undone = world.settle(&["rewind", run.id(), "--undo"]);
    assert_eq!(read(run.worktree().join("mine.txt")), "by hand\n");
    assert_eq!(undone["ask"], run["ask"], "the plan was never confirmed");
}

#[test]
fn a_rewind_stops_a_working_agent_and_loses_nothing() {
    let world = World::new();
    world.agent("mine", worker(&format!("[ $TURN -gt 1 ] || {{ echo early >early.txt; {LINGER}; }}")));
    let run = errand(&world, &[]);
    let processes = lingering(&world, &run);
    let run = about(world.darn(&["rewind", run.id(), "0"]).run(), "rewound", "checkpoint 0");
    all_end(&processes);
    assert!(!run.worktree().join("early.txt").exists());
    assert!(diff(&world, &world.settle(&["rewind", run.id(), "--undo"]).asks("approval")).contains("+early"));
}

#[test]
fn a_stage_is_done_again_from_the_files_that_it_began_with() {
    let world = World::new();
    world.agent("mine", marker());
    let run = world.sample().settle(&["fix", "1"]).offers("proven");
    let turns = || json!(["analyse", "reproduce", "fix", "review"].map(|stage| world.prompts(&run, stage).len()));
    let again = |stage| world.settle(&["retry", run.id(), "--stage", stage]).offers("proven");

    assert_eq!((again("prove").tree(), turns()), (run.tree(), json!([1, 1, 1, 1])));
    assert_eq!((again("review").tree(), turns()), (run.tree(), json!([1, 1, 1, 2])));
    let patch = diff(&world, &again("fix"));
    assert!(patch.contains("# try 2") && !patch.contains("# try 1"), "{patch}");
    assert_eq!(turns(), json!([1, 1, 2, 3]));
    again("analyse");
    assert_eq!(turns(), json!([2, 2, 3, 4]));
}
