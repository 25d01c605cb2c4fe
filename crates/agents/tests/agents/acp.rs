//! An ACP agent that Darn has no preset for.

use darn_agents::{Auth, Decision};
use darn_mocks::model::{Model, Script, Turn};
use darn_model::{
    AgentProtocol::Acp,
    AgentSpec, Provider,
    TurnKind::{Analyse, Fix},
};

use crate::bench::{Bench, KEY, pinned};

/// Gemini CLI plays the unknown agent, set up as its user would.
#[tokio::test]
async fn gets_its_model_through_the_usual_variables_and_asks_and_resumes() {
    let script =
        Script::new().key(KEY).on("analyse", Turn::new().shell("touch made").say("Found.")).on("fix", Turn::new());
    let model = Model::start(script).await;
    let keys = "env = { GEMINI_CLI_NO_RELAUNCH = 1 }\nmodel = 'gemini-2.5-pro'";
    let mut spec = AgentSpec { preset: None, provider: Some(Provider::Google), ..pinned("gemini", &model.url(), keys) };
    spec.command.push("--acp".into());
    let mut bench = Bench::new(spec, Auth::Proxy).await;
    bench.write("home/.gemini/settings.json", r#"{"security": {"auth": {"selectedType": "gemini-api-key"}}}"#);
    bench.safe = true;
    let mut turn = bench.start(bench.request(Analyse, None));
    turn.permit("touch made", Decision::Allow).await;
    let (first, _) = turn.finish().await;
    assert!(first.message.as_deref() == Ok("Found.") && bench.path("repo/made").exists());
    assert_eq!(bench.turn(Fix, Some(&first)).await.0.message.unwrap(), "Done.");
    let request = model.requests().pop().unwrap();
    assert!(request.prompts.len() == 2 && request.path.contains("gemini-2.5-pro"), "{}", request.path);
}

/// Answers each line that it reads with the next of `replies`, and keeps what it read.
async fn answering(replies: &[&str]) -> Bench {
    let mut bench = Bench::shell(Acp, r#"for reply; do head -n 1 >> heard; echo "$reply"; done"#).await;
    bench.spec.command.extend(replies.iter().map(|reply| (*reply).to_owned()));
    bench
}

const HELLO: &str = r#"{"id": 1, "result": {"protocolVersion": 1}}"#;
const OPENED: &str = r#"{"id": 2, "result": {"sessionId": "s"}}"#;

#[tokio::test]
async fn one_that_cannot_resume_gets_the_whole_prompt_each_turn() {
    let ending = r#"{"method": "session/update", "params": {"sessionId": "s", "update": {"sessionUpdate": "novel"}}}
        {"method": "session/update", "params": {"sessionId": "s", "update": {"sessionUpdate": "agent_message_chunk", "content": {"type": "text", "text": "Hi."}}}}
        {"id": 3, "result": {"stopReason": "end_turn"}}"#;
    let bench = answering(&[HELLO, OPENED, ending]).await;
    let (first, _) = bench.turn(Analyse, None).await;
    assert_eq!(bench.turn(Fix, Some(&first)).await.0.message.unwrap(), "Hi.");
    assert_eq!(bench.read("repo/heard").matches("The whole prompt.").count(), 2);
}

#[tokio::test]
async fn each_way_to_fail_is_named() {
    let cases: [(&[&str], _, _); 5] = [
        (&["Usage: agent [options]"], "agent_crashed", "stopped unexpectedly"),
        (&[r#"{"id": 1, "result": 3}"#], "agent_crashed", "not ACP"),
        (&[r#"{"id": 1, "result": {"protocolVersion": 9}}"#], "agent_crashed", "version 1"),
        (&[HELLO, r#"{"id": 2, "error": {"code": -32000, "message": "Log in."}}"#], "agent_auth", "Log in."),
        (&[HELLO, OPENED, r#"{"id": 3, "error": {"code": -32601, "message": "No."}}"#], "model_error", "`large`"),
    ];
    for (replies, code, words) in cases {
        let mut bench = answering(replies).await;
        bench.spec.model = Some("large".into());
        let error = bench.turn(Fix, None).await.0.message.unwrap_err();
        assert!(error.code.to_string() == code && error.message.contains(words), "{error:?}");
    }
}
