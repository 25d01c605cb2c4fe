//! The ways on from a bug that does not show.

use darn_tests::{
    Agent, Text,
    sample::{self, ADD_TEST, claim},
};
use serde_json::json;

use crate::helpers::*;

/// Its test passes, until it is told which numbers to try.
fn unlucky() -> Agent {
    let script = format!("if asked 'Try odd sums'; then\n{ADD_TEST}\nelse\n{}\nfi", ADD_TEST.replace("1.5", "1"));
    Agent::fixer().on("reproduce", &script, claim())
}

#[test]
fn a_hint_leads_to_another_try() {
    let world = with_agent(unlucky());
    let run = fix(&world.sample(), "1").asks("not_reproduced");
    assert_eq!(options(&run), ["try_again", "fix_anyway", "ask_reporter", "test_only", "discard"]);
    assert_eq!(run["analysis"]["root_cause"], sample::analysis()["root_cause"]);
    world.settle(&["reply", run.id(), "Try odd sums."]).offers("proven");
    assert_eq!(world.prompts(&run, "analyse").len(), 1);
}

#[test]
fn a_fix_made_anyway_is_unproven_and_says_so() {
    let world = with_agent(Agent::fixer().on("reproduce", "", json!({"cannot_reproduce": "Whole means are right."})));
    let run = fix(&world.sample(), "1").asks("not_reproduced");
    assert_holds(run["ask"]["text"].text(), &["Whole means are right."]);
    assert_eq!(options(&run), ["try_again", "fix_anyway", "ask_reporter", "discard"]);
    let run = answer(&world, &run, "fix_anyway").offers("unproven");
    assert_holds(run["proposal"]["body"].text(), &["No test proves this change", "not reproduced"]);
}

#[test]
fn the_reporter_is_asked_and_only_their_answer_resumes_the_run() {
    let world = with_agent(unlucky());
    let repo = world.sample();
    let run = answer(&world, &fix(&repo, "1"), "ask_reporter").asks("approval");
    answer(&world, &run, "back").asks("not_reproduced");
    answer(&world, &run, "ask_reporter");
    let run = world.darn(&["edit", run.id(), "--body", "Which numbers did you use?"]).run();
    assert!(comments(&world, &repo, 1).is_empty());
    world.approve(&run).is("in_review");
    assert!(matches!(&comments(&world, &repo, 1)[..], [only] if only.starts_with("Which numbers did you use?")));

    world.forge.add_comment(&repo.name, 1, "passer-by", "Any news?");
    world.shutdown();
    world.darn(&["sync", run.id()]).run().is("in_review");
    world.forge.add_comment(&repo.name, 1, "reporter", "Try odd sums.");
    let run = world.settle(&["sync", run.id()]).offers("proven");
    world.approve(&run).is("in_review");
    repo.assert_published(&run);
}

#[test]
fn a_test_only_draft_closes_nothing() {
    let world = with_agent(unlucky());
    let repo = world.sample();
    let run = repo.settle(&["fix", "1", "--no-review", "--ready"]);
    let run = answer(&world, &run, "test_only").offers("unproven");
    repo.assert_nothing_published();
    world.approve(&run).is("in_review");
    let pull = repo.assert_published(&run);
    assert_eq!(repo.remote_git(&["diff", "--name-only", "main", &pull.head]), "tests/test_fraction.py");
    for text in [&pull.body, run["proposal"]["commit_message"].text()] {
        assert!(text.contains("Refs #1") && !text.contains("Closes"), "{text}");
    }
}

#[test]
fn closing_is_offered_with_evidence_of_an_earlier_fix() {
    let world = world();
    let repo = world.sample();
    repo.commit("Divide exactly (#1)", &[("stats.py", &sample::FILES[1].1.replace("//", "/"))]);
    repo.push("main");
    let commit = repo.git(&["rev-parse", "--short=7", "HEAD"]);
    let state = || api(&world, &repo, "GET", "/issues/1", json!({}))["state"].clone();

    let run = fix(&repo, "1");
    assert_holds(question(&run, "not_reproduced"), &[&commit]);
    let run = answer(&world, &run, "close_as_fixed").asks("approval");
    assert_eq!(state(), "open");
    world.approve(&run).is("done");
    assert_eq!(state(), "closed");
    assert!(matches!(&comments(&world, &repo, 1)[..], [only] if only.contains(&commit)));
    repo.assert_nothing_published();
}
