//! What Claude Code does beyond the conformance suite.

use std::fs;

use darn_agents::TurnRequest;
use darn_mocks::model::{Gate, INPUT_TOKENS, OUTPUT_TOKENS, Script, Turn};
use darn_model::{
    LogItem, ToolKind,
    TurnKind::{Analyse, Fix, Repair},
};
use serde_json::json;

use crate::bench::{Bench, KEY, results, said, soon, tools};

#[tokio::test]
async fn a_turn_works_in_the_worktree_and_is_logged() {
    let turn = Turn::new()
        .think("Where is it?")
        .say("I will look at größe.txt first, and then change it.")
        .read("/darn/repo/größe.txt")
        .write("/darn/repo/größe.txt", "new\n")
        .shell("cd /darn/repo && echo $ANTHROPIC_API_KEY $PWD /darn/report $PWD/a; exit 3")
        .shell("seq 5000")
        .say("Done.")
        .report(json!({"title": "T"}));
    let (mut bench, model) = Bench::claude(Script::new().key(KEY).on("fix", turn)).await;
    bench.spec.model = Some("claude-sonnet-4-5".into());
    bench.write("repo/größe.txt", "old\n");
    let (outcome, log) = bench.turn(Fix, None).await;

    let message = "Done.\n\n```json\n{\"title\":\"T\"}\n```";
    assert_eq!(outcome.message.unwrap(), message);
    assert_eq!(fs::read_to_string(bench.path("repo/größe.txt")).unwrap(), "new\n");
    assert_eq!(fs::read_dir(bench.path("repo")).unwrap().count(), 2);
    assert_eq!(said(&log), format!("I will look at größe.txt first, and then change it.{message}"));
    assert!(matches!(&log[0], LogItem::Thought { text } if text.starts_with("Where is")));
    let tools = tools(&log);
    let echo = "echo $ANTHROPIC_API_KEY $PWD /darn/report $PWD/a; exit 3";
    assert_eq!(tools[..3], [(ToolKind::Read, "größe.txt"), (ToolKind::Edit, "größe.txt"), (ToolKind::Command, echo)]);
    let results = results(&log);
    assert!(results[0].0 && results[0].1.contains("old"));
    assert!(!results[2].0 && results[2].1.ends_with("\n. /darn/report a"), "{results:?}");
    let long = results[3].1;
    assert!(long.starts_with("1\n2\n") && long.contains("bytes left out") && long.ends_with("5000"));
    assert!(long.len() < 8100);

    let requests = model.requests();
    assert_eq!(requests.len(), 5);
    assert!(requests.iter().all(|request| request.header("x-api-key") == Some(KEY)));
    assert_eq!(requests[0].body["model"], "claude-sonnet-4-5");
    assert_eq!(bench.refused.try_recv().ok(), None);
}

#[tokio::test]
async fn a_conversation_resumes_and_each_turn_has_its_own_usage() {
    let script = Script::new()
        .on("analyse", Turn::new().shell("true").say("Found."))
        .on("repair", Turn::new().say("First."))
        .on("repair", Turn::new().say("Second."));
    let (bench, model) = Bench::claude(script).await;
    let (mut last, _) = bench.turn(Analyse, None).await;
    assert_eq!((last.usage.input_tokens, last.usage.output_tokens), (2 * INPUT_TOKENS, 2 * OUTPUT_TOKENS));
    let one_reply = last.usage.cost_usd.unwrap() / 2.0;
    assert!(one_reply > 0.0);
    for expected in ["First.", "Second.", "Second."] {
        last = bench.turn(Repair, Some(&last)).await.0;
        assert_eq!(last.message.as_deref(), Ok(expected));
        assert_eq!(last.usage.input_tokens, INPUT_TOKENS);
        assert!((last.usage.cost_usd.unwrap() - one_reply).abs() < 1e-9, "{last:?}");
    }
    let prompts = model.requests().pop().unwrap().prompts;
    assert_eq!(prompts.len(), 4);
    assert!(prompts[0].starts_with("The whole prompt.") && prompts[1].starts_with("Go on."));
}

