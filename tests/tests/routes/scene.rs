//! Runs that stop at once with a question, and the routes that they take.

use darn_tests::{Agent, Repo, Run, Text, World, is_alive, kill, sample, until};
use serde_json::{Value, json};

use crate::hook::Hook;

pub const QUESTION: &str = "Round up or down?";

pub fn asking<'a>(world: &'a World, question: &str) -> Repo<'a> {
    world.agent("mine", Agent::new().on("analyse", "", json!({"question": question, "options": ["up", "down"]})));
    world.local_repo("stats", sample::FILES)
}

#[track_caller]
pub fn ask(repo: &Repo, title: &str, flags: &[&str]) -> Run {
    repo.settle(&[&["fix", "--text", title], flags].concat()).asks("question")
}

pub fn add_route(world: &World, name: &str, route: Value) {
    world.configure(json!({"notify": {"routes": {name: route}}}));
}

pub fn add_hook(world: &World, name: &str, kind: &str, path: &str) -> Hook {
    let hook = Hook::start();
    add_route(world, name, json!({"kind": kind, "url": hook.url(path)}));
    hook
}

/// The route, as `darn notify list` has it.
pub fn listed(world: &World, name: &str) -> Value {
    world.darn(&["notify", "list"]).json().items().iter().find(|route| route["name"] == name).unwrap().clone()
}

/// The error of a route whose test fails.
#[track_caller]
pub fn refusal(world: &World, name: &str) -> Value {
    world.darn(&["notify", "test", name]).json_with_status(1)["error"].clone()
}

pub fn warning(run: &Run) -> Option<&str> {
    run["warnings"].items().iter().find(|one| one["kind"] == "no_notifications").map(|one| one["text"].text())
}

pub fn crash(world: &World) {
    let supervisor = world.supervisor();
    kill(supervisor);
    until("the supervisor has ended", || !is_alive(supervisor));
}
