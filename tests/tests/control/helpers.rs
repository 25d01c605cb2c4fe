use std::path::Path;

use darn_mocks::model::agent_settings;
use darn_tests::{
    API_KEY, Agent, Model, Run, Script, Text, World, block_on, descendants, eventually, is_alive, kill, sample, until,
};
use serde_json::{Value, json};

/// Shell that leaves a detached process behind, and never ends.
pub const LINGER: &str = "setsid sleep 1000 >/dev/null 2>&1 & tail -f /dev/null";

/// Makes a pinned CLI the default agent. Keep the model until the test ends.
#[must_use]
pub fn pinned(world: &World, name: &str, script: Script) -> Model {
    let model = block_on(Model::start(script.key(API_KEY)));
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("tools");
    _ = std::os::unix::fs::symlink(tools.join("node_modules/.bin/node"), world.path("bin/node"));
    world.set_var("MODEL_KEY", API_KEY);
    world.configure(toml::from_str(&agent_settings(name, &tools, &model.url())).unwrap());
    world.configure(json!({"default_agent": name, "agents": {name: {"enabled": true, "api_key_env": "MODEL_KEY"}}}));
    model
}

/// The body of the model's latest request.
pub fn last_request(model: &Model) -> String {
    model.requests().pop().map(|request| request.body.to_string()).unwrap_or_default()
}

/// An agent whose task is to run `shell`, and then to write one file.
pub fn worker(shell: &str) -> Agent {
    Agent::new().on("fix", &format!("{shell}\necho done >>work.txt"), sample::change())
}

/// Starts the quickest kind of run: one turn, in an empty repository.
#[track_caller]
pub fn errand(world: &World, flags: &[&str]) -> Run {
    world.darn(&[&["task", "Write the file", "--scratch", "--no-review"], flags].concat()).run()
}

#[track_caller]
pub fn answer(world: &World, run: &Run, option: &str) -> Run {
    world.settle(&["answer", run.id(), option])
}

/// The run must wait for the user about `topic`, in words that contain `text`.
#[track_caller]
pub fn about(run: Run, topic: &str, text: &str) -> Run {
    assert!(run["ask"]["topic"] == topic && run["ask"]["text"].text().contains(text), "not {topic}, {text:?}: {run:?}");
    run.is("needs_you")
}

/// The run, once `holds` is true of it.
#[track_caller]
pub fn once(world: &World, run: &Run, what: &str, holds: impl Fn(&Run) -> bool) -> Run {
    eventually(what, || Some(world.show(run)).filter(&holds))
}

/// Waits for something that the run brings about while it works.
#[track_caller]
pub fn while_busy(world: &World, run: &Run, what: &str, mut holds: impl FnMut() -> bool) {
    until(what, || {
        let (run, held) = (world.show(run), holds());
        assert!(held || run["state"] == "working" || run["state"] == "queued", "stopped before {what}: {run:?}");
        held
    });
}

pub fn diff(world: &World, run: &Run) -> String {
    world.darn(&["diff", run.id()]).printed()
}

pub fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| panic!("{value} is not a whole number"))
}

pub fn tokens(run: &Run) -> u64 {
    number(&run["usage"]["input_tokens"]) + number(&run["usage"]["output_tokens"])
}

/// Every process of the supervisor, once [`LINGER`] runs.
#[track_caller]
pub fn lingering(world: &World, run: &Run) -> Vec<(u32, String)> {
    let supervisor = world.supervisor();
    let runs = |name| descendants(supervisor).iter().any(|(_, own)| own == name);
    while_busy(world, run, "the agent's daemon runs", || runs("sleep") && runs("tail"));
    descendants(supervisor)
}

#[track_caller]
pub fn all_end(processes: &[(u32, String)]) {
    until(&format!("{processes:?} have ended"), || !processes.iter().any(|(pid, _)| is_alive(*pid)));
}

/// `kill -9`, which must take all that the supervisor started with it. The next command starts another.
#[track_caller]
pub fn kill_supervisor(world: &World) {
    let supervisor = world.supervisor();
    let mut processes = descendants(supervisor);
    processes.push((supervisor, "darn".to_owned()));
    kill(supervisor);
    all_end(&processes);
}
