//! The checks before any agent is paid, and the choices that they offer.

use darn_demo::forge::Settings;
use darn_tests::{NewIssue, Text, read, sample, write};
use serde_json::json;

use crate::helpers::*;

#[test]
fn every_reason_not_to_start_is_named_and_none_is_a_dead_end() {
    let world = world();
    let repo =
        world.repo("stats", &[sample::FILES, &[("CONTRIBUTING.md", "We do not accept AI-generated code.\n")]].concat());
    let labels = vec!["needs design".to_owned()];
    world.forge.add_issue(&repo.name, NewIssue { title: sample::TITLE.into(), labels, ..NewIssue::default() });
    push_other(&repo, "theirs", &[("other.txt", "other\n")]);
    api(
        &world,
        &repo,
        "POST",
        "/pulls",
        json!({"title": "Mend it", "body": "Fixes #1", "head": "theirs", "base": "main"}),
    );
    api(&world, &repo, "PATCH", "/issues/1", json!({"state": "closed"}));
    world.forge.triage(&repo.name, 1, &["maintainer"], None);
    world.forge.set_locked(&repo.name, 1, true);
    world.forge.configure(&repo.name, Settings { archived: true, ..Settings::default() });

    let first = repo.settle(&["fix", "1", "--no-review", "--no-test-first"]).asks("choice");
    let reasons = [
        "archived",
        "is closed",
        "is locked",
        "assigned to maintainer",
        "`needs design`",
        "#2 by maintainer",
        "CONTRIBUTING.md restricts",
    ];
    assert_holds(question(&first, "concerns"), &reasons);
    assert_holds(&String::from_utf8_lossy(&repo.darn(&["issue", "1", "--check"]).output().stdout), &reasons);
    assert_eq!(options(&first), ["continue", "discard"]);
    assert!(first["worktree"].is_null() && world.log(&first, "prompt").is_empty());

    let second = fix(&repo, "1");
    assert_holds(question(&second, "concerns"), &[&format!("Run `{}` is already", first.id())]);
    answer(&world, &second, "discard").is("cancelled");
    answer(&world, &first, "continue").offers("unproven");
}

#[test]
fn a_branch_that_exists_is_reused_recreated_or_passed_over() {
    let world = world();
    let repo = world.sample();
    repo.issue("The second", sample::BODY);
    repo.issue("The third", sample::BODY);
    let main = repo.git(&["rev-parse", "HEAD"]);
    let [reused, recreated, passed_over] =
        [("1", "reuse"), ("2", "recreate"), ("3", "new_name")].map(|(issue, option)| {
            let tip = push_other(&repo, &format!("fix/issue-{issue}"), &[("earlier.txt", issue)]);
            let run = repo.settle(&["fix", issue, "--no-review", "--no-test-first"]);
            assert_holds(question(&run, "branch_exists"), &[&format!("fix/issue-{issue}")]);
            let run = answer(&world, &run, option).offers("unproven");
            world.approve(&run).is("in_review");
            (tip, lines(&run["proposal"]["actions"]))
        });
    let at = |name: &str| repo.remote_git(&["rev-parse", name]);
    assert_eq!(at("fix/issue-1^"), reused.0);
    assert_eq!(at("fix/issue-2^"), main);
    assert_holds(&recreated.1, &["Keep the old tip", "Replace the branch"]);
    assert_holds(&repo.remote_git(&["branch", "--points-at", &recreated.0]), &["fix/issue-2-old-"]);
    assert_eq!([at("fix/issue-3"), at("fix/issue-3-v2^")], [passed_over.0, main]);
    let heads: Vec<_> = repo.pulls().into_iter().map(|pull| format!("{} {}", pull.head, pull.base)).collect();
    assert_eq!(heads, ["fix/issue-1 main", "fix/issue-2 main", "fix/issue-3-v2 main"]);
}

#[test]
fn uncommitted_edits_are_left_out_unless_they_are_asked_for() {
    let world = world();
    let repo = sample_with(&world, &[("README.md", "Stats\n")]);
    repo.issue("The second", sample::BODY);
    write(repo.path.join("README.md"), "Statistics\n");
    write(repo.path.join("draft.txt"), "untracked\n");

    let without = proposed(&repo, "1");
    assert_holds(&warnings(&without, "uncommitted"), &["left out", "--allow-dirty"]);
    assert_eq!(changed(&world, &without), ["stats.py"]);

    let with = repo.settle(&["fix", "2", "--no-review", "--allow-dirty"]).offers("proven");
    assert_eq!(read(with.worktree().join("README.md")), "Statistics\n");
    assert_eq!(changed(&world, &with), ["README.md", "draft.txt", "stats.py", "tests/test_fraction.py"]);
    assert_eq!(with["proposal"]["parent"].text(), repo.git(&["rev-parse", "HEAD"]));
    assert_eq!(repo.git(&["status", "--porcelain"]), " M README.md\n?? draft.txt");
}
