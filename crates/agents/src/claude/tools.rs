//! Claude Code's tools, in Darn's terms.

use darn_model::ToolKind;
use serde_json::{Value, json};

use crate::decode::{items, text};

pub(super) const ASK: &str = "AskUserQuestion";

pub(super) fn describe(name: &str, input: &Value) -> (ToolKind, String) {
    let (kind, field) = match name {
        "Bash" => (ToolKind::Command, "command"),
        "Read" => (ToolKind::Read, "file_path"),
        "Edit" | "Write" => (ToolKind::Edit, "file_path"),
        "NotebookEdit" => (ToolKind::Edit, "notebook_path"),
        "Glob" | "Grep" => (ToolKind::Search, "pattern"),
        "WebFetch" => (ToolKind::Fetch, "url"),
        "Skill" => (ToolKind::Read, "skill"),
        _ => (ToolKind::Other, "description"),
    };
    (kind, input[field].as_str().map_or_else(|| input.to_string(), str::to_owned))
}

/// A message that ends in the report which asks the user. The tool takes several questions, and several picks for
/// each; those are answered in words, so their choices are only listed.
pub(super) fn question(input: &Value) -> String {
    let questions = items(&input["questions"]);
    let one_pick = matches!(questions, [only] if only["multiSelect"] != true);
    let mut paragraphs = Vec::new();
    let mut options = Vec::new();
    for question in questions {
        paragraphs.push(text(&question["question"]).to_owned());
        let mut list = Vec::new();
        for option in items(&question["options"]) {
            let (label, description) = (text(&option["label"]), text(&option["description"]));
            if one_pick {
                options.push(label);
            }
            if !description.is_empty() && description != label {
                list.push(format!("- {label}: {description}"));
            } else if !one_pick {
                list.push(format!("- {label}"));
            }
        }
        paragraphs.extend((!list.is_empty()).then(|| list.join("\n")));
    }
    let report = json!({"question": paragraphs.join("\n\n"), "options": options});
    format!("I have a question before I go on.\n\n```json\n{report}\n```\n")
}
