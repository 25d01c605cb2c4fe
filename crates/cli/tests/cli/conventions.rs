use std::{fs::File, io};

use crate::User;

#[test]
fn wrong_usage_exits_with_2_and_starts_nothing() {
    let user = User::new();
    let wrong: &[&[&str]] = &[
        &["mend"],
        &["repo"],
        &["fix"],
        &["fix", "1", "--text", "both"],
        &["fix", "1", "--ready", "--draft-pr"],
        &["fix", "1", "--safe", "--yolo"],
        &["fix", "1", "--max-cost", "2,50"],
        &["fix", "1", "--max-time", "20"],
        &["fix", "1", "--max-tokens", "-1"],
        &["fix", "1", "--notify-thread", "17"],
        &["fix", "1", "2", "--from-verdict", "verdict.json"],
        &["task", "Tidy", "--scratch", "--file-issue"],
        &["review", "src", "--pr", "3"],
        &["verify"],
        &["verify", "--base", "main"],
        &["verify", "3", "--head", "main"],
        &["reply", "k3f9", "Why?", "--at", "a.py"],
        &["reply", "k3f9", "Why?", "--at", "a.py:9-3"],
        &["retry", "k3f9", "--stage", "publish"],
        &["rewind", "k3f9", "1", "--undo"],
        &["split", "k3f9", "a.py"],
        &["commands", "k3f9", "--remember"],
        &["send", "k3f9"],
        &["approve", "k3f9"],
        &["wait", "k3f9", "--timeout", "soon"],
        &["edit", "k3f9", "--body", "-", "--commit-message", "-"],
    ];
    for args in wrong {
        let error = &user.json(args, 2)["error"];
        assert_eq!(error["code"], "usage", "{args:?}");
        assert!(error["message"] != "" && error["hint"] != "", "{args:?}: {error}");
        let human = user.run(args);
        assert_eq!((human.status.code(), human.stdout.is_empty(), human.stderr.is_empty()), (Some(2), true, false));
    }
    assert!(!user.is_served());
}

#[test]
fn help_and_the_version_take_json() {
    let user = User::new();
    assert_eq!(user.json(&["--json", "--version"], 0)["version"], env!("CARGO_PKG_VERSION"));
    assert!(user.json(&["fix", "--help"], 0)["help"].as_str().unwrap().contains("--no-test-first"));
}

#[test]
fn a_token_is_neither_taken_as_an_argument_nor_asked_for_without_a_terminal() {
    let user = User::new();
    let token = format!("ghp_{}", "a".repeat(36));
    assert!(!user.json(&["auth", "login", &token], 2).to_string().contains(&token));
    assert_eq!(user.json(&["auth", "login"], 1)["error"]["message"], "No GitHub token was given.");
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let user = User::new();
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let closed = user.command(&["--help"]).stdout(writer).output().unwrap();
    assert_eq!((closed.status.code(), closed.stderr), (Some(0), vec![]));

    let full = user.command(&["--help"]).stdout(File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(full.status.code(), Some(1));
    assert!(String::from_utf8(full.stderr).unwrap().contains("Could not write the output"));
}

#[test]
fn outside_text_cannot_drive_the_terminal() {
    let user = User::new();
    let name = "a\u{1b}[2J\u{9b}\u{7f}\r\u{202e}z";
    let folder = format!("./{name}");
    let is_inert = |text: &str| !text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}');

    let human = String::from_utf8(user.run(&["repo", "add", &folder]).stderr).unwrap();
    assert!(is_inert(&human) && human.contains(r"a\u{1b}[2J\u{9b}\u{7f}\r\u{202e}z"), "{human:?}");

    let json = String::from_utf8(user.run(&["repo", "add", &folder, "--json"]).stdout).unwrap();
    assert!(is_inert(&json), "{json:?}");
    let value: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert!(value["error"]["message"].as_str().unwrap().contains(name));
}

#[test]
fn with_no_display_the_window_is_refused_by_name() {
    let error = &User::new().json(&[], 1)["error"];
    assert_eq!(error["code"], "no_window");
    assert!(error["message"].as_str().unwrap().contains("DISPLAY"));
}
