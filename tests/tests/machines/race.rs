//! A race on another machine, from the command line and from the window.

use darn_tests::{Text, Window, World, until};
use serde_json::json;

use crate::{
    field::{ALL, attempt, each, enter, right},
    host::{Host, own_id},
};

/// Each control must be within reach in the smallest window.
fn look(window: &Window, name: &str) {
    window.shot(name);
    window.resize(900, 600);
    window.shot(&format!("{name}-small"));
    assert_eq!(window.script(include_str!("../window/fits.js")), json!([]), "{name}");
    window.resize(1360, 860);
}

#[test]
fn a_race_is_one_run_whose_attempts_are_read_picked_and_published() {
    let laptop = World::new();
    let host = Host::new(&laptop);
    enter(&host.world);
    host.world.agent("right", right().before("fix", "echo Mending."));
    laptop.darn(&["machine", "add", "box"]).json();
    let repo = laptop.sample();
    let race = repo.settle(&[&["fix", "1", "--machine", "box"], &ALL[..]].concat()).offers("proven");
    let id = |number: u32| format!("{}.{number}@box", own_id(&race));
    assert_eq!(each(&race, "/id"), [&json!(id(3)), &json!(id(1)), &json!(id(2))]);
    assert_eq!(laptop.darn(&["list"]).run().id(), race.id());

    let printed = laptop.darn(&["race", race.id()]).printed();
    for words in ["Attempt 3 (`right`) is first.", &format!("darn diff {}", id(1)), &format!("pick {} 1", race.id())] {
        assert!(printed.contains(words), "{printed}");
    }
    // The number may also follow the whole id, as it does for a run on this machine.
    for name in [id(3), format!("{}.3", own_id(&race)), format!("{}.3", race.id())] {
        assert!(laptop.darn(&["log", &name]).printed().contains("Mending."));
        assert_eq!(laptop.darn(&["show", &name]).run().id(), id(3));
    }
    assert!(laptop.darn(&["diff", &id(1)]).printed().contains("1.5 if numbers"));
    let missed = race["race"]["tests"][2]["fixes"][0]["output"].text();
    assert!(laptop.darn(&["output", race.id(), missed]).printed().contains("1 != 1.25"));
    until("its worktree is put away", || attempt(&laptop, &race, 1)["discarded"] == true);
    assert!(laptop.darn(&["restore", &id(1)]).run().worktree().join("tests/test_one_case.py").exists());
    laptop.darn(&["approve", &id(1), "--digest", race.digest()]).fails("attempt").says("On box: ", "darn pick");

    assert_eq!(laptop.settle(&["pick", race.id(), "1"]).offers("proven")["agent"], "narrow");
    let race = laptop.settle(&["pick", race.id(), "3", "--with-test", "1"]).offers("proven");
    laptop.approve(&race).is("in_review");
    let files = repo.remote_git(&["diff", "--name-only", "main", &repo.assert_published(&race).head]);
    assert_eq!(files, "stats.py\ntests/test_fractions.py\ntests/test_one_case.py");
    let record = repo.darn(&["record", "--machine", "box"]).json();
    assert_eq!((&record[0]["agent"], &record[0]["approved"]), (&json!("right"), &json!(1)));
}

#[test]
fn the_window_follows_a_race_there_and_shows_that_machines_record() {
    let laptop = World::new();
    let (desktop, host) = (laptop.desktop(), Host::new(&laptop));
    enter(&host.world);
    let scripts = host.world.agent("right", right().before("fix", "hold fix; echo 'Heard at once.'; hold end"));
    laptop.darn(&["machine", "add", "box"]).json();
    let repo = laptop.sample();
    repo.darn(&["repo", "add"]).json();
    repo.darn(&["machine", "use", "box"]).json();
    laptop.darn(&["open"]).json();
    let window = desktop.window();

    window.see("agent-picker", "right");
    window.script("document.documentElement.dataset.theme = 'dark'");
    window.click("options");
    window.click("option-rival-narrow");
    window.click("option-rival-wrong");
    look(&window, "far-options");
    window.press(&["Escape"]);
    window.click("fix");
    window.see("side[data-attempt='1']", "Holding at fix.");
    scripts.release("fix");
    window.see("side[data-attempt='1']", "Heard at once.");
    look(&window, "far-running");
    scripts.release("end");

    window.see("race-reason", "passes more of the other attempts' tests");
    window.see("side[data-attempt='1']", "total / len(numbers)");
    window.see("side[data-attempt='2']", "1.5 if numbers");
    window.find("open-review");
    look(&window, "far-race");
    window.click("test-row[data-attempt='1'] [data-fix='2'] button");
    window.see("output", "1 != 1.25");
    window.press(&["Escape"]);
    window.click("side[data-attempt='2'] [data-testid=restore-attempt]");
    window.see("restore-attempt", "Copy its worktree's path on box");

    host.cut();
    window.see("machine-offline", "box is offline");
    look(&window, "far-offline");
    window.click("open-record");
    window.see("record-box", "box is offline");
    window.click("nav-settings");
    window.see("machine-box", "Could not reach box");
    window.fill("machine-new-target", "second");
    look(&window, "far-settings");
    host.mend();
    window.find("machine-box[data-state=online]");
    window.click("nav-inbox");
    window.click("tab-race");
    window.click("side[data-attempt='1'] [data-testid=pick-with-test]");
    let show = || laptop.darn(&["list"]).run();
    until("the test is taken along", || show()["race"]["with_test"] == 2 && show()["state"] == "needs_you");
    window.click("open-review");
    window.find("diff-file[data-path='tests/test_one_case.py']");
    window.click("approve");
    until("it is published", || show()["state"] == "in_review");

    window.click("tab-race");
    window.click("open-record");
    window.see("record-box [data-agent=right]", "1 of 1");
    look(&window, "far-record");
}
