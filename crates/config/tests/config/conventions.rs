use std::process::Command;

use darn_config::{Conventions, RepoSettings};

use crate::load;

fn of_repo(text: &str) -> Conventions {
    RepoSettings::parse(text.as_bytes()).unwrap().conventions
}

#[test]
fn the_repository_comes_before_the_user() {
    let user = load("[commit]\nbranch = 'me/{number}'\nsubject = '{title}'\nsign_off = true\ntrailer = 'assisted-BY'");
    let user = user.unwrap().commit;
    assert_eq!(user.trailer.as_deref(), Some("Assisted-by"));
    assert_eq!(of_repo("").over(&user), user);
    let expected = Conventions { sign_off: Some(false), trailer: Some(String::new()), ..user.clone() };
    assert_eq!(of_repo("sign_off = false\ntrailer = ''").over(&user), expected);
}

#[test]
fn the_branch_takes_the_issues_number_and_title() {
    assert_eq!(Conventions::default().branch_for(&darn_model::IssueId::Number(12), "Crash"), "fix/issue-12");
    let cases = [
        ("Can't save: `a..b` {number}!", "7-cant-save-a-b-number"),
        ("Größe ist falsch", "7-größe-ist-falsch"),
        ("🔥 ???", "7-change"),
        ("The total is wrong whenever the basket holds two coupons", "7-the-total-is-wrong-whenever-the-basket"),
    ];
    for (title, branch) in cases {
        assert_eq!(of_repo("branch = '{number}-{slug}'").branch_for(&darn_model::IssueId::Number(7), title), branch);
    }
    assert_eq!(of_repo("branch = 'fix.{slug}'").branch_for(&darn_model::IssueId::Number(7), "Lock"), "fix.change");
}

#[test]
fn a_bad_pattern_or_trailer_is_refused() {
    let cases = [
        ("branch = 'bug/{title}'", "placeholder"),
        ("subject = '{scope}: {title}'", "placeholder"),
        ("subject = 'Fix #{number}'", "no `{title}`"),
        ("subject = \"{title}\\nCloses #1\"", "one line"),
        ("trailer = 'Signed-off-by'", "\"Co-Authored-By\""),
    ];
    for (text, words) in cases {
        let error = RepoSettings::parse(text.as_bytes()).unwrap_err();
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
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
