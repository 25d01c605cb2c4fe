//! Pi, in its RPC mode.

mod rpc;

use darn_model::{
    Abilities, AgentSpec, Provider, Result,
    launch::{COMMAND_SHELL, HOME_DIR, LOGIN_DIR, MODEL_URL, ModelRoute},
};
use futures_util::future::BoxFuture;
use serde_json::json;

use self::rpc::Rpc;
use crate::{
    adapter::{Adapter, Login},
    protocol, provider,
    setup::{PLACEHOLDER_VAR, Setup, placeholder},
    state::TurnState,
    turn::{Auth, Turn, TurnOutcome},
};

/// Pi's name for a ChatGPT plan.
const PLAN: &str = "openai-codex";
const GATE: &str = ".pi/darn-gate.js";

pub(crate) struct Pi;

impl Adapter for Pi {
    fn turn<'a>(&self, turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome> {
        Box::pin(protocol::run::<Rpc>(turn))
    }

    fn abilities(&self, spec: &AgentSpec) -> Abilities {
        let cost = provider::of(spec) != Ok(Provider::Compatible);
        Abilities { permissions: true, steering: true, resume: true, cost, login: false }
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<ModelRoute> {
        let provider = provider::of(spec).ok()?;
        let mut route = provider::route(spec, provider, provider != Provider::Anthropic, key)?;
        if provider == Provider::OpenRouter {
            route.base_url = route.base_url.trim_end_matches("/v1").to_owned();
        }
        Some(route)
    }

    fn login(&self) -> Option<Login> {
        Some(Login {
            args: &["auth", "login", PLAN],
            folder_vars: &["PI_CODING_AGENT_DIR"],
            file: "auth.json",
            hosts: &["chatgpt.com", "auth.openai.com"],
        })
    }
}

fn setup(state: &TurnState) -> Result<Setup> {
    let request = &state.request;
    let spec = &request.spec;
    let mut setup = Setup::default();
    setup.args(&["--mode", "rpc", "--offline", "--session-id", &state.session.id]);
    // The repository's settings could move the conversation into the worktree, trusted or not.
    setup.args(&["--session-dir", &format!("{HOME_DIR}/.pi/sessions")]);
    setup.args(&["--tools", "+grep,+find,+ls", "--no-skills"]);
    setup.args(if spec.repo_config { &["--approve"] } else { &["--no-approve", "--no-extensions", "--no-mcp"] });
    // Its conversations are elsewhere.
    setup.remove(&[".pi/agent"]);
    setup.write(".pi/agent/settings.json", json!({"steeringMode": "all", "shellPath": COMMAND_SHELL}));
    if request.safe {
        setup.write(GATE, include_str!("gate.js"));
        setup.args(&["--extension", &format!("{HOME_DIR}/{GATE}")]);
    }

    let mut providers = json!({});
    let (name, model) = if request.auth == Auth::Proxy {
        let provider = provider::of(spec)?;
        let model = provider::model(spec, provider);
        // Pi speaks Anthropic's dialect to OpenRouter for Anthropic's models, and only then adds the version itself.
        let claude = model.is_some_and(|model| model.trim_start_matches('~').starts_with("anthropic/"));
        let version = if provider == Provider::OpenRouter && !claude { "/v1" } else { "" };
        providers[provider.name()] =
            json!({"baseUrl": format!("{MODEL_URL}{version}"), "apiKey": format!("${PLACEHOLDER_VAR}")});
        setup.env(&[(PLACEHOLDER_VAR, placeholder())]);
        if provider == Provider::Compatible {
            providers[provider.name()]["api"] = "openai-completions".into();
            providers[provider.name()]["models"] = json!([{"id": model}]);
        }
        setup.write(".pi/agent/auth.json", "{}");
        (provider.name(), model)
    } else {
        if request.auth == Auth::Login {
            // Pi locks the file that the link leads to, so runs take turns to renew the sign-in.
            setup.link(".pi/agent/auth.json", format!("{LOGIN_DIR}/auth.json"));
        }
        (PLAN, spec.model.as_deref())
    };
    setup.write(".pi/agent/models.json", json!({"providers": providers}));
    if let Some(model) = model {
        setup.args(&["--provider", name, "--model", model]);
    }
    Ok(setup)
}
