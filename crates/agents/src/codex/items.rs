//! Codex's actions, in Darn's terms.

use std::path::Path;

use darn_model::{ToolKind, launch::COMMAND_SHELL};
use serde_json::Value;

use crate::decode::{content, items, text};

/// The tool's name, its kind and what it was given. `None` for an item that is no action.
pub(super) fn describe(item: &Value) -> Option<(&str, ToolKind, String)> {
    Some(match text(&item["type"]) {
        "commandExecution" => match items(&item["commandActions"]) {
            [only] if only["type"] == "read" => ("shell", ToolKind::Read, text(&only["path"]).to_owned()),
            [only] if only["type"] == "search" => ("shell", ToolKind::Search, command(item)),
            _ => ("shell", ToolKind::Command, command(item)),
        },
        "fileChange" => {
            let paths: Vec<_> = items(&item["changes"]).iter().map(|change| text(&change["path"])).collect();
            ("apply_patch", ToolKind::Edit, paths.join(", "))
        }
        "imageView" => ("view_image", ToolKind::Read, text(&item["path"]).to_owned()),
        "mcpToolCall" => (text(&item["tool"]), ToolKind::Other, item["arguments"].to_string()),
        "collabAgentToolCall" => (text(&item["tool"]), ToolKind::Other, text(&item["prompt"]).to_owned()),
        _ => return None,
    })
}

/// Whether it went well, and what came of it.
pub(super) fn result(item: &Value) -> (bool, String) {
    let ok = !matches!(text(&item["status"]), "failed" | "declined");
    let output = match text(&item["type"]) {
        "commandExecution" => text(&item["aggregatedOutput"]).to_owned(),
        "fileChange" => items(&item["changes"]).iter().map(|change| text(&change["diff"])).collect(),
        _ if ok => content(&item["result"]["content"]),
        _ => text(&item["error"]["message"]).to_owned(),
    };
    (ok, output)
}

/// The command as the model wrote it, without the system shell that Codex wraps it in. The model can name another
/// program as its shell, and that stays in view.
pub(super) fn command(holder: &Value) -> String {
    let whole = text(&holder["command"]);
    let is_system_shell = |path: &str| {
        Path::new(path).parent() == Path::new(COMMAND_SHELL).parent()
            || matches!(path.trim_start_matches("/usr"), "/bin/bash" | "/bin/sh" | "/bin/zsh")
    };
    match shlex::split(whole).as_deref() {
        Some([shell, flag, script]) if is_system_shell(shell) && matches!(&**flag, "-c" | "-lc") => script.clone(),
        _ => whole.to_owned(),
    }
}
