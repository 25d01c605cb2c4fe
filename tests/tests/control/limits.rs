//! A subscription's usage window, as Codex reads it from its model's headers.

use std::time::UNIX_EPOCH;

use darn_tests::{Run, Script, Text, Turn, World, sample};
use serde_json::json;

use crate::helpers::*;

/// Seconds since 1970.
fn in_seconds(ahead: u64) -> u64 {
    UNIX_EPOCH.elapsed().unwrap().as_secs() + ahead
}

fn plan(turn: Turn, used_percent: &str, reset: u64) -> Script {
    Script::new()
        .on("fix", turn.shell("echo done >work.txt").report(sample::change()))
        .header("x-codex-primary-used-percent", used_percent)
        .header("x-codex-primary-window-minutes", "300")
        .header("x-codex-primary-reset-at", &reset.to_string())
}

fn paused_or_stopped(world: &World, run: &Run) -> Run {
    let settled = |run: &Run| !run["resumes_at"].is_null() || !matches!(run["state"].text(), "queued" | "working");
    once(world, run, "the run pauses", settled)
}

#[test]
fn the_window_is_shown_and_its_reserve_holds_the_queue() {
    let (world, reset) = (World::new(), in_seconds(3600));
    let model = pinned(&world, "codex", plan(Turn::new(), "85", reset));
    world.configure(json!({"budget": {"reserve": "20%"}}));
    let first = world.wait(&errand(&world, &[])).asks("approval");
    assert_eq!(first["window"], json!({"name": "5 hours", "used_percent": 85.0, "resets_at": reset * 1000}));
    assert!(world.darn(&["show", first.id()]).printed().contains("85% used (5 hours)"));

    let asked = model.requests().len();
    let held = paused_or_stopped(&world, &errand(&world, &[])).is("queued");
    assert_eq!(held["resumes_at"], reset * 1000);
    world.agent("mine", worker(""));
    world.wait(&errand(&world, &[])).asks("approval");

    world.shutdown();
    assert_eq!(world.show(&held).is("queued")["resumes_at"], reset * 1000);
    let later = paused_or_stopped(&world, &errand(&world, &["--agent", "codex"]));
    assert_eq!(later["resumes_at"], reset * 1000, "the window is remembered: {later:?}");
    assert_eq!(model.requests().len(), asked);
    world.settle(&["retry", held.id()]).asks("approval");
}

#[test]
fn a_usage_limit_pauses_a_run_until_its_reset() {
    let world = World::new();
    // The reset is fixed before the agent starts, so a busy machine needs a later one to see the pause.
    let paused = [8, 30, 100].into_iter().find_map(|ahead| {
        let reset = in_seconds(ahead);
        let model = pinned(&world, "codex", plan(Turn::new().shell("true").fail_times(1, 429, "Later."), "100", reset));
        let run = paused_or_stopped(&world, &errand(&world, &[]));
        if run["resumes_at"] != reset * 1000 {
            world.darn(&["cancel", run.id()]).run();
            return None;
        }
        Some((run, reset * 1000, model))
    });
    let (run, reset, _model) = paused.expect("a pause until the reset");
    assert!(run.clone().is("queued")["blocker"].text().contains("usage limit"));

    let run = world.wait(&run).asks("approval");
    let prompts = world.log(&run, "prompt");
    assert!(prompts.len() == 2 && number(&prompts[1]["at"]) >= reset, "{prompts:?}");
}