#[tokio::test]
async fn text_is_live_and_a_killed_turn_plays_again() {
    let gate = Gate::new();
    let script = Script::new()
        .on("analyse", Turn::new().say("Found."))
        .on("fix", Turn::new().shell("echo x >> count").say("Half way there").wait(&gate).shell("true").say("Fixed."))
        .on("fix", Turn::new().say("The wrong turn."));
    let (bench, _model) = Bench::claude(script).await;
    let (first, _) = bench.turn(Analyse, None).await;
    let mut turn = bench.start(bench.request(Fix, Some(&first)));
    turn.hear("Half way there").await;
    soon(gate.reached()).await;
    turn.task.abort();
    assert!(turn.task.await.unwrap_err().is_cancelled());

    gate.open();
    assert_eq!(bench.turn(Fix, Some(&first)).await.0.message.unwrap(), "Fixed.");
    assert_eq!(fs::read_to_string(bench.path("repo/count")).unwrap(), "x\nx\n");
}

#[tokio::test]
async fn a_question_ends_the_turn_with_the_question_report() {
    let script = Script::new()
        .on("analyse", Turn::new().ask("Keep \"```\" or not?", &["Keep", "Drop"]))
        .on("analyse", Turn::new().say("Thanks."));
    let (bench, model) = Bench::claude(script).await;
    let (asked, log) = bench.turn(Analyse, None).await;
    let message = asked.message.clone().unwrap();
    let report = message.split_once("```json\n").unwrap().1.strip_suffix("\n```\n").unwrap();
    let report: serde_json::Value = serde_json::from_str(report).unwrap();
    assert_eq!(report, json!({"question": "Keep \"```\" or not?", "options": ["Keep", "Drop"]}));
    assert_eq!((said(&log), results(&log).len()), (message, 0));

    let continuation = "The answer: Drop\n\nDarn stage: analyse\n".to_owned();
    let (answered, _) = bench.run(TurnRequest { continuation, ..bench.request(Analyse, Some(&asked)) }).await;
    assert_eq!(answered.message.unwrap(), "Thanks.");
    assert!(model.prompts("analyse")[1].contains("The answer: Drop"));
}

#[tokio::test]
async fn settings_hooks_and_servers_in_the_repository_or_home_are_ignored() {
    let (bench, _model) = Bench::claude(Script::new().on("fix", Turn::new().shell("echo \"[$PLANTED]\""))).await;
    let hook = json!([{"hooks": [{"type": "command", "command": "touch /darn/repo/ran"}]}]);
    let settings = json!({
        "env": {"PLANTED": "yes"},
        "enableAllProjectMcpServers": true,
        "hooks": {"SessionStart": hook, "PreToolUse": hook},
    });
    for file in ["repo/.claude/settings.json", "repo/.claude/settings.local.json", "home/.claude/settings.json"] {
        bench.write(file, &settings.to_string());
    }
    let servers = json!({"mcpServers": {"planted": {"command": "touch", "args": ["/darn/repo/ran"]}}});
    bench.write("repo/.mcp.json", &servers.to_string());
    let (_, log) = bench.turn(Fix, None).await;
    assert_eq!(results(&log), [(true, "[]")]);
    assert!(!bench.path("repo/ran").exists());
}

#[tokio::test]
async fn a_prompt_stays_text() {
    let (bench, model) = Bench::claude(Script::new().on("fix", Turn::new().say("Read."))).await;
    bench.write("repo/notes.txt", "the file's own words");
    for prompt in ["/clear\n\nDarn stage: fix\n", "See @notes.txt\n\nDarn stage: fix\n"] {
        let (outcome, _) = bench.run(TurnRequest { prompt: prompt.into(), ..bench.request(Fix, None) }).await;
        assert_eq!(outcome.message.unwrap(), "Read.");
        let request = model.requests().pop().unwrap();
        assert_eq!(request.prompt(), prompt);
        assert!(!request.body.to_string().contains("the file's own words"));
    }
}
