//! The preset for OpenCode.

use std::time::Duration;

use darn_model::{Provider, Result, Usage, launch::MODEL_URL};
use serde_json::{Value, json};

use super::meter::Meter;
use crate::{
    decode::{sum, text},
    failure::Cause,
    protocol::Next,
    provider,
    setup::{Setup, placeholder},
    state::TurnState,
    turn::TurnRequest,
};

/// The notification that `opencode-news.js` sends.
pub(super) const NEWS: &str = "_darn/news";

/// OpenCode loads the plugins that these hold or name, whatever its switches say.
const REPO_CONFIG: &[&str] = &[
    "opencode.json",
    "opencode.jsonc",
    ".opencode/opencode.json",
    ".opencode/opencode.jsonc",
    ".opencode/plugin",
    ".opencode/plugins",
];

/// Returns the model as OpenCode names it.
pub(super) fn set_up(request: &TurnRequest, setup: &mut Setup) -> Result<Option<String>> {
    let spec = &request.spec;
    if !spec.command.iter().any(|word| word == "acp") {
        setup.args(&["acp"]);
    }
    let provider = provider::of(spec)?;
    let name = provider.name();
    let model = provider::model(spec, provider);
    let mut endpoint = json!({"options": {"baseURL": MODEL_URL, "apiKey": placeholder()}});
    if let Some(model) = model {
        // This leaves a model that it knows as it is, and adds one that is newer than its catalogue.
        endpoint["models"] = json!({model: {}});
    }
    if provider == Provider::Compatible {
        endpoint["npm"] = "@ai-sdk/openai-compatible".into();
    }
    // A sub-agent's requests for permission never reach the client.
    let (bash, task) = if request.safe { ("ask", "deny") } else { ("allow", "allow") };
    let mut config = json!({
        "provider": {name: endpoint},
        "enabled_providers": [name],
        "permission": {"*": "allow", "bash": bash, "task": task, "question": "deny", "websearch": "deny", "skill": "deny"},
        "experimental": {"continue_loop_on_deny": true},
        "agent": {"title": {"disable": true}},
        "autoupdate": false, "share": "disabled", "snapshot": false,
    });
    let model = model.map(|model| format!("{name}/{model}"));
    if let Some(model) = &model {
        config["model"] = model.as_str().into();
    }
    if !spec.repo_config {
        // Both would run the repository's programs unasked.
        (config["formatter"], config["lsp"]) = (false.into(), false.into());
        setup.env(&[("OPENCODE_DISABLE_PROJECT_CONFIG", "1")]);
        REPO_CONFIG.iter().for_each(|path| setup.hide(path));
    }
    setup.env(&[
        ("OPENCODE_CONFIG_CONTENT", &config.to_string()),
        ("OPENCODE_DISABLE_MODELS_FETCH", "1"),
        ("OPENCODE_DISABLE_AUTOUPDATE", "1"),
        ("OPENCODE_DISABLE_LSP_DOWNLOAD", "1"),
        ("OPENCODE_DISABLE_EXTERNAL_SKILLS", "1"),
        ("OPENCODE_DISABLE_DEFAULT_PLUGINS", "1"),
    ]);
    setup.remove(&[".config/opencode", ".opencode", ".local/share/opencode/bin", ".local/share/opencode/auth.json"]);
    setup.write(".config/opencode/plugins/darn-news.js", include_str!("opencode-news.js"));
    // It installs a package there as it starts. A variable would take the agent's own `npm install` offline too.
    setup.write(".config/opencode/.npmrc", "offline=true\n");
    setup.write(".config/opencode/package.json", "{}");
    Ok(model)
}

pub(super) fn news(news: &Value, meter: &mut Meter, state: &mut TurnState) -> Next {
    if news["type"] == "retry" {
        let (detail, wait) = (text(&news["message"]), Duration::from_millis(sum(news, &["wait"])));
        let Some(error) = state.retrying(Cause::of(None, detail), detail, wait) else { return Next::Listen };
        state.resets_at = news["next"].as_i64();
        return Next::GiveUp(error);
    }
    let tokens = &news["tokens"];
    let usage = Usage {
        input_tokens: sum(tokens, &["input"]).saturating_add(sum(&tokens["cache"], &["read", "write"])),
        output_tokens: sum(tokens, &["output", "reasoning"]),
        cost_usd: news["cost"].as_f64().filter(|cost| *cost > 0.0),
    };
    meter.reply(usage, state);
    Next::Listen
}
