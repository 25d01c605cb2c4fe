//! Upgrades a run from version 1, which was one flat object.

use serde_json::{Map, Value, json};

pub fn upgrade(mut old: Value) -> Value {
    if !old["request"].is_object() {
        return old;
    }
    upgrade_parts("", &mut old);
    let mut run =
        pick(&old, "id stage created_at updated_at effects_issued spans choices progress warnings follow race");
    run["request"] = request(&old);
    run["phase"] = phase(&old);
    run["target"] = target(&old);
    run["workspace"] = workspace(&old);
    run["conversation"] = pick(&old, "turn session usage window allowance instructions instructions_sent repairs");
    run["evidence"] = pick(&old, "proof hunks inspection hook_rounds");
    run["publication"] = pick(&old, "edits proposal commit pull awaits_reply");
    run["publication"]["partly_sent"] =
        json!({"pushed": old["partly_sent"][0] == true, "opened": old["partly_sent"][1] == true});
    run["publication"]["intent"] = match old["intent"].as_str() {
        Some(name @ ("ask_reporter" | "close_as_fixed")) => json!({name: old["aside"]}),
        _ => old["intent"].clone(),
    };
    run
}

/// An object of those of the space-separated `keys` that `from` has.
fn pick(from: &Value, keys: &str) -> Value {
    Map::from_iter(keys.split(' ').filter_map(|key| Some((key.to_owned(), from.get(key)?.clone())))).into()
}

fn request(run: &Value) -> Value {
    let old = &run["request"];
    let mut new = pick(old, "project text race reviewer safe step no_review allow_dirty ready budget notify");
    new["author"] = pick(old, "agent model");
    new["reproducer"] = old["verdict"].clone();
    new["spec"] = match old["kind"].as_str() {
        _ if !old["pull"].is_null() => json!({"follow_up": pick(old, "pull issue")}),
        Some("task") if !run["filed"].is_null() => json!({"task": {"filed": run["filed"]}}),
        Some("task") => json!({"task": if old["file_issue"] == true { "wanted" } else { "none" }}),
        Some("review") => json!({"review": pick(old, "subject report_only confirmed")}),
        Some("verify") => {
            let allowed = old["allow_changed_tests"] == true;
            json!({"verify": {"subject": old["subject"], "command": old["command"], "allow_changed_tests": allowed}})
        }
        _ => {
            json!({"fix": {"issue": old["issue"], "afresh": old["afresh"] == true, "no_test_first": old["no_test_first"]}})
        }
    };
    new
}

fn phase(old: &Value) -> Value {
    let (pending, error) = (&old["pending"], &old["error"]);
    let archiving = match (pending, error) {
        (Value::Null, Value::Null) => json!("idle"),
        (Value::Null, _) => json!({"failed": error}),
        _ => json!({"under_way": pending}),
    };
    let reason = match old["cancel_reason"].as_str() {
        Some("The race was stopped") => json!("with_race"),
        Some(text) => json!({"given": text}),
        None => Value::Null,
    };
    match old["state"].as_str().unwrap_or_default() {
        "queued" => json!({"queued": {"pending": pending, "not_before": pending["not_before"]}}),
        "needs_you" if pending.is_null() => json!({"asking": pick(old, "ask error")}),
        "needs_you" => json!({"blocked": pick(old, "pending ask")}),
        "failed" => {
            json!({"failed": {"error": error, "retry": old["bookmark"]["effect"], "dismissed": old["dismissed"]}})
        }
        "cancelled" => json!({"cancelled": {"reason": reason, "resume": old["bookmark"], "archiving": archiving}}),
        other => json!({other: {"pending": pending, "error": error, "archiving": archiving}}),
    }
}

fn target(run: &Value) -> Value {
    let (old, github) = (&run["target"], &run["target"]["github"]);
    if !old.is_object() {
        return Value::Null;
    }
    let mut new = old.clone();
    new["base"] = json!({"commit": old["base_commit"], "tree": old["base_tree"]});
    for flag in ["unmerged_base", "own_pull"] {
        new[flag] = json!(old[flag] == true);
    }
    new["rules"] = pick(
        old,
        "commands formatter narrow env services sign_off trailer subject pull_template guidance stage_guidance",
    );
    if github.is_object() {
        new["forge"] = pick(github, "info login");
        // A followed pull request that closed no issue stood in for one.
        if run["request"]["pull"].is_null() || !run["request"]["issue"].is_null() {
            new["issue"] = pick(github, "issue comments linked open_pulls earlier_fixes");
        }
    }
    new
}

fn workspace(old: &Value) -> Value {
    let mut new = pick(old, "included flagged hosts checkpoints undo by_hand");
    new["worktree"] = match &old["worktree"] {
        Value::Null => json!(if old["discarded"] == true { "archived" } else { "none" }),
        path => json!({"at": path}),
    };
    if new["undo"].is_object() {
        let is_rewind = |point: &Value| starts_with(&point["label"], "Back to checkpoint");
        let rewind = old["checkpoints"].as_array().and_then(|points| points.iter().rposition(is_rewind));
        new["undo"]["checkpoint"] = json!(rewind.unwrap_or(0).saturating_sub(1));
    }
    new
}

/// Upgrades what can stand at many depths. `key` is the name of `value`, or of the list that holds it.
fn upgrade_parts(key: &str, value: &mut Value) {
    match value {
        Value::Array(items) => return items.iter_mut().for_each(|item| upgrade_parts(key, item)),
        Value::Object(fields) => fields.iter_mut().for_each(|(key, field)| upgrade_parts(key, field)),
        _ => return,
    }
    let in_backticks = json!(value["text"].as_str().and_then(|text| text.split('`').nth(1)).unwrap_or_default());
    match key {
        "ask" | "aside" => {
            let tag = if value["topic"] == "question" { "suggested" } else { "fixed" };
            value["options"] = value["options"].as_array().into_iter().flatten().map(|it| json!({tag: it})).collect();
        }
        "warnings" if value["kind"] == "blocked_host" => value["host"] = in_backticks,
        "warnings" if value["kind"] == "expected_failure" => value["test"] = in_backticks,
        "actions" if value["action"] == "comment" => {
            let on_pull = value["number"].is_null() || starts_with(&value["marker"], "<!-- darn:rerun:");
            value["action"] = json!(if on_pull { "pull_comment" } else { "issue_comment" });
            value["issue"] = value["number"].clone();
        }
        "choices" | "progress" => {
            let pair = &mut value[if key == "choices" { "agent" } else { "author" }];
            if pair.is_array() {
                *pair = json!({"agent": pair[0], "model": pair[1]});
            }
        }
        "review" if value["tree"] == "" => value["tree"] = Value::Null,
        "round" | "past" if value["accounted"] == "" => value["accounted"] = Value::Null,
        "items" => {
            value["applied"] =
                json!(["Applied the suggestion", "Ran `"].iter().any(|it| starts_with(&value["title"], it)))
        }
        _ => {}
    }
}

fn starts_with(text: &Value, start: &str) -> bool {
    text.as_str().is_some_and(|text| text.starts_with(start))
}
