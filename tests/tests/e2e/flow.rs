//! The ways that a fix can go.

use darn_tests::{
    Agent, Run, Text, World,
    sample::{self, ADD_TEST, WRONG_FIX, change, claim},
};
use serde_json::json;

#[test]
fn a_fix_is_proven_then_published() {
    let world = World::new();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = repo.settle(&["fix", "#1"]).offers("proven");
    let test = &run["proof"]["tests"][0];
    assert_eq!((&test["red"], &test["green"]), (&json!(["failed", "failed"]), &json!(["passed", "passed"])));
    assert_eq!(run["proof"]["suite"]["passed"], 2);
    assert_eq!(run["analysis"]["root_cause"], sample::analysis()["root_cause"]);
    repo.assert_nothing_published();

    let published = world.approve(&run).is("in_review");
    let pull = repo.assert_published(&run);
    assert_eq!(published["pr_url"], pull.url);
    assert_eq!(pull.head, "fix/issue-1");
    assert!(pull.title.contains(sample::FIX_TITLE) && pull.body.contains("#1"), "{pull:?}");

    assert_eq!(repo.settle(&["fix", "2"]).is("in_review").id(), run.id());
}

#[test]
fn a_test_that_passes_without_a_fix_stops_the_run() {
    let world = World::new();
    world.agent("mine", Agent::fixer().on("reproduce", &ADD_TEST.replace("1.5", "1"), claim()));
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).asks("not_reproduced");
    assert!(run["proposal"].is_null() && world.prompts(&run, "fix").is_empty());

    world.agent("mine", Agent::fixer());
    world.settle(&["answer", run.id(), "try_again"]).offers("proven");
}

#[test]
fn a_wrong_fix_is_caught_and_repaired() {
    let world = World::new();
    world.agent("mine", Agent::fixer().on("fix", WRONG_FIX, change()));
    let run = world.sample().settle(&["fix", "1"]).offers("proven");
    let repairs = world.prompts(&run, "repair");
    assert!(matches!(&repairs[..], [only] if only.contains("test_whole") && only.contains("1.5 != 3")), "{repairs:?}");
    assert!(world.darn(&["diff", run.id()]).printed().contains("+    return sum(numbers) / len(numbers)"));
}

#[test]
fn after_three_repairs_only_force_publishes() {
    let world = World::new();
    let no_fix = "echo \"# $DARN_STAGE $TURN\" >>stats.py";
    world.agent("mine", Agent::fixer().on("fix", no_fix, change()).on("repair", no_fix, change()));
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).asks("stuck");
    assert_eq!(run["proof"]["verdict"], "failed");
    assert_eq!(world.prompts(&run, "repair").len(), 3);

    world.darn(&["approve", run.id(), "--digest", run.digest()]).fails("proof_failed").says("failed", "--force");
    repo.assert_nothing_published();
    world.settle(&["approve", run.id(), "--digest", run.digest(), "--force"]).is("in_review");
    assert!(repo.assert_published(&run).body.to_lowercase().contains("failed"));
}

#[test]
fn a_question_is_answered_and_changes_are_asked_for() {
    let world = World::new();
    let ask = r#"[ $TURN -gt 1 ] || { report '{"question": "Which type?", "options": ["Float", "Decimal"]}'; exit; }"#;
    let document = "asked 'Add a docstring' && sed -i '1a\\    \"\"\"The arithmetic mean.\"\"\"' stats.py";
    world.agent("mine", Agent::fixer().before("analyse", ask).before("repair", document));
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).asks("question");
    assert_eq!((&run["ask"]["text"], &run["ask"]["options"]), (&json!("Which type?"), &json!(["Float", "Decimal"])));
    world.darn(&["answer", run.id(), "Integer"]).fails("bad_option").says("Integer", "Float");
    let first = world.settle(&["answer", run.id(), "Float"]).offers("proven");
    let prompts = world.prompts(&run, "analyse");
    assert!(!prompts[0].contains("Float") && prompts[1].contains("Float"), "{prompts:?}");

    let second = world.settle(&["reply", run.id(), "Add a docstring, please."]).offers("proven");
    assert_ne!(second.tree(), first.tree());
    world.darn(&["approve", run.id(), "--digest", first.digest()]).fails("stale_digest");
    world.approve(&second).is("in_review");
    let pull = repo.assert_published(&second);
    assert!(repo.remote_git(&["show", &format!("{}:stats.py", pull.head)]).contains("The arithmetic mean."));
}

#[test]
fn a_malformed_report_is_explained_twice_and_the_work_is_kept() {
    let world = World::new();
    let garbled = r#"case $TURN in
        1) echo kept >kept.txt; echo 'No report.'; exit ;;
        2) report '{"title": '; exit ;;
        3) report '{"summary": 7}'; exit ;;
    esac"#;
    world.agent("mine", Agent::fixer().before("fix", garbled));
    let run = world.sample().settle(&["fix", "1"]).asks("stuck");
    assert!(run["ask"]["text"].text().contains("report"), "{run:?}");
    let explained: Vec<_> = world.prompts(&run, "fix").iter().map(|text| text.contains("could not use")).collect();
    assert_eq!(explained, [false, true, true]);

    world.settle(&["answer", run.id(), "try_again"]).offers("proven");
    assert!(world.darn(&["diff", run.id()]).printed().contains("+kept"));
}

#[test]
fn eight_runs_go_at_once_and_keep_apart() {
    let world = World::new();
    world.configure(json!({"max_parallel": 8}));
    let sign = r#"echo "$PROMPT" | grep -o -m1 'Case [0-9]' >>case.txt"#;
    let scripts = world.agent("mine", Agent::fixer().before("analyse", "hold start").before("fix", sign));
    let repo = world.repo("stats", sample::FILES);
    for number in 1..=8 {
        repo.issue(&format!("Case {number}"), sample::BODY);
    }
    let runs = repo.darn(&["fix", "1", "2", "3", "4", "5", "6", "7", "8"]).runs();
    for run in &runs {
        world.hear(run, "Holding at start.").is("working");
    }
    scripts.release("start");

    let runs: Vec<_> = runs.iter().map(|run| world.wait(run).offers("proven")).collect();
    for run in &runs {
        world.darn(&["approve", run.id(), "--digest", run.digest()]).run();
    }
    for (run, number) in runs.iter().zip(1..) {
        world.wait(run).is("in_review");
        assert_eq!(repo.remote_git(&["show", &format!("fix/issue-{number}:case.txt")]), format!("Case {number}"));
    }
    assert_eq!(repo.pulls().len(), 8);
}

#[test]
fn runs_past_the_limit_wait_their_turn() {
    let world = World::new();
    world.configure(json!({"max_parallel": 1}));
    let scripts = world.agent("mine", Agent::fixer().before("fix", "hold fix"));
    let repo = world.sample();
    let first = world.hear(&repo.start(&["task", "First"]), "Holding at fix.");
    let [second, third] = ["Second", "Third"].map(|text| repo.start(&["task", text]));
    let states = |runs: [&Run; 3]| runs.map(|run| world.show(run)["state"].text().to_owned());
    assert_eq!(states([&first, &second, &third]), ["working", "queued", "queued"]);
    world.darn(&["wait", second.id(), "--timeout", "1"]).fails("timeout");

    world.darn(&["cancel", first.id()]).run();
    world.hear(&second, "Holding at fix.");
    assert_eq!(states([&first, &second, &third]), ["cancelled", "working", "queued"]);
    scripts.release("fix");
    world.wait(&second).asks("approval");
    world.wait(&third).asks("approval");
}
