//! Pi and OpenCode speak to several providers. The conformance suite covers `compatible`.

use darn_agents::{Auth, abilities, model_route};
use darn_mocks::model::{Model, Script, Turn};
use darn_model::{AgentSpec, Code, Provider, TurnKind::Fix};

use crate::bench::{Bench, KEY, pinned};

/// Each with where a request must end up when there is no `base_url`.
const PROVIDERS: [(Provider, Option<&str>, &str); 4] = [
    (Provider::Anthropic, None, "https://api.anthropic.com/v1/messages"),
    (Provider::OpenAi, Some("openai/gpt-5"), "https://api.openai.com/v1/responses"),
    (
        Provider::Google,
        Some("gemini-2.5-pro"),
        "https://generativelanguage.googleapis.com/v1beta/models/gemini-2.5-pro:streamGenerateContent",
    ),
    (Provider::OpenRouter, Some("openai/gpt-5"), "https://openrouter.ai/api/v1/chat/completions"),
];

async fn speaks_to(agent: &str, providers: &[(Provider, Option<&str>, &str)]) {
    for &(provider, name, expected) in providers {
        let script = Script::new().key(KEY).on("fix", Turn::new().write("made", "x\n").say("Fixed."));
        let model = Model::start(script).await;
        let spec =
            AgentSpec { provider: Some(provider), model: name.map(Into::into), ..pinned(agent, &model.url(), "") };
        let usual = model_route(&AgentSpec { base_url: None, ..spec.clone() }, KEY).unwrap().base_url;
        let mut bench = Bench::new(AgentSpec { base_url: Some(model.url()), ..spec }, Auth::Proxy).await;
        let (outcome, log) = bench.turn(Fix, None).await;
        assert_eq!(outcome.message.as_deref(), Ok("Fixed."), "{provider:?}: {log:?}");
        assert_eq!(bench.read("repo/made"), "x\n");
        assert_eq!(format!("{usual}{}", model.requests().pop().unwrap().path), expected);
        assert!(abilities(&bench.spec).cost && outcome.usage.cost_usd.is_some(), "{provider:?}: {outcome:?}");
        assert_eq!(bench.refused.try_recv().ok(), None);
    }
}

#[tokio::test]
async fn pi_speaks_to_each_provider() {
    speaks_to("pi", &PROVIDERS).await;
    let claude = Some("anthropic/claude-sonnet-4.5");
    speaks_to("pi", &[(Provider::OpenRouter, claude, "https://openrouter.ai/api/v1/messages")]).await;
}

#[tokio::test]
async fn opencode_speaks_to_each_provider() {
    speaks_to("opencode", &PROVIDERS).await;
}

#[tokio::test]
async fn a_key_is_never_sent_to_a_guessed_provider() {
    for agent in ["pi", "opencode"] {
        let spec =
            AgentSpec { base_url: None, model: Some("openai/gpt-5".into()), ..pinned(agent, "http://[::1]", "") };
        assert_eq!(model_route(&spec, KEY), None);
        let error = Bench::new(spec, Auth::Proxy).await.turn(Fix, None).await.0.message.unwrap_err();
        assert!(error.is(Code::NoAgent) && error.hint.contains("set `provider`"), "{error:?}");
    }
}

#[tokio::test]
async fn a_local_server_needs_no_key() {
    let model = Model::start(Script::new().on("fix", Turn::new().say("Fixed."))).await;
    let mut bench = Bench::new(pinned("pi", &model.url(), "model = 'qwen3:8b'"), Auth::None).await;
    bench.auth = Auth::Proxy;
    assert_eq!(bench.turn(Fix, None).await.0.message.unwrap(), "Fixed.");
    let request = model.requests().pop().unwrap();
    assert_eq!((request.header("authorization"), &request.body["model"]), (None, &"qwen3:8b".into()));
}
