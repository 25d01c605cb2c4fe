//! The account of the disk, and freeing it.

use darn_tests::{Agent, World};

use crate::{command, open};

#[test]
fn the_disk_is_freed_from_the_settings_and_a_worktree_is_brought_back() {
    let world = World::new();
    let desktop = world.desktop();
    world.agent("mine", Agent::fixer());
    let run = world.sample().settle(&["fix", "1", "--no-review", "--no-test-first"]);
    world.darn(&["cancel", run.id()]).json();
    let window = open(&world, &desktop);

    command(&window, "free disk", "Free disk now");
    window.see("disk-rows", "Worktrees");
    window.shot("disk");
    window.click("disk-by-run");
    window.see("disk-rows", run.id());
    window.click("clean");
    window.see("cleaned", "Freed");
    window.shot("disk-cleaned");
    assert!(!run.worktree().exists());

    assert!(world.desktop_program().arg(format!("darn://run/{}", run.id())).status().unwrap().success());
    window.gone("settings");
    command(&window, "show details", "Show: Details");
    window.find("bring-back");
    window.script("document.querySelector('[data-testid=worktree-facts]').scrollIntoView()");
    window.shot("disk-shelved");
    window.click("bring-back");
    window.gone("bring-back");
    assert!(run.worktree().join("stats.py").exists());
}
