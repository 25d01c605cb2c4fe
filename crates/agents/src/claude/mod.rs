//! Claude Code, over its stream of JSON lines in both directions.

mod stream;
mod tools;

use darn_model::{
    Abilities, AgentSpec, Provider,
    launch::{COMMAND_SHELL, LOGIN_DIR, MODEL_URL, ModelRoute, RESTORE_PATH_SCRIPT, SKILLS_DIR},
};
use futures_util::future::BoxFuture;
use serde_json::json;

use self::stream::Stream;
use crate::{
    adapter::{Adapter, Login},
    protocol, provider,
    setup::{Setup, placeholder},
    state::TurnState,
    turn::{Auth, Turn, TurnOutcome},
};

/// Moves the sign-in alone. Conversations stay in the run's home, out of the reach of other runs.
const LOGIN_VAR: &str = "CLAUDE_SECURESTORAGE_CONFIG_DIR";

#[rustfmt::skip]
const ARGS: &[&str] = &[
    "--print", "--verbose", "--include-partial-messages", "--replay-user-messages",
    "--input-format", "stream-json", "--output-format", "stream-json",
    // Darn answers each request itself. The mode that skips them refuses to run as root.
    "--permission-prompt-tool", "stdio", "--permission-mode", "manual",
];
/// The rest schedule later work, leave the worktree, or reach the web past the proxy.
const TOOLS: &str = "AskUserQuestion,Bash,Edit,Glob,Grep,NotebookEdit,Read,Task,WebFetch,Write";

const ENV: &[(&str, &str)] = &[
    ("CLAUDE_CODE_SHELL", COMMAND_SHELL),
    // It gives each command its own `PATH`, and then runs this.
    ("CLAUDE_ENV_FILE", RESTORE_PATH_SCRIPT),
    ("CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC", "1"),
    ("CLAUDE_CODE_DISABLE_AUTO_MEMORY", "1"),
    ("CLAUDE_CODE_DISABLE_BUNDLED_SKILLS", "1"),
    // With them, a turn's result can come before its work is done.
    ("CLAUDE_CODE_DISABLE_BACKGROUND_TASKS", "1"),
    // About half a minute of retries.
    ("CLAUDE_CODE_MAX_RETRIES", "6"),
    ("API_TIMEOUT_MS", "180000"),
];

pub(crate) struct Claude;

impl Adapter for Claude {
    fn turn<'a>(&self, turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome> {
        Box::pin(protocol::run::<Stream>(turn))
    }

    fn abilities(&self, _: &AgentSpec) -> Abilities {
        Abilities { permissions: true, steering: true, resume: true, cost: true, login: false }
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<ModelRoute> {
        provider::route(spec, Provider::Anthropic, false, key)
    }

    fn takes_plugin(&self) -> bool {
        true
    }

    fn login(&self) -> Option<Login> {
        Some(Login {
            args: &["auth", "login"],
            folder_vars: &["CLAUDE_CONFIG_DIR", LOGIN_VAR],
            file: ".credentials.json",
            hosts: &["api.anthropic.com", "platform.claude.com"],
        })
    }
}

fn setup(state: &TurnState) -> Setup {
    let request = &state.request;
    let mut setup = Setup::default();
    setup.args(ARGS);
    setup.env(ENV);
    // They can set variables for Claude Code itself, whatever its sources of settings are.
    setup.remove(&[".claude.json", ".claude/.config.json"]);
    if request.skills {
        setup.args(&["--tools", &format!("{TOOLS},Skill"), "--plugin-dir", SKILLS_DIR]);
    } else {
        setup.args(&["--tools", TOOLS]);
    }
    setup.args(&[if state.resumes { "--resume" } else { "--session-id" }, &state.session.id]);
    if let Some(model) = &request.spec.model {
        setup.args(&["--model", model]);
    }
    // Settings that an earlier turn left in the home folder are never read.
    if request.spec.repo_config {
        setup.args(&["--setting-sources", "project,local"]);
    } else {
        setup.args(&["--setting-sources", "", "--strict-mcp-config"]);
    }
    // Without the rule it runs the commands that it takes for harmless unasked.
    let ask: &[&str] = if request.safe { &["Bash"] } else { &[] };
    let settings = json!({
        "skipWebFetchPreflight": true,
        "enableAllProjectMcpServers": request.spec.repo_config,
        // It would run the commands that a skill marks with `!` as it loads the skill, unasked.
        "disableSkillShellExecution": true,
        // The one skill of its own that stays with its bundled ones off.
        "skillOverrides": {"plugin-authoring": "off"},
        // Its own file tools do not go through the shell.
        "permissions": {"ask": ask, "deny": [format!("Read(/{LOGIN_DIR}/**)"), format!("Edit(/{LOGIN_DIR}/**)")]},
    });
    setup.args(&["--settings", &settings.to_string()]);
    match request.auth {
        Auth::Proxy => setup.env(&[("ANTHROPIC_BASE_URL", MODEL_URL), ("ANTHROPIC_API_KEY", placeholder())]),
        Auth::Login => setup.env(&[(LOGIN_VAR, LOGIN_DIR)]),
        Auth::None => {}
    }
    setup
}
