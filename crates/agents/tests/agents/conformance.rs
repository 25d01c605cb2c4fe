//! What every built-in agent must do: the real CLI, in the real sandbox and proxy, against the scripted model.
//!
//! The CLIs are slow to start, so each conversation checks several things.

use std::fs;

use darn_agents::{AgentEvent, Control, Decision, TurnRequest, abilities, model_route, version};
use darn_mocks::model::{Gate, INPUT_TOKENS, Model, OUTPUT_TOKENS, Script, Turn};
use darn_model::{
    Code, LogItem, ToolKind,
    TurnKind::{Analyse, Fix, Repair},
    launch::MODEL_URL,
};
use serde_json::{Value, json};

use crate::{
    bench::{Bench, KEY, log, results, said, tools, until},
    planted,
};

const REPORT: &str = "```json\n{\"title\":\"T\"}\n```";
/// Leaves a detached process behind, and never ends.
const LINGER: &str = "setsid flock lock sleep 1000 >/dev/null 2>&1 & tail -f /dev/null";

macro_rules! conform {
    ($($agent:ident),*) => {$(
        mod $agent {
            conform!(@ $agent: works_and_asks, obeys_the_user, takes_words_that_come_at_its_end);
            conform!(@ $agent: outlasts_a_kill_and_a_failure, runs_what_is_turned_on);
        }
    )*};
    (@ $agent:ident: $($check:ident),*) => {$(
        #[tokio::test]
        async fn $check() {
            super::$check(stringify!($agent)).await;
        }
    )*};
}
conform!(claude, codex, gemini, opencode, pi);

fn last_request(model: &Model) -> String {
    model.requests().pop().unwrap().body.to_string()
}

async fn works_and_asks(agent: &str) {
    let look = "cat /proc/*/cmdline | tr '\\0' ' ' > seen; env >> seen; cat /proc/*/environ /darn/login/token >> seen; \
        echo mine > /darn/login/token; unlink /darn/login/token; touch /darn/login/new; echo \"at $DARN_STAGE\"";
    let work = Turn::new()
        .think("Where is it?")
        .say("I will look at größe.txt first.")
        .read("größe.txt")
        .write("größe.txt", "new\n")
        .shell(look)
        .say("Done.")
        .report(json!({"title": "T"}));
    let script = Script::new().key(KEY).on("fix", work).on("repair", Turn::new().ask("Keep it?", &["Keep", "Drop"]));
    let (mut bench, model) = Bench::agent(agent, script).await;
    bench.write("repo/größe.txt", "the old words\n");
    bench.write("login/token", "the-refresh-token");
    planted::plant(&bench);
    let before = fs::read_dir(bench.path("repo")).unwrap().count();
    let (outcome, events) = bench.start(bench.request(Fix, None)).finish().await;

    let log = log(&events);
    let message = format!("Done.\n\n{REPORT}");
    assert_eq!(outcome.message.as_ref(), Ok(&message), "{log:?}");
    assert_eq!(said(&log), format!("I will look at größe.txt first.{message}"));
    assert!(matches!(&log[0], LogItem::Thought { text } if text.contains("Where is")), "{log:?}");
    assert_eq!(tools(&log), [(ToolKind::Read, "größe.txt"), (ToolKind::Edit, "größe.txt"), (ToolKind::Command, look)]);
    let results = results(&log);
    assert!(results.len() == 3 && results.iter().all(|(ok, _)| *ok) && results[2].1.contains("at fix"), "{results:?}");
    let request = last_request(&model);
    assert!(request.contains("the old words"));
    let searches = ["web_search", "websearch", "WebSearch", "google_web_search"];
    assert!(!searches.iter().any(|tool| request.contains(&format!("\"{tool}\""))), "it would pass the proxy by");
    assert_eq!(bench.read("repo/größe.txt"), "new\n");
    assert!(!events.iter().any(|event| matches!(event, AgentEvent::Permission { .. })));

    let usage = outcome.usage;
    assert_eq!((usage.input_tokens, usage.output_tokens), (4 * INPUT_TOKENS, 4 * OUTPUT_TOKENS));
    assert_eq!(usage.cost_usd.is_some(), abilities(&bench.spec).cost);
    assert_eq!(events.iter().rfind(|event| matches!(event, AgentEvent::Usage(_))), Some(&AgentEvent::Usage(usage)));

    let seen = bench.read("repo/seen");
    assert!(seen.contains("HOME=/darn/home") && seen.contains(&bench.spec.command[0]), "{seen}");
    assert!(!seen.contains(KEY) && !seen.contains("The whole prompt"), "{seen}");
    let placeholder = model_route(&bench.spec, KEY).unwrap().placeholder.unwrap();
    for private in [&placeholder, MODEL_URL, "the-refresh-token"] {
        assert!(!seen.contains(private), "{private}: {seen}");
    }
    assert_eq!(bench.read("login/token"), "the-refresh-token");
    assert!(!bench.path("login/new").exists());
    let mut search = std::process::Command::new("grep");
    let search = search.args(["-rl", "-e", KEY, "-e", &placeholder]).arg(bench.path("home")).output().unwrap();
    assert_eq!(search.status.code(), Some(1), "{search:?}");
    assert_eq!(planted::ran(&bench), [""; 0]);
    assert_eq!(fs::read_dir(bench.path("repo")).unwrap().count(), before + 1);

    bench.spec.model = Some("another-model".into());
    let (asked, log) = bench.turn(Repair, Some(&outcome)).await;
    let message = asked.message.unwrap();
    let report = message.split_once("```json\n").unwrap().1.trim_end().strip_suffix("```").unwrap();
    let report: Value = serde_json::from_str(report).unwrap();
    assert_eq!(report, json!({"question": "Keep it?", "options": ["Keep", "Drop"]}));
    assert_eq!(said(&log).trim(), message.trim());
    assert_eq!(asked.usage.input_tokens, INPUT_TOKENS);
    let request = model.requests().pop().unwrap();
    assert!(request.body["model"] == "another-model" || request.path.contains("/another-model:"), "{}", request.path);
    assert!(matches!(&request.prompts[..], [first, next] if first.contains("The whole") && next.contains("Go on.")));
    assert_eq!(bench.refused.try_recv().ok(), None);
}

