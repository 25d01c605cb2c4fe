//! Codex, through its app server.

mod items;
mod server;

use darn_model::{
    Abilities, AgentSpec, Provider,
    launch::{LOGIN_DIR, MODEL_URL, ModelRoute, REPO_DIR},
};
use futures_util::future::BoxFuture;

use self::server::Server;
use crate::{
    adapter::{Adapter, Login},
    protocol, provider,
    setup::{PLACEHOLDER_VAR, Setup, placeholder},
    turn::{Auth, Turn, TurnOutcome, TurnRequest},
};

const LOGIN_FILE: &str = "auth.json";
/// Held while the sign-in is saved.
const LOGIN_LOCK: &str = "auth.lock";

pub(crate) struct Codex;

impl Adapter for Codex {
    fn turn<'a>(&self, turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome> {
        Box::pin(protocol::run::<Server>(turn))
    }

    fn abilities(&self, _: &AgentSpec) -> Abilities {
        Abilities { permissions: true, steering: true, resume: true, ..Abilities::default() }
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<ModelRoute> {
        provider::route(spec, Provider::OpenAi, true, key)
    }

    fn login(&self) -> Option<Login> {
        Some(Login {
            args: &["login", "--device-auth"],
            folder_vars: &["CODEX_HOME"],
            file: LOGIN_FILE,
            hosts: &["chatgpt.com", "auth.openai.com"],
        })
    }
}

fn model_provider(request: &TurnRequest) -> &'static str {
    if request.auth == Auth::Proxy { "darn" } else { "openai" }
}

fn setup(request: &TurnRequest) -> Setup {
    let own = request.spec.repo_config;
    // Unless it is told otherwise, Codex marks the repository as trusted by itself.
    let trust = if own { "trusted" } else { "untrusted" };
    let provider = model_provider(request);
    let config = format!(
        r#"model_provider = "{provider}"
model_providers.darn = {{ name = "Darn", base_url = "{MODEL_URL}", wire_api = "responses", env_key = "{PLACEHOLDER_VAR}" }}
# For a command whose shell the model names.
shell_environment_policy.exclude = ["{PLACEHOLDER_VAR}"]
projects."{REPO_DIR}".trust_level = "{trust}"
cli_auth_credentials_store = "file"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false
# A login shell would replace the sandbox's PATH.
allow_login_shell = false
# Its web search reaches the web past the proxy.
web_search = "disabled"
# It would list the worktree's skills, past Darn's gates and allowlists.
skills = {{ include_instructions = false, bundled.enabled = false }}

[features]
hooks = {own}
plugins = false
apps = false
api_key_model_discovery = false
goals = false
image_generation = false
shell_snapshot = false
unbounded_connection_retries = false
"#
    );
    let mut setup = Setup::default();
    setup.args(&["app-server"]);
    setup.remove(&[".codex/.env", ".codex/hooks.json", ".codex/rules"]);
    setup.write(".codex/config.toml", config);
    if request.auth == Auth::Proxy {
        setup.env(&[(PLACEHOLDER_VAR, placeholder())]);
    }
    if request.auth == Auth::Login {
        for file in [LOGIN_FILE, LOGIN_LOCK] {
            setup.link(&format!(".codex/{file}"), format!("{LOGIN_DIR}/{file}"));
        }
    }
    setup
}
