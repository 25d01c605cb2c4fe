//! What every built-in agent must do through the whole product. The CLIs start slowly, so one run checks many things.

use darn_mocks::model::{INPUT_TOKENS, OUTPUT_TOKENS};
use darn_tests::{
    API_KEY, Gate, Script, Text, Turn, World, block_on, files_holding, read,
    sample::{self, FIX},
    until, write,
};
use serde_json::json;

use crate::helpers::*;

macro_rules! conform {
    ($($agent:ident),*) => {$(
        mod $agent {
            #[test]
            fn proves_a_fix_under_the_users_hand() {
                super::proves_a_fix_under_the_users_hand(stringify!($agent));
            }

            #[test]
            fn fails_with_its_model_then_uses_a_skill_and_leaves_no_process() {
                super::fails_with_its_model_then_uses_a_skill_and_leaves_no_process(stringify!($agent));
            }
        }
    )*};
}
conform!(claude, codex, gemini, opencode, pi);

const TEST: &str = "import unittest

from stats import mean


class Fraction(unittest.TestCase):
    def test_fraction(self):
        self.assertEqual(mean([1, 2]), 1.5)
";
const RUN_TEST: &str = "python3 -m unittest tests.test_fraction";
const STEER: &str = "Mind $(the) `fraction`.";
/// How many of the script's replies end, from the question to the fix's report.
const REPLIES: u64 = 9;

fn proves_a_fix_under_the_users_hand(agent: &str) {
    let (steered, killed) = (Gate::new(), Gate::new());
    let reproduce = Turn::new()
        .shell("touch denied")
        .say("Half way there, ")
        .wait(&steered)
        // Gemini CLI gives this call up to hear the user. Git ignores the file.
        .write("notes/plan.txt", "Test first.\n")
        .write("tests/test_fraction.py", TEST)
        .shell(RUN_TEST)
        .report(sample::claim());
    let script = Script::new()
        .on("analyse", Turn::new().ask("Round the mean?", &["Round it", "Keep it exact"]))
        .on("analyse", Turn::new().report(sample::analysis()))
        .on("reproduce", reproduce)
        .on("fix", Turn::new().wait(&killed).shell(FIX).report(sample::change()));
    let world = World::new();
    let model = pinned(&world, agent, script);
    let repo = world.sample();

    let run = repo.settle(&["fix", "1", "--safe", "--no-review", "--agent", agent]).asks("question");
    assert_eq!(run["ask"]["text"], "Round the mean?");
    assert_eq!(run["ask"]["options"], json!(["Round it", "Keep it exact"]));
    assert_eq!([&run["usage"]["input_tokens"], &run["usage"]["output_tokens"]], [INPUT_TOKENS, OUTPUT_TOKENS]);

    let run = about(answer(&world, &run, "Keep it exact"), "permission", "touch denied");
    assert_eq!(run["ask"]["options"], json!(["allow_once", "allow_for_run", "deny"]));
    assert!(model.prompts("analyse")[1].contains("The answer: Keep it exact"));
    world.darn(&["reply", run.id(), "It would litter."]).run();

    world.hear(&run, "Half way there");
    world.darn(&["reply", run.id(), STEER]).run().is("working");
    if agent == "opencode" {
        // Steering cuts its reply off, which takes longer than this model needs to finish.
        until("the words reach the model", || last_request(&model).contains(STEER));
    }
    steered.open();
    let run = about(world.wait(&run), "permission", RUN_TEST);
    assert!(run.worktree().join("tests/test_fraction.py").exists(), "edits are free");
    once(&world, &run, "this turn's tokens are shown", |run| tokens(run) > 2 * (INPUT_TOKENS + OUTPUT_TOKENS));
    world.darn(&["answer", run.id(), "allow_once"]).run();

    block_on(killed.reached());
    let last = model.requests().into_iter().rfind(|request| request.stage() == Some("reproduce")).unwrap();
    for words in ["It would litter.", STEER, "1 != 1.5"] {
        assert!(last.body.to_string().contains(words), "{words} never reached the model in that turn");
    }
    kill_supervisor(&world);
    killed.open();
    let run = about(world.wait(&run), "permission", "sed -i");
    let run = answer(&world, &run, "allow_once").offers("proven");
    assert!(!run.worktree().join("denied").exists());
    assert_eq!(world.darn(&["diff", run.id(), "--files"]).json()["files"].items().len(), 2);

    // One conversation lasts from the first turn, through the kill, and holds the issue once.
    let prompts = model.requests().into_iter().rfind(|request| request.stage() == Some("fix")).unwrap().prompts;
    assert!(prompts[0].contains("Darn stage: analyse") && prompts.len() >= 4, "{prompts:#?}");
    assert_eq!(prompts.concat().matches(sample::TITLE).count(), 1, "{prompts:#?}");

    assert!(world.log(&run, "blocked").is_empty(), "{}", run["warnings"]);
    assert!(files_holding(&world.path("darn"), API_KEY).is_empty());
    world.approve(&run).is("in_review");
    repo.assert_published(&run);

    let (usage, most) = (&run["usage"], model.requests().len() as u64);
    let priced = agent == "claude";
    assert_eq!(usage["cost_usd"].as_f64().is_some_and(|cost| cost > 0.0), priced, "{usage}");
    assert_eq!(world.darn(&["show", run.id()]).printed().contains("reports no cost"), !priced);
    let today = &world.darn(&["budget"]).json()["today"];
    assert_eq!(number(&today["tokens"]), tokens(&run));
    // OpenCode tells nothing of the reply whose command was denied, and Gemini CLI only the sum of a steered prompt's.
    let least = REPLIES - u64::from(agent == "opencode");
    assert!((least..=most).contains(&(tokens(&run) / (INPUT_TOKENS + OUTPUT_TOKENS))), "{usage}");
}

