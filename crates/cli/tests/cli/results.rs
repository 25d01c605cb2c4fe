use std::fs;

use serde_json::json;

use crate::User;

fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

/// Runs the command that `text` suggests, as it is printed.
fn follow(user: &User, text: &str, start: &str) -> String {
    let line = text.lines().map(str::trim).find(|line| line.starts_with(start));
    let words = shlex::split(line.unwrap_or_else(|| panic!("no {start:?} in:\n{text}"))).unwrap();
    user.text(&words[1..].iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn the_suggested_commands_take_a_run_to_its_branch() {
    let user = User::with_project();
    let id =
        &user.fix(&["--text", "total subtracts", "--max-cost", "$2.50", "--max-tokens", "1.5M", "--max-time", "1h30m"]);
    let shown = user.text(&["show", id]);
    let budget = "pauses at $2.50 or 1,500,000 tokens or 1h30m of work";
    assert_has(&shown, &[budget, "Proof: proven", "1. total.py:2 (minor, score 60, reported)", "(present)"]);
    assert_has(&follow(&user, &shown, "darn finding dismiss"), &["(minor, score 60, dismissed)"]);

    let checkpoints = user.json(&["rewind", id], 0);
    let tested = checkpoints.as_array().unwrap().iter().find(|point| point["stage"] == "reproduce").unwrap();
    let since = user.text(&["diff", id, "--since", &tested["number"].to_string()]);
    assert!(since.contains("+    return a + b") && !since.contains("test_adds"), "{since}");
    assert_eq!(user.text(&["diff", id, "--since", tested["tree"].as_str().unwrap()]), since);
    assert_eq!(user.json(&["diff", id, "--since", "99"], 1)["error"]["code"], "no_checkpoint");

    assert_has(&user.text(&["try", id, "grep return total.py"]), &["return a + b", "succeeded"]);
    let failed = user.json(&["try", id, "echo no; false"], 1);
    assert_eq!((&failed["error"]["code"], &failed["output"]["text"]), (&json!("command_failed"), &json!("no\n")));

    user.text(&["hunks", id]);
    follow(&user, &user.text(&["wait", id]), "darn drop");
    let shown = user.text(&["wait", id]);
    let patch = user.text(&["diff", id]);
    assert!(patch.contains("+    return a + b") && !patch.contains("VERSION"), "{patch}");

    follow(&user, &shown, "darn approve");
    assert_has(&user.text(&["wait", id]), &["done", "Summary"]);
}

#[test]
fn a_rewind_is_undone_and_a_comment_reaches_the_agent_with_its_lines() {
    let user = User::with_project();
    let id = &user.fix(&["--text", "total subtracts", "--no-review"]);
    let tree = user.wait(id)["proposal"]["tree"].take();
    user.text(&["rewind", id, "0"]);
    assert_eq!(user.wait(id)["ask"]["topic"], "rewound");
    user.text(&["rewind", id, "--undo"]);
    assert_eq!(user.wait(id)["proposal"]["tree"], tree);

    assert_eq!(user.json(&["reply", id, " ", "--at", "total.py:1"], 1)["error"]["code"], "bad_input");
    user.text(&["reply", id, "Name these better", "--at", "./total.py:1-2"]);
    user.wait(id);
    let log = user.json(&["log", id], 0);
    let prompt = log.as_array().unwrap().iter().rfind(|entry| entry["type"] == "prompt").unwrap();
    assert_has(prompt["text"].as_str().unwrap(), &["`total.py`, lines 1-2", "Name these better"]);
}

#[test]
fn verify_prints_the_proof_and_succeeds_only_when_it_is_proven() {
    let user = User::with_project();
    let edit = |name: &str, from: &str, to: &str| {
        user.write(name, fs::read_to_string(user.folder().join(name)).unwrap().replace(from, to));
    };
    edit("test_total.py", "total(1, 0), 1", "total(2, 3), 5");
    user.commit();
    edit("total.py", "a - b", "a + b");
    user.commit();

    assert_eq!(user.json(&["verify", "--base", "HEAD~2", "--head", "HEAD"], 0)["verdict"], "proven");
    assert_eq!(user.json(&["verify", "--base", "HEAD~2", "--head", "HEAD~1"], 1)["verdict"], "failed");
    let human = user.run(&["verify", "--base", "HEAD~1", "--head", "HEAD"]);
    assert_eq!(human.status.code(), Some(1));
    assert!(human.stdout.starts_with(b"Proof: unproven"), "{human:?}");
    let error = user.json(&["verify", "--base", "nowhere", "--head", "HEAD"], 1)["error"].take();
    assert_has(error["message"].as_str().unwrap(), &["nowhere"]);
}

#[test]
fn a_preference_changes_alone() {
    let user = User::with_project();
    let prefs = |flags: &[&str], status| user.json(&[&["repo", "prefs"], flags].concat(), status);
    prefs(
        &["--agent", "mine", "--model", "small", "--test", "make check", "--lint", "", "--allow-host", "a.example"],
        0,
    );
    prefs(&["--unset", "test", "--allow-host", "b.example", "--forget-host", "a.example"], 0);
    assert_eq!(prefs(&["--forget-host", "c.example"], 1)["error"]["code"], "bad_input");
    let now = prefs(&[], 0);
    assert_eq!((&now["model"], &now["allow_hosts"]), (&json!("small"), &json!(["b.example"])));
    assert_eq!(now["commands"], json!({"setup": null, "build": null, "test": null, "lint": ""}));
    assert_eq!(prefs(&["--agent", "claude"], 0)["model"], json!(null));
}
