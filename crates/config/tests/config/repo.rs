use std::process::Command;

use darn_config::RepoSettings;
use darn_model::repo::Commands;

fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

#[test]
fn a_command_is_replaced_turned_off_or_left_as_detected() {
    let settings = RepoSettings::parse(b"test = 'make check'\nlint = ''\nbuild = 'make'\nsign_off = true").unwrap();
    let detected = Commands { setup: some("npm ci"), build: None, test: some("npm test"), lint: some("npm run lint") };
    assert_eq!(RepoSettings::default().commands(detected.clone()), detected);
    let expected = Commands { setup: some("npm ci"), build: some("make"), test: some("make check"), lint: None };
    assert_eq!(settings.commands(detected), expected);
    assert!(settings.sign_off);
}

#[test]
fn the_branch_takes_the_issues_number() {
    assert_eq!(RepoSettings::default().branch_for(12), "fix/issue-12");
    assert_eq!(RepoSettings::parse(b"branch = 'bug/{number}-fix'").unwrap().branch_for(7), "bug/7-fix");
    assert!(RepoSettings::parse(b"branch = 'bug/{title}'").unwrap_err().message.contains("placeholder"));
}

#[test]
fn branch_names_are_judged_as_git_judges_them() {
    let folder = tempfile::tempdir().unwrap();
    for name in
        ["a/b", "größe", "a@b", "a b", "-a", "a..b", "a/", "/a", "a//b", "a/.b", "a.lock/b", "a.", "a:b", "HEAD"]
    {
        let git =
            Command::new("git").args(["check-ref-format", "--branch", name]).current_dir(&folder).output().unwrap();
        assert_eq!(
            RepoSettings::parse(format!("branch = '{name}'").as_bytes()).is_ok(),
            git.status.success(),
            "{name}"
        );
    }
}

#[test]
fn a_repository_cannot_set_the_users_settings() {
    let settings = RepoSettings::parse(b"tests = 'x'\n[sandbox]\nallow_hosts = ['a.example']").unwrap();
    assert!(settings.warnings[0].ends_with("Did you mean `test`?"), "{:?}", settings.warnings);
    assert!(settings.warnings[1].starts_with(".darn/config.toml, line 2: `sandbox` is not a setting"));
    assert_eq!(RepoSettings { warnings: vec![], ..settings }, RepoSettings::default());
}
