//! The pull request: its text, its base, and GitHub's limits.

use darn_demo::forge::Settings;
use darn_tests::{
    Agent, Fault, Text, eventually,
    sample::{self, FIX},
};
use serde_json::json;

use crate::helpers::*;

const TEMPLATE: &str = "## Description\r\n\r\n<!-- Say what changed. -->\r\n\r\nFixes # (issue)\r\n\r\n## Checklist\r\n\r\n\
    - [ ] I have added tests\r\n- [ ] All tests pass\r\n- [ ] I have updated the documentation\r\n- [ ] I have signed the CLA\r\n";

#[test]
fn the_template_is_filled_with_only_what_darn_saw() {
    let world = world();
    let repo = sample_with(&world, &[(".github/PULL_REQUEST_TEMPLATE.md", TEMPLATE)]);
    let run = repo.settle(&["fix", "1", "--no-review", "--ready"]).offers("proven");
    world.approve(&run).is("in_review");
    let [pull] = <[_; 1]>::try_from(repo.pulls()).unwrap();
    assert!(!pull.draft);
    assert_holds(
        &pull.body,
        &["## Description", "Divide exactly.", "Fixes #1", "[x] I have added tests", "[x] All tests pass"],
    );
    assert_holds(&pull.body, &["[ ] I have updated the documentation", "[ ] I have signed the CLA"]);
}

#[test]
fn an_open_pull_request_is_updated_with_its_one_decision_log() {
    let mut change = sample::change();
    change["pitfalls"] = json!(["An empty list still fails."]);
    change["follow_ups"] = json!(["The median has the same fault."]);
    let world = with_agent(Agent::fixer().on("fix", FIX, change));
    let repo = world.sample();
    let first = proposed(&repo, "1");
    world.approve(&first).is("in_review");
    let pull = repo.assert_published(&first);
    assert_holds(&pull.body, &["Closes #1", "## Problem", "## Solution", "## Changes", "## Testing"]);
    let [log] = <[_; 1]>::try_from(comments(&world, &repo, pull.number)).unwrap();
    assert_holds(&log, &["No rounding", "An empty list", "The median"]);

    let change = json!({"title": "Document the mean", "summary": "Say what it is.", "decisions": ["No doctest."]});
    world.agent("mine", Agent::fixer().on("fix", "echo '# The arithmetic mean.' >>stats.py", change));
    let second = repo.settle(&["fix", "1", "--afresh", "--no-review", "--no-test-first"]);
    assert_holds(question(&second, "concerns"), &["Your pull request #2"]);
    let second = answer(&world, &second, "update_pr").offers("unproven");
    assert_eq!(world.approve(&second).is("in_review")["pr_number"], 2);
    assert_eq!(second["proposal"]["parent"], pull.head_commit);
    let updated = repo.assert_published(&second);
    assert_holds(&updated.body, &["Floor division", "## Proof", "## Update: fix: Document the mean"]);
    assert_eq!((updated.title, updated.body.matches("<!-- darn:").count()), (pull.title.clone(), 2));
    assert_eq!(world.show(&first).is("done")["blocker"], "Continued in a later run");
    assert!(matches!(&comments(&world, &repo, pull.number)[..], [only] if only.contains("No doctest.")));
}

#[test]
fn a_base_that_moved_is_merged_and_proved_again_even_through_a_conflict() {
    let resolve = "asked 'conflict with the base' && printf 'def mean(numbers):\\n    return sum(numbers) / len(numbers)  # Theirs\\n' >stats.py";
    let world = with_agent(Agent::fixer().before("fix", "echo PORT=1 >.env").on("repair", resolve, sample::change()));
    let repo = world.sample();
    let run = fix(&repo, "1").offers("proven");
    assert!(options(&run).is_empty());
    let tip = push_other(
        &repo,
        "main",
        &[("stats.py", &sample::FILES[1].1.replace("(numbers)\n", "(numbers)  # Theirs\n")), ("new.txt", "new\n")],
    );
    let behind = world.darn(&["sync", run.id()]).run();
    assert_holds(question(&behind, "proposal"), &["base branch has moved"]);

    let updated = answer(&world, &run, "update_base").offers("proven");
    assert_eq!(updated["proposal"]["parent"], tip);
    assert!(options(&updated).is_empty());
    assert_eq!(changed(&world, &updated), ["stats.py", "tests/test_fraction.py"]);
    assert_eq!(darn_tests::read(updated.worktree().join(".env")), "PORT=1\n");
    world.approve(&updated).is("in_review");
    repo.assert_published(&updated);
}

#[test]
fn a_branch_taken_meanwhile_and_a_ban_on_drafts_each_need_a_new_approval() {
    let world = world();
    let repo = world.sample();
    world.forge.configure(&repo.name, Settings { no_drafts: true, ..Settings::default() });
    let run = proposed(&repo, "1");
    let theirs = push_other(&repo, "fix/issue-1", &[("theirs.txt", "theirs\n")]);
    let renamed = world.approve(&run).offers("unproven");
    assert_eq!(renamed["branch"], "fix/issue-1-v2");
    let ready = world.approve(&renamed).offers("unproven");
    assert_eq!((&ready["proposal"]["destination"]["draft"], repo.pulls().len()), (&json!(false), 0));
    world.approve(&ready).is("in_review");
    assert_eq!(repo.pulls()[0].head, "fix/issue-1-v2");
    assert_eq!(repo.remote_git(&["rev-parse", "fix/issue-1"]), theirs);
}

#[test]
fn a_rate_limit_pauses_every_request_until_its_reset_and_idle_polls_are_free() {
    let world = world();
    let repo = world.sample();
    let run = proposed(&repo, "1");
    world.forge.fail_next("POST", "/pulls", Fault::StatusAfterwards(502));
    world.approve(&run).is("in_review");
    repo.assert_published(&run);
    world.darn(&["sync"]).json();
    world.forge.clear_requests();
    world.darn(&["sync"]).json();
    let statuses = || world.forge.requests().iter().map(|request| request.status).collect::<Vec<_>>();
    assert!(
        matches!(&statuses()[..], polls if !polls.is_empty() && polls.iter().all(|status| *status == 304)),
        "{:?}",
        world.forge.requests()
    );

    world.forge.fail_next("GET", "", Fault::SecondaryRateLimit { seconds: 3 });
    world.darn(&["sync", run.id()]).fails("rate_limited");
    eventually("the pause ends", || world.darn(&["sync", run.id()]).output().status.success().then_some(()));

    world.forge.clear_requests();
    world.forge.fail_next("GET", "", Fault::RateLimit { seconds: 3600 });
    world.darn(&["sync", run.id()]).fails("rate_limited");
    world.darn(&["sync", run.id()]).fails("rate_limited");
    repo.darn(&["issues", "--sync"]).fails("rate_limited");
    assert_eq!(statuses(), [403]);
    assert_eq!(repo.darn(&["issues"]).json()[0]["title"].text(), sample::TITLE);
    assert_holds(&world.darn(&["repo", "list"]).json().to_string(), &["rate_limited"]);
    world.show(&run).is("in_review");
}
