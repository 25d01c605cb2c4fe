use std::time::Duration;

use darn_agents::{Auth, version};
use darn_mocks::model::{Gate, Script, Turn};
use darn_model::{
    AgentProtocol::Claude,
    Code, LogItem,
    TurnKind::{Analyse, Fix},
};
use tokio::net::TcpSocket;

use crate::bench::{Bench, pinned, said};

#[tokio::test]
async fn a_wrong_key_fails_after_one_more_try() {
    let (mut bench, model) = Bench::claude(Script::new().key("another-key")).await;
    bench.spec.api_key_env = Some("MY_KEY".into());
    let (outcome, _) = bench.turn(Fix, None).await;
    let error = outcome.message.unwrap_err();
    assert!(error.is(Code::AgentAuth) && error.hint.contains("MY_KEY"), "{error}");
    assert_eq!((model.requests().len(), outcome.session), (2, None));
}

#[tokio::test]
async fn each_refusal_has_its_code_and_the_models_words() {
    let cases = [
        (429, "Limit resets at noon.", "usage_limit", "resets at noon"),
        (400, "Your credit balance is too low to access the Anthropic API.", "usage_limit", "too low"),
        (500, "It broke.", "model_error", "It broke"),
        (400, "Not a request.", "model_error", "Not a request"),
    ];
    for (status, words, code, shown) in cases {
        let (mut bench, _model) = Bench::claude(Script::new().on("fix", Turn::new().fail(status, words))).await;
        bench.spec.env.insert("CLAUDE_CODE_MAX_RETRIES".into(), "0".into());
        let (outcome, log) = bench.turn(Fix, None).await;
        let error = outcome.message.unwrap_err();
        assert!(error.code.to_string() == code && error.message.contains(shown), "{error:?}");
        assert_eq!(said(&log), "");
    }
}

#[tokio::test]
async fn a_dead_endpoint_is_a_model_error() {
    // Bound, so that no other test gets the port, but never listening.
    let dead = TcpSocket::new_v4().unwrap();
    dead.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let spec = pinned("claude", &format!("http://{}", dead.local_addr().unwrap()), "");
    let mut bench = Bench::new(spec, Auth::Proxy).await;
    bench.spec.env.insert("CLAUDE_CODE_MAX_RETRIES".into(), "1".into());
    let error = bench.turn(Fix, None).await.0.message.unwrap_err();
    assert!(error.is(Code::ModelError) && error.hint.contains("base_url"), "{error:?}");
}

#[tokio::test]
async fn a_passing_failure_is_noted_and_ridden_out() {
    let turn = Turn::new().fail_times(1, 529, "Busy.").say("Fixed.");
    let (bench, _model) = Bench::claude(Script::new().on("fix", turn)).await;
    let (outcome, log) = bench.turn(Fix, None).await;
    assert_eq!(outcome.message.unwrap(), "Fixed.");
    assert!(matches!(&log[0], LogItem::Note { text, .. } if text.contains("HTTP 529")), "{log:?}");
}

#[tokio::test]
async fn the_conversation_survives_a_usage_limit() {
    let reset = Gate::new();
    let script = Script::new()
        .on("analyse", Turn::new().say("Found."))
        .on("fix", Turn::new().fail_until(&reset, 429, "Later.").say("Fixed."));
    let (mut bench, model) = Bench::claude(script).await;
    bench.spec.env.insert("CLAUDE_CODE_MAX_RETRIES".into(), "0".into());
    let (first, _) = bench.turn(Analyse, None).await;
    let (limited, _) = bench.turn(Fix, Some(&first)).await;
    assert!(limited.message.as_ref().is_err_and(|error| error.is(Code::UsageLimit)));
    reset.open();
    assert_eq!(bench.turn(Fix, Some(&limited)).await.0.message.unwrap(), "Fixed.");
    assert_eq!(model.requests().pop().unwrap().prompts[0], "The whole prompt.\n\nDarn stage: analyse\n");
}

// The real CLI cannot be made to misbehave in these ways, so a shell script prints its lines.

#[tokio::test]
async fn a_result_counts_after_noise_and_without_an_exit() {
    let script = r#"echo 'a wrapper says hello'; head -c 20000000 /dev/zero; echo
        printf '%s\n' '{"type":"result","subtype":"success","is_error":false,"result":"cut \ud83d \\ud83d"}'
        sleep 1000"#;
    let mut bench = Bench::shell(Claude, script).await;
    bench.grace = Duration::from_millis(100);
    assert_eq!(bench.turn(Fix, None).await.0.message.unwrap(), "cut \u{fffd} \\ud83d");
}

#[tokio::test]
async fn an_hour_long_retry_is_not_waited_for() {
    let retry = r#"{"type":"system","subtype":"api_retry","retry_delay_ms":3600000,"error_status":429}"#;
    let bench = Bench::shell(Claude, &format!("echo '{retry}'; sleep 1000")).await;
    assert_eq!(bench.turn(Fix, None).await.0.message.unwrap_err().code, Code::UsageLimit);
}

#[tokio::test]
async fn an_exit_without_a_result_is_a_crash_whatever_its_status() {
    let bench = Bench::shell(Claude, "echo 'unknown option' >&2").await;
    let error = bench.turn(Fix, None).await.0.message.unwrap_err();
    assert!(error.is(Code::AgentCrashed) && error.message.ends_with("unknown option"), "{error}");
    let error = version(&*bench.launcher, &bench.spec, &bench.program).await.unwrap_err();
    assert!(error.message.contains("did not print a version"), "{error}");
}