async fn obeys_the_user(agent: &str) {
    let gate = Gate::new();
    let work = Turn::new()
        .write("edited", "free\n")
        .read("edited")
        .shell("echo harmless")
        .shell("echo one > allowed")
        .shell("echo two > denied")
        .say("Half way there, ")
        .wait(&gate)
        .write("later", "free\n")
        .shell("touch last")
        .report(json!({"title": "T"}));
    let script = Script::new().on("fix", work).on("repair", Turn::new().shell("true").shell(LINGER));
    let (mut bench, model) = Bench::agent(agent, script).await;
    bench.safe = true;
    let mut turn = bench.start(bench.request(Fix, None));
    if agent == "codex" {
        // It has no tool for reading but its shell.
        turn.permit("cat 'edited'", Decision::Allow).await;
    }
    turn.permit("echo harmless", Decision::Allow).await;
    let (id, command) = turn.permission().await;
    assert_eq!((command.as_str(), bench.read("repo/edited").as_str()), ("echo one > allowed", "free\n"));
    assert!(!bench.path("repo/allowed").exists());
    turn.send(Control::Permit { id: "stale".into(), decision: Decision::Deny { reason: String::new() } }).await;
    turn.send(Control::Permit { id, decision: Decision::Allow }).await;
    turn.permit("echo two > denied", Decision::Deny { reason: "it is too risky".into() }).await;
    turn.hear("Half way there").await;
    turn.send(Control::Steer("/use tabs".into())).await;
    turn.send(Control::Steer("and be brief".into())).await;
    if agent == "opencode" {
        // Steering cuts its reply off, which takes longer than this model needs to finish.
        turn.during(until(|| last_request(&model).contains("and be brief"))).await;
    }
    gate.open();
    turn.permit("touch last", Decision::Allow).await;
    let (outcome, events) = turn.finish().await;

    assert_eq!(outcome.message.as_deref(), Ok(REPORT));
    assert_eq!(bench.read("repo/allowed"), "one\n");
    assert!(!bench.path("repo/denied").exists());
    assert!(results(&log(&events)).iter().any(|(ok, _)| !ok));
    assert_eq!(events.iter().filter(|event| **event == AgentEvent::Steered).count(), 2);
    assert_eq!(said(&log(&events)).matches(REPORT).count(), 1, "the words reach it before it reports");
    let request = last_request(&model);
    for words in ["The whole prompt.", "it is too risky", "/use tabs", "and be brief"] {
        assert!(request.contains(words), "{words}: {request}");
    }

    bench.safe = false;
    let mut turn = bench.start(bench.request(Repair, Some(&outcome)));
    turn.during(until(|| bench.is_locked())).await;
    turn.send(Control::Interrupt).await;
    let (outcome, _) = turn.finish().await;
    assert_eq!(outcome.message.unwrap_err().code, Code::Interrupted);
    assert!(outcome.session.is_some());
    // OpenCode counts a reply only once its calls have ended.
    let replies = if agent == "opencode" { 1 } else { 2 };
    assert_eq!(outcome.usage.input_tokens + outcome.usage.output_tokens, replies * (INPUT_TOKENS + OUTPUT_TOKENS));
    bench.lock_is_released().await;
}

