//! Settings that point the pinned agent CLIs at a scripted model.

use std::path::Path;

use serde_json::json;

/// The built-in agents, by name.
pub const AGENTS: [&str; 5] = ["claude", "codex", "gemini", "opencode", "pi"];

/// The `[agents.NAME]` table for one of [`AGENTS`]. More keys may follow it.
///
/// `tools` is the absolute path of `tests/tools`, and `url` is [`super::Model::url`]. Agents start by their own
/// launchers, so put the `node` in `tools` on `PATH`: Pi needs a newer one than Darn's build does.
pub fn agent_settings(name: &str, tools: &Path, url: &str) -> String {
    let program = |name| {
        let folder = match name {
            "opencode" if cfg!(target_arch = "aarch64") => "opencode-linux-arm64/bin",
            "opencode" => "opencode-linux-x64-baseline/bin",
            _ => ".bin",
        };
        tools.join("node_modules").join(folder).join(name).to_string_lossy().into_owned()
    };
    let base_url = if matches!(name, "claude" | "gemini") { url.to_owned() } else { format!("{url}/v1") };
    format!("[agents.{name}]\ncommand = {}\nbase_url = {}\n", json!([program(name)]), json!(base_url))
}
