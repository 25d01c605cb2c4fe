//! The scripted model at the wire. The `agents` tests drive it with the real Claude Code.

#![allow(clippy::unwrap_used)]

use darn_mocks::model::{Gate, Model, Script, Turn};
use serde_json::{Value, json};

fn user(text: &str) -> Value {
    json!({"role": "user", "content": text})
}

fn assistant(reply: &Value) -> Value {
    json!({"role": "assistant", "content": reply["content"]})
}

async fn ask(model: &Model, messages: &[Value]) -> (u16, Value) {
    #[allow(deprecated, reason = "ring is the workspace's provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let client = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
    let body = json!({"model": "any", "tools": [{"name": "Bash"}], "messages": messages});
    let request = client.post(format!("{}/v1/messages", model.url())).header("x-api-key", "key").json(&body);
    let response = request.send().await.unwrap();
    (response.status().as_u16(), response.json().await.unwrap())
}

#[tokio::test]
async fn each_conversation_has_its_own_place() {
    let script = Script::new()
        .on("fix", Turn::when("issue B").say("For B."))
        .on("fix", Turn::new().say("Looking.").shell("ls").say("First."))
        .on("fix", Turn::new().say("Second."));
    let model = Model::start(script).await;
    // The last stage line counts, not one that is quoted before it.
    let prompt = user("issue A\nDarn stage: analyse\nDarn stage: fix");
    let mut messages = vec![prompt.clone()];
    let (_, call) = ask(&model, &messages).await;
    assert_eq!((&call["stop_reason"], &call["content"][1]["input"]["command"]), (&json!("tool_use"), &json!("ls")));
    assert_eq!(ask(&model, &[user("issue B\nDarn stage: fix")]).await.1["content"][0]["text"], "For B.");

    let result = json!({"role": "user", "content": [{"type": "tool_result", "content": "Darn stage: repair"}]});
    messages.extend([assistant(&call), result]);
    let padding = json!({"role": "assistant", "content": "No response requested."});
    let killed = [messages.clone(), vec![padding, prompt.clone()]].concat();
    assert_eq!(ask(&model, &killed).await.1["content"][0]["text"], "Looking.");

    for expected in ["First.", "Second.", "Second."] {
        let (_, reply) = ask(&model, &messages).await;
        assert_eq!(reply["content"][0]["text"], expected);
        messages.extend([assistant(&reply), prompt.clone()]);
    }
    assert_eq!(model.requests()[0].header("x-api-key"), Some("key"));
}

#[tokio::test]
async fn a_gate_holds_the_reply_and_failures_run_out() {
    let gate = Gate::new();
    let model = Model::start(Script::new().on("fix", Turn::new().fail_times(1, 529, "Busy.").wait(&gate))).await;
    let messages = [user("Darn stage: fix")];
    assert_eq!(ask(&model, &messages).await.0, 529);
    let mut reply = Box::pin(ask(&model, &messages));
    tokio::select! {
        early = &mut reply => panic!("the gate let {early:?} through"),
        () = gate.reached() => gate.open(),
    }
    assert_eq!(reply.await.1["content"][0]["text"], "Done.");
}

#[tokio::test]
async fn a_request_that_is_not_in_the_script_is_refused_with_the_reason() {
    let model = Model::start(Script::new()).await;
    for (prompt, reason) in [("Hello", "No prompt has"), ("Darn stage: fix", "no turn for the stage `fix`")] {
        let (status, reply) = ask(&model, &[user(prompt)]).await;
        assert!(status == 400 && reply["error"]["message"].as_str().unwrap().contains(reason), "{reply}");
    }
}
