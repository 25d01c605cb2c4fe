//! A program of the user's as a route.

use std::fs;

use darn_tests::{Problem, World, eventually, is_alive, read, until};
use serde_json::{Value, json};

use crate::scene::{QUESTION, add_route, ask, asking, listed, refusal};

fn add_script(world: &World, name: &str, script: &str, argument: &str) {
    add_route(world, name, json!({"kind": "command", "command": ["sh", "-c", script, "sh", argument]}));
}

#[test]
fn it_reads_json_and_no_shell_reads_the_text() {
    let world = World::new();
    let repo = asking(&world, QUESTION);
    add_script(&world, "bell", r#"printf %s "$1" >argument; cat >new; mv new message"#, "$HOME; *");
    let run = ask(&repo, "$(touch made) `touch made`", &["--notify", "bell", "--notify-target", "me"]);
    let text = eventually("the program has run", || fs::read_to_string(world.path("home/message")).ok());
    let message: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(message["body"], format!("stats: $(touch made) `touch made`\n{QUESTION}"));
    assert_eq!([&message["target"], &message["events"][0]["run"]], ["me", run.id()]);
    assert_eq!(read(world.path("home/argument")), "$HOME; *");
    assert!(!world.path("home/made").exists());
}

#[test]
fn its_failure_is_told_in_its_own_words_until_its_settings_change() {
    let world = World::new();
    add_route(&world, "bell", json!({"kind": "command", "command": ["no-such-bell"]}));
    Problem::expect(&listed(&world, "bell")["error"], "route_failed").says("`no-such-bell`", "`command`");

    add_script(&world, "bell", "seq 100000 >&2; echo 'The bell is cracked.' >&2; exit 3", "");
    let error = refusal(&world, "bell");
    Problem::expect(&error, "route_failed").says("status 3: The bell is cracked.", "darn notify test bell");
    assert_eq!(listed(&world, "bell")["error"], error);

    add_script(&world, "bell", "seq 100000", "");
    assert_eq!(listed(&world, "bell")["error"], Value::Null);
    assert_eq!(world.darn(&["notify", "test", "bell"]).json()["kind"], "command");
}

#[test]
fn one_that_hangs_is_ended_with_its_children() {
    let world = World::new();
    add_script(&world, "bell", "tail -f /dev/null & echo $! >child; wait", "");
    Problem::expect(&refusal(&world, "bell"), "route_failed").says("stopped after 15 seconds", "`command`");
    let child = read(world.path("home/child")).trim().parse().unwrap();
    until("its child has ended", || !is_alive(child));
}
