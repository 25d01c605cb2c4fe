//! Changing config.toml through the supervisor.

use darn_tests::{World, read, write};
use serde_json::json;

const FILE: &str = "# Two cores\nmax_parallel = 2 # no more\n\n[notify.routes.team]\n# Ours\nkind = \"slack\"\n\
    url = \"https://hooks.example.com/T0/secret\"\n";

#[test]
fn a_change_keeps_the_comments_and_can_be_undone() {
    let world = World::new();
    let file = world.path("darn/config.toml");
    write(&file, FILE);
    let shown = world.darn(&["settings", "set", "max_parallel", "3"]).json();
    assert_eq!(read(&file), FILE.replace("= 2", "= 3"));
    assert_eq!(shown["values"]["notify"]["routes"]["team"], json!({"kind": "slack", "url": "(hidden)"}));

    world.darn(&["settings", "set", "budget.run_time", "20m"]).json();
    assert_eq!(world.darn(&["budget"]).json()["run"]["time_ms"], 20 * 60_000);
    let listed = world.darn(&["settings", "unset", "notify.routes.team"]).printed();
    assert!(listed.contains("budget.run_time = \"20m\"") && !listed.contains("team"), "{listed}");
    for _ in 0..3 {
        world.darn(&["settings", "undo"]).json();
    }
    assert_eq!(read(&file), FILE);
    world.darn(&["settings", "undo"]).fails("cannot_undo");

    world.darn(&["settings", "set", "commit.sign_off", "true"]).json();
    write(&file, &format!("# By hand\n{FILE}"));
    world.darn(&["settings", "undo"]).fails("cannot_undo").says("changed again", "by hand");
}

#[test]
fn a_change_that_would_fail_or_be_ignored_is_refused() {
    let world = World::new();
    let file = world.path("darn/config.toml");
    write(&file, FILE);
    for (key, value, cause) in [
        ("max_parallel", "0", "whole number"),
        ("max-parallel", "3", "Did you mean `max_parallel`"),
        ("default_agent", "nobody", "No enabled agent"),
        ("skills.entries.pdf.api_key", "sk-123", "takes no key from a file"),
        ("hosts.\"git.example.com\".api_url", "http://git.example.com", "plain http"),
    ] {
        world.darn(&["settings", "set", key, value]).fails("bad_settings").says(cause, "");
    }
    world.darn(&["settings", "set", "views.My bugs", "x"]).fails("bad_input").says("views.My bugs", "quotes");
    assert_eq!(read(&file), FILE);

    // A broken file is shown, and can be mended.
    write(&file, "max_parallel = 0\n");
    assert_eq!(world.darn(&["settings"]).json()["error"]["code"], "bad_settings");
    assert_eq!(world.darn(&["settings", "unset", "max_parallel"]).json()["error"], json!(null));
}
