//! A race, from the window.

use darn_tests::{World, until};

use crate::field::*;

#[test]
fn a_race_is_started_compared_and_picked_in_the_window() {
    let world = World::new();
    enter(&world);
    let scripts = world.agent("right", right().before("fix", "echo 'The mean drops its fraction.'; hold fix"));
    let (desktop, repo) = (world.desktop(), world.sample());
    repo.darn(&["repo", "add"]).json();
    world.darn(&["open"]).json();
    let window = desktop.window();

    window.click("options");
    window.click("option-rival-narrow");
    window.click("option-rival-wrong");
    window.shot("race-options");
    window.press(&["Escape"]);
    window.click("fix");
    window.see("side[data-attempt='1']", "Holding at fix.");
    window.shot("race-running");
    scripts.release("fix");

    window.see("race-reason", "passes more of the other attempts' tests");
    window.find("attempt[data-attempt='1'][data-picked=true]");
    window.see("side[data-attempt='1']", "total / len(numbers)");
    window.see("side[data-attempt='2']", "1.5 if numbers");
    window.see("test-row[data-worth=no_fix_passes]", "No fix passes it");
    window.shot("race");
    window.click("test-row[data-attempt='1'] [data-fix='2'] button");
    window.see("output", "1 != 1.25");
    window.press(&["Escape"]);

    window.click("side[data-attempt='1'] [data-testid=pick-with-test]");
    let show = || world.darn(&["list"]).run();
    until("the test is taken along", || show()["race"]["with_test"] == 2 && show()["state"] == "needs_you");
    window.click("open-review");
    window.find("diff-file[data-path='tests/test_one_case.py']");
    window.shot("race-review");
    window.click("approve");
    until("it is published", || show()["state"] == "in_review");

    window.click("tab-race");
    window.click("open-record");
    window.see("record-row[data-agent=right]", "1 of 1");
    window.shot("record");
}
