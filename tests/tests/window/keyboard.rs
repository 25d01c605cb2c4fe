//! A whole fix with no mouse, in the smallest window, at 200% scale and with animations off.

use darn_tests::{Agent, Text, World, is_alive, until, write};
use serde_json::json;

use crate::{command, open};

#[test]
fn a_fix_goes_from_the_first_launch_to_a_pull_request_by_keys_alone() {
    let world = World::new();
    let desktop = world.desktop();
    world.set_var("GDK_SCALE", "2");
    write(world.path("home/.config/gtk-3.0/settings.ini"), "[Settings]\ngtk-enable-animations=0\n");
    let agent = world.agent("mine", Agent::fixer().before("fix", "hold fix"));
    let repo = world.sample();
    repo.issue("Add a median", "");

    let window = open(&world, &desktop);
    window.find("welcome");
    window.resize(1800, 1200);
    command(&window, "add or clone", "Add or clone a repository");
    window.focused("repo-path");
    window.type_text(repo.path.to_str().unwrap());
    window.press(&["Return"]);
    window.find("issue-2[aria-current=true]");
    window.press(&["j"]);
    window.see("fix", "Fix #1");
    window.press(&["f"]);
    window.see("conversation", "Holding at fix.");
    assert_eq!(window.script("return getComputedStyle(document.querySelector('.spin')).animationName"), "none");
    window.press(&["r"]);
    window.focused("reply");
    window.type_text("half a thought");
    until("it is typed", || window.script("return document.activeElement.value") == "half a thought");

    // Closing says that the run goes on.
    let pid = window.pid();
    window.ask_to_close();
    window.see("quit-dialog", "1 run is under way");
    window.focused("quit-close");
    window.press(&["Return"]);
    until("the window's program ends", || !is_alive(pid));
    drop(window);

    // The size, the screen and the draft are back, and a second close says nothing.
    let window = open(&world, &desktop);
    window.find("run[data-state=working]");
    let kept =
        "return [innerWidth, innerHeight, devicePixelRatio, document.querySelector('[data-testid=reply]').value]";
    assert_eq!(window.script(kept), json!([900, 600, 2, "half a thought"]));
    let pid = window.pid();
    window.ask_to_close();
    until("the window's program ends", || !is_alive(pid));
    drop(window);

    let window = open(&world, &desktop);
    agent.release("fix");
    window.find("open-review");
    command(&window, "discard", "Discard the run");
    window.find("restore");
    window.press(&["ctrl+z"]);
    window.find("open-review");
    window.press(&["Return"]);
    window.find("verdict[data-verdict=proven]");
    window.see("diff", "sum(numbers) / len(numbers)");
    window.shot("scaled");

    // A comment, an edited text and the place in the diff outlast the window.
    window.press(&["j", "c"]);
    window.focused("comment-text");
    window.type_text("Why");
    window.press(&["Escape", "e"]);
    window.focused("commit-message");
    window.type_text("typed ");
    until("it is typed", || window.script("return document.activeElement.value").text().contains("typed "));
    window.press(&["Escape"]);
    let state = "return [document.querySelector('.review').scrollTop,
        ...[...document.querySelectorAll('textarea')].map((area) => area.value)]";
    let left = window.script(state);
    assert!(left[0].as_f64().unwrap() > 0.0 && left[1] == "Why", "{left}");
    window.close();
    let window = open(&world, &desktop);
    window.find("comment-text");
    until(&format!("the page is as it was left: {left}"), || window.script(state) == left);
    command(&window, "delete the comment", "Delete the comment");
    window.gone("comment-text");
    window.press(&["ctrl+z"]);
    window.find("comment-text");
    command(&window, "delete the comment", "Delete the comment");
    command(&window, "revert", "Revert");
    window.gone("save-edits");
    window.find("approve:enabled");
    // The palette leads to the button, and does not press it.
    command(&window, "approve", "draft");
    window.focused("approve");
    repo.assert_nothing_published();
    let run = world.darn(&["list"]).run();
    window.press(&["ctrl+Return"]);
    window.find("pr-link");
    repo.assert_published(&run);
}
