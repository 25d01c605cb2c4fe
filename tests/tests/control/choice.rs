//! Which agent and model a run gets.

use std::path::Path;

use darn_tests::{API_KEY, Run, Text, World, write};
use serde_json::json;

use crate::helpers::*;

fn install(world: &World, name: &str) {
    world.agent(name, worker(&format!("echo \"I am {name} with ${{DARN_MODEL:-my own}}.\"")));
}

#[test]
fn the_run_wins_over_the_repository_and_that_over_the_default() {
    let world = World::new();
    install(&world, "other");
    install(&world, "usual");
    world.configure(json!({"agents": {"usual": {"model": "small"}}}));
    let repo = world.local_repo("notes", &[("README", "Notes\n")]);
    let start = |flags: &[&str]| repo.start(&[&["task", "Write the file", "--no-review"], flags].concat());
    let mut runs: Vec<(Run, &str)> = vec![(start(&[]), "usual with small")];

    repo.darn(&["repo", "prefs", "--agent", "other", "--model", "medium"]).json();
    runs.push((start(&[]), "other with medium"));
    runs.push((start(&["--model", "large"]), "other with large"));
    runs.push((start(&["--agent", "usual"]), "usual with small"));
    runs.push((errand(&world, &[]), "usual with small"));
    for (run, expected) in runs {
        let run = world.wait(&run).asks("approval");
        assert!(world.said(&run).contains(&format!("I am {expected}.")), "{expected}: {}", world.said(&run));
        assert!(expected.starts_with(run["agent"].text()));
    }
}

#[test]
fn an_agent_that_cannot_work_gets_no_substitute() {
    let world = World::new();
    install(&world, "gone");
    install(&world, "usual");
    let repo = world.local_repo("notes", &[("README", "Notes\n")]);
    let task = ["task", "Write the file", "--no-review"];
    repo.darn(&[&task[..], &["--agent", "nobody"]].concat()).fails("no_agent").says("nobody", "");
    repo.darn(&[&task[..], &["--safe"]].concat()).fails("cannot_ask").says("--safe", "another agent");
    repo.darn(&["repo", "prefs", "--agent", "gone"]).json();
    world.configure(json!({"agents": {"gone": {"enabled": false}}}));
    repo.darn(&task).fails("no_agent").says("gone", "");
    assert!(world.darn(&["list"]).runs().is_empty());

    world.configure(json!({"agents": {"gone": {"enabled": true, "command": ["no-such-agent"]}}}));
    let run = repo.settle(&task);
    run.failed("no_agent").says("no-such-agent", "Install");
    assert_eq!(world.said(&run), "");

    let run = world.settle(&["handoff", run.id(), "usual"]).asks("approval");
    assert!(world.said(&run).contains("I am usual"));
}

#[test]
fn an_agent_on_the_login_shells_path_is_listed_with_its_version_and_sign_in() {
    let world = World::new();
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("tools");
    write(world.path("home/.profile"), "PATH=$HOME/agents:$PATH\n");
    std::fs::create_dir(world.path("home/agents")).unwrap();
    std::os::unix::fs::symlink(tools.join("node_modules/.bin/claude"), world.path("home/agents/my-claude")).unwrap();
    world.set_var("MODEL_KEY", API_KEY);
    let off = json!({"enabled": false});
    let claude = json!({"enabled": true, "command": ["my-claude"]});
    world.configure(json!({"agents": {"claude": claude, "codex": off, "gemini": off, "opencode": off, "pi": off}}));

    let pins: serde_json::Value = serde_json::from_str(&darn_tests::read(tools.join("package.json"))).unwrap();
    let listed = &world.darn(&["agent", "list"]).json()[0];
    assert_eq!(listed["version"], pins["dependencies"]["@anthropic-ai/claude-code"], "{listed}");
    assert_eq!(listed["auth"], "missing");
    world.wait(&errand(&world, &[])).failed("agent_auth").says("not signed in", "darn agent key claude");

    world.configure(json!({"agents": {"claude": {"api_key_env": "MODEL_KEY"}}}));
    assert_eq!(world.darn(&["agent", "list"]).json()[0]["auth"], "api_key");
}