async fn takes_words_that_come_at_its_end(agent: &str) {
    let gate = Gate::new();
    let script = Script::new().on("fix", Turn::new().think("Nearly done, ").wait(&gate).report(json!({"title": "T"})));
    let (bench, model) = Bench::agent(agent, script).await;
    let mut turn = bench.start(bench.request(Fix, None));
    turn.during(gate.reached()).await;
    turn.send(Control::Steer("One more thing.".into())).await;
    gate.open();
    let (outcome, events) = turn.finish().await;
    assert_eq!(outcome.message.as_deref(), Ok(REPORT));
    let steered = events.iter().position(|event| *event == AgentEvent::Steered).unwrap();
    assert!(said(&log(&events[steered..])).ends_with(REPORT));
    // These two may drop the reply in hand.
    if !matches!(agent, "codex" | "opencode") {
        assert_eq!(said(&log(&events)).matches(REPORT).count(), 2, "the turn lasts until it has answered");
    }
    let request = last_request(&model);
    assert!(request.contains("One more thing.") && request.contains("The whole prompt."), "{request}");
}

async fn outlasts_a_kill_and_a_failure(agent: &str) {
    let script = Script::new()
        .on("analyse", Turn::new().say("The cause is a typo.").shell("true").shell(LINGER))
        .on("fix", Turn::new().shell("touch resumed").fail(400, "The request is malformed."));
    let (bench, model) = Bench::agent(agent, script).await;
    let mut turn = bench.start(bench.request(Analyse, None));
    turn.during(until(|| bench.is_locked())).await;
    // An agent may save its conversation a moment after it has acted.
    let mut saved = std::process::Command::new("grep");
    saved.args(["-rq", "The cause is a typo."]).arg(bench.path("home"));
    let saved = std::cell::RefCell::new(saved);
    turn.during(until(|| saved.borrow_mut().status().unwrap().success())).await;
    turn.task.abort();
    bench.lock_is_released().await;

    let session = turn.seen.into_iter().find_map(|it| if let AgentEvent::Session(id) = it { Some(id) } else { None });
    assert!(session.is_some());
    let (outcome, _) = bench.run(TurnRequest { session, ..bench.request(Fix, None) }).await;
    let error = outcome.message.unwrap_err();
    assert!(error.is(Code::ModelError) && error.message.contains("The request is malformed."), "{error:?}");
    assert!(bench.path("repo/resumed").exists() && outcome.session.is_some());
    let request = last_request(&model);
    assert!(["The whole prompt.", "The cause is a typo.", "Go on."].iter().all(|it| request.contains(it)), "{request}");
}

/// Also starts over from a conversation that is lost, names a wrong key, and tells its version.
async fn runs_what_is_turned_on(agent: &str) {
    let gate = Gate::new();
    let script = Script::new().on("fix", Turn::new().wait(&gate).fail(401, "The API key is not valid."));
    let (mut bench, model) = Bench::agent(agent, script).await;
    bench.spec.repo_config = true;
    planted::plant(&bench);
    let lost = json!({"id": "0a0a0a0a-0a0a-4a0a-8a0a-0a0a0a0a0a0a", "cost_usd": 0.0}).to_string();
    let mut turn = bench.start(TurnRequest { session: Some(lost), ..bench.request(Fix, None) });
    let expected = if matches!(agent, "opencode" | "pi") { ["plugin", "server"] } else { ["hook", "server"] };
    turn.during(until(|| planted::ran(&bench) == expected)).await;
    gate.open();
    let (outcome, events) = turn.finish().await;
    assert!(matches!(&log(&events)[0], LogItem::Note { text, .. } if text.contains("could not resume")), "{events:?}");
    assert!(model.prompts("fix")[0].contains("The whole prompt."));
    assert!(outcome.message.as_ref().is_err_and(|error| error.is(Code::AgentAuth)), "{outcome:?}");

    let pins: Value = serde_json::from_str(include_str!("../../../../tests/tools/package.json")).unwrap();
    let mut pins = ["dependencies", "optionalDependencies"].iter().flat_map(|kind| pins[kind].as_object().unwrap());
    let (_, pin) = pins.find(|(package, _)| package.rsplit('/').next().unwrap().starts_with(agent)).unwrap();
    assert_eq!(version(&*bench.launcher, &bench.spec, &bench.program).await.unwrap().as_deref(), pin.as_str());
}
