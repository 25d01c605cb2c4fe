use std::{
    fs,
    os::unix::fs::{PermissionsExt, symlink},
    path::Path,
};

use darn_mocks::model::agent_settings;
use darn_tests::{API_KEY, Model, Repo, Script, World, block_on, write};
use serde_json::json;

/// Installs a pinned CLI as npm does, with its launcher and `node` on `PATH`, and makes it the default agent.
#[must_use]
pub fn install(world: &World, name: &str, script: Script) -> Model {
    let model = block_on(Model::start(script));
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("tools");
    symlink(tools.join("node_modules/.bin/node"), world.path("bin/node")).unwrap();
    world.set_var("MODEL_KEY", API_KEY);
    world.configure(toml::from_str(&agent_settings(name, &tools, &model.url())).unwrap());
    world.configure(json!({"default_agent": name, "agents": {name: {"enabled": true, "api_key_env": "MODEL_KEY"}}}));
    model
}

pub fn write_program(path: &Path, text: &str) {
    write(path, text);
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

/// Opens someone else's pull request with `files` and whatever else the clone holds, and returns its number.
pub fn strangers_pull(world: &World, repo: &Repo, files: &[(&str, &str)]) -> String {
    repo.git(&["switch", "--quiet", "--create", "theirs"]);
    repo.commit("Theirs", files);
    repo.push("theirs");
    repo.git(&["switch", "--quiet", "main"]);
    let pull = json!({"title": "Theirs", "head": "theirs", "base": "main"});
    world.forge.call_as("maintainer", "POST", &format!("/repos/{}/pulls", repo.name), pull).unwrap();
    repo.pulls().last().unwrap().number.to_string()
}

/// The body of the model's latest request, which holds the output of the agent's commands.
pub fn last_request(model: &Model) -> String {
    model.requests().pop().unwrap().body.to_string()
}
