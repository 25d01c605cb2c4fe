//! A race, from the window.

use darn_tests::{World, sample, until};
use serde_json::json;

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
    window.passes_axe("race-options");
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
    window.passes_axe("race");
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
    window.passes_axe("record");
}

#[test]
fn the_largest_race_with_long_names_fits_the_smallest_window() {
    let world = World::new();
    let fix = format!("{}\necho \"# $(cat /proc/sys/kernel/random/uuid)\" >>stats.py", sample::FIX);
    let test = format!("tests/test_{}.py", "a_very_long_name_".repeat(4));
    let name = "test_that_the_mean_of_one_and_two_keeps_its_fraction";
    let add_test = format!(
        "printf 'import unittest, stats\\nclass Mean(unittest.TestCase):\\n    def {name}(self):\\n        \
         self.assertEqual(stats.mean([1, 2]), 1.5)\\n' >{test}"
    );
    let claim = json!({"command": format!("python3 -m unittest {test}"), "tests": [name]});
    world.agent(
        "an-agent-with-a-long-name",
        right().on("reproduce", &add_test, claim).on("fix", &fix, sample::change()),
    );
    let (desktop, repo) = (world.desktop(), world.sample());
    repo.issue(&format!("{}, and so on", [sample::TITLE; 6].join(", or ")), "");
    let run = repo.settle(&["fix", "2", "--attempts", "8", "--no-review"]).offers("proven");
    world.darn(&["open", run.id()]).json();
    let window = desktop.window();

    window.find("matrix [data-fix='8']");
    window.resize(900, 600);
    assert_eq!(window.script(include_str!("../window/fits.js")), json!([]));
    window.click("test-row[data-attempt='8'] [data-fix='8'] button");
    window.see("output", "OK");
    window.press(&["Escape"]);
    window.shot("race-largest");
}
