//! What these tests share, beyond the harness.

use darn_tests::{Agent, Repo, Run, Text, World, sample, stdout};
use serde_json::{Value, json};

/// A world whose agent mends the sample's bug.
pub fn world() -> World {
    with_agent(Agent::fixer())
}

pub fn with_agent(agent: Agent) -> World {
    let world = World::new();
    world.agent("mine", agent);
    world
}

/// The sample with more files, and its bug as issue 1.
pub fn sample_with<'a>(world: &'a World, files: &[(&str, &str)]) -> Repo<'a> {
    let repo = world.repo("stats", &[sample::FILES, files].concat());
    repo.issue(sample::TITLE, sample::BODY);
    repo
}

pub fn fix(repo: &Repo, reference: &str) -> Run {
    repo.settle(&["fix", reference, "--no-review"])
}

/// The quickest way to a proposal, for a test that is not about the proof.
#[track_caller]
pub fn proposed(repo: &Repo, reference: &str) -> Run {
    repo.settle(&["fix", reference, "--no-review", "--no-test-first"]).offers("unproven")
}

#[track_caller]
pub fn answer(world: &World, run: &Run, option: &str) -> Run {
    world.settle(&["answer", run.id(), option])
}

/// The run must ask about `topic`. Returns the question.
#[track_caller]
pub fn question<'a>(run: &'a Run, topic: &str) -> &'a str {
    assert_eq!(run["ask"]["topic"], topic, "{run:?}");
    run["ask"]["text"].text()
}

pub fn options(run: &Run) -> Vec<&str> {
    run["ask"]["options"].items().iter().map(Text::text).collect()
}

/// The run's warnings of one kind, one a line.
pub fn warnings(run: &Run, kind: &str) -> String {
    let found = run["warnings"].items().iter().filter(|warning| warning["kind"] == kind);
    found.map(|warning| warning["text"].text()).collect::<Vec<_>>().join("\n")
}

pub fn lines(list: &Value) -> String {
    list.items().iter().map(Text::text).collect::<Vec<_>>().join("\n")
}

/// Darn's own notes in the log, one a line.
pub fn notes(world: &World, run: &Run) -> String {
    world.log(run, "note").iter().map(|note| note["text"].text()).collect::<Vec<_>>().join("\n")
}

pub fn changed(world: &World, run: &Run) -> Vec<String> {
    let changes = world.darn(&["diff", run.id(), "--files"]).json();
    changes["files"].items().iter().map(|file| file["path"].text().to_owned()).collect()
}

#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

/// Runs shell in the clone. It must succeed.
#[track_caller]
pub fn sh(world: &World, repo: &Repo, script: &str) -> String {
    stdout(world.command("sh").args(["-ec", script]).current_dir(&repo.path))
}

/// Calls the stand-in's API as `maintainer`. `path` starts after the repository's name.
#[track_caller]
pub fn api(world: &World, repo: &Repo, method: &str, path: &str, body: Value) -> Value {
    world.forge.call_as("maintainer", method, &format!("/repos/{}{path}", repo.name), body).unwrap()
}

pub fn comments(world: &World, repo: &Repo, number: u64) -> Vec<String> {
    let all = api(world, repo, "GET", &format!("/issues/{number}/comments"), json!({}));
    all.items().iter().map(|comment| comment["body"].text().to_owned()).collect()
}

pub fn merge(world: &World, repo: &Repo, number: u64) {
    api(world, repo, "PUT", &format!("/pulls/{number}/merge"), json!({}));
}

/// Somebody else's commit on top of `main`, pushed to `branch`. The clone stays where it was. Returns its id.
pub fn push_other(repo: &Repo, branch: &str, files: &[(&str, &str)]) -> String {
    repo.git(&["switch", "--quiet", "--detach"]);
    repo.commit("Other work", files);
    let id = repo.git(&["rev-parse", "HEAD"]);
    repo.push(&format!("HEAD:refs/heads/{branch}"));
    repo.git(&["switch", "--quiet", "-"]);
    id
}
