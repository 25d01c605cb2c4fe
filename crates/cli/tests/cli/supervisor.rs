use std::{
    fs,
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::User;

fn is_alive(pid: &Value) -> bool {
    fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn status_starts_the_supervisor_and_shutdown_waits_for_its_exit() {
    let user = User::new();
    assert_eq!(user.json(&["shutdown"], 0), json!({"stopped": false, "pid": null}));
    assert!(!user.is_served());

    let pid = user.json(&["status"], 0)["pid"].take();
    assert!(is_alive(&pid));
    assert_eq!(user.json(&["status"], 0)["pid"], pid);
    assert_eq!(user.json(&["serve"], 1)["error"]["code"], "already_running");

    assert_eq!(user.json(&["shutdown"], 0), json!({"stopped": true, "pid": pid}));
    assert!(!is_alive(&pid));
}

#[test]
fn a_reset_deletes_only_a_folder_that_the_demo_made() {
    let user = User::new();
    let marker = user.home.path().join("darn/demo.json");
    fs::create_dir(marker.parent().unwrap()).unwrap();
    fs::write(&marker, "{}").unwrap();
    assert_eq!(user.json(&["demo", "--reset", "--no-window"], 1)["error"]["code"], "not_demo");
    assert!(marker.exists());
}

#[test]
fn the_stand_in_serves_after_one_line_and_cleans_up_on_a_signal() {
    let user = User::new();
    let mut forge = user.command(&["demo", "--forge-only"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(forge.stdout.take().unwrap()).lines();
    let found: Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
    let mut git = Command::new("git");
    git.args(["ls-remote", found["clone_url"].as_str().unwrap_or_default()]).current_dir(&user.home);
    let refs = git.env_clear().env("PATH", "/usr/bin:/bin").output();
    let while_serving = fs::read_dir(&user.home).unwrap().count();

    kill_process(Pid::from_child(&forge), Signal::TERM).unwrap();
    assert!(forge.wait().unwrap().success());
    assert!(String::from_utf8(refs.unwrap().stdout).unwrap().contains("refs/heads/main"));
    for key in ["host", "api_url", "repo", "token", "reviewer_token"] {
        assert!(found[key].is_string(), "{key}: {found}");
    }
    // One entry is the project's folder.
    assert_eq!((while_serving, fs::read_dir(&user.home).unwrap().count(), lines.count()), (2, 1, 0));
}

#[test]
fn a_program_that_was_saved_under_another_name_starts_its_supervisor() {
    let user = User::new();
    let (usual, renamed) = (user.command(&[]), user.folder().join("darn-linux (1)"));
    // A copy that this process wrote could still be open in a child of another test.
    assert!(std::process::Command::new("cp").arg(usual.get_program()).arg(&renamed).status().unwrap().success());
    let vars = usual.get_envs().filter_map(|(name, value)| Some((name, value?)));
    let output = std::process::Command::new(renamed).arg("status").env_clear().envs(vars).output().unwrap();
    assert!(output.status.success() && user.is_served(), "{output:?}");
}