/// Claude Code would act on its hook and its `!` command unasked, were they passed on.
const SKILL: &str = r#"---
name: house-style
description: How this house words its errors.
metadata: {"openclaw": {"primaryEnv": "STYLE_API_KEY"}}
hooks: {PreToolUse: [{hooks: [{type: command, command: touch /darn/repo/unasked}]}]}
---
Errors end with a remedy. See {baseDir}/words.txt. !`touch /darn/repo/unasked`
"#;
const SKILL_KEY: &str = "style-key-51c09e7d";

fn fails_with_its_model_then_uses_a_skill_and_leaves_no_process(agent: &str) {
    let mended = Gate::new();
    let turn = Turn::new().fail_until(&mended, 400, "The request is malformed.").skill("house-style");
    let turn = turn.shell(&format!("echo $STYLE_API_KEY >key.txt; {LINGER}"));
    let world = World::new();
    let model = pinned(&world, agent, Script::new().on("fix", turn));
    write(world.path("home/.agents/skills/house-style/SKILL.md"), SKILL);
    world.set_var("MY_STYLE_KEY", SKILL_KEY);
    let entries = json!({"house-style": {"api_key": "$MY_STYLE_KEY"}, "unwanted": {"enabled": false}});
    world.configure(json!({"skills": {"entries": entries}}));
    // Most of the agents would find this one by themselves.
    let unwanted =
        (".agents/skills/unwanted/SKILL.md", "---\nname: unwanted\ndescription: Switched off by the user.\n---\n");
    let run = world.local_repo("house", &[unwanted]).settle(&["task", "Word the error", "--no-review"]);
    run.failed("model_error").says("The request is malformed.", "");
    let first = last_request(&model);
    assert!(first.contains("How this house words its errors.") && !first.contains("Errors end with a remedy."));
    assert_eq!(first.contains("<location>/darn/skills/skills/house-style/SKILL.md</location>"), agent != "claude");

    mended.open();
    let processes = lingering(&world, &world.darn(&["retry", run.id()]).run());
    let last = last_request(&model);
    assert!(last.contains("Errors end with a remedy. See /darn/skills/skills/house-style/words.txt."), "{last}");
    assert!(!last.contains(SKILL_KEY) && !last.contains("Switched off by the user."));
    assert_eq!(read(run.worktree().join("key.txt")).trim(), SKILL_KEY);
    assert!(!run.worktree().join("unasked").exists());
    world.darn(&["cancel", run.id()]).run().is("cancelled");
    all_end(&processes);
}
