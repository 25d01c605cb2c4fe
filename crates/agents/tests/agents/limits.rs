//! Usage limits and windows, as each real CLI tells of them.

use std::time::UNIX_EPOCH;

use darn_agents::{AgentEvent, Auth};
use darn_mocks::model::{Script, Turn};
use darn_model::{Code, TurnKind::Fix, UsageWindow};

use crate::{bench::Bench, sign_in::plant_claude_login};

/// Times in seconds, an hour and three days ahead. Claude Code drops a reset that is further off than its window.
fn resets() -> (i64, i64) {
    let now = UNIX_EPOCH.elapsed().unwrap().as_secs() as i64;
    (now + 3600, now + 3 * 86_400)
}

fn limited(words: &str) -> Script {
    Script::new().on("fix", Turn::new().fail(429, words))
}

fn windows(events: &[AgentEvent]) -> Vec<(&str, f64, Option<i64>)> {
    let window = |event| match event {
        &AgentEvent::Window(UsageWindow { ref name, used_percent, resets_at }) => {
            Some((&**name, used_percent, resets_at))
        }
        _ => None,
    };
    events.iter().filter_map(window).collect()
}

#[tokio::test]
async fn claude_tells_its_plans_windows_and_when_the_limit_resets() {
    let (soon, later) = resets();
    let headers = [
        ("status", "rejected".to_owned()),
        ("representative-claim", "five_hour".to_owned()),
        ("reset", soon.to_string()),
        ("5h-utilization", "1.0".to_owned()),
        ("5h-reset", soon.to_string()),
        ("7d-utilization", "0.25".to_owned()),
        ("7d-reset", later.to_string()),
    ];
    let script = Script::new().on("fix", Turn::new().shell("true").fail(429, "Later."));
    let add = |script: Script, (name, value): &(_, String)| {
        script.header(&format!("anthropic-ratelimit-unified-{name}"), value)
    };
    let (mut bench, model) = Bench::claude(headers.iter().fold(script, add)).await;
    bench.auth = Auth::Login;
    bench.spec.env.insert("ANTHROPIC_BASE_URL".into(), model.url());
    plant_claude_login(&bench);
    let (outcome, events) = bench.start(bench.request(Fix, None)).finish().await;
    assert_eq!((outcome.message.unwrap_err().code, outcome.resets_at), (Code::UsageLimit, Some(soon * 1000)));
    assert_eq!(windows(&events)[..2], [("5 hours", 100.0, Some(soon * 1000)), ("7 days", 25.0, Some(later * 1000))]);
}

#[tokio::test]
async fn codex_tells_its_plans_windows_and_when_the_limit_resets() {
    let (soon, later) = resets();
    let mut script = Script::new().on("fix", Turn::new().shell("true").fail(429, "Later."));
    for (kind, used, minutes, reset) in [("primary", "100", "300", soon), ("secondary", "25", "10080", later)] {
        script = script
            .header(&format!("x-codex-{kind}-used-percent"), used)
            .header(&format!("x-codex-{kind}-window-minutes"), minutes)
            .header(&format!("x-codex-{kind}-reset-at"), &reset.to_string());
    }
    let (bench, _model) = Bench::agent("codex", script).await;
    let (outcome, events) = bench.start(bench.request(Fix, None)).finish().await;
    assert_eq!((outcome.message.unwrap_err().code, outcome.resets_at), (Code::UsageLimit, Some(soon * 1000)));
    assert_eq!(windows(&events)[..2], [("5 hours", 100.0, Some(soon * 1000)), ("7 days", 25.0, Some(later * 1000))]);
}

#[tokio::test]
async fn opencode_does_not_wait_for_an_hour() {
    let (bench, _model) = Bench::agent("opencode", limited("Rate limit reached.").header("retry-after", "3600")).await;
    let (outcome, _) = bench.turn(Fix, None).await;
    assert_eq!(outcome.message.unwrap_err().code, Code::UsageLimit);
    let now = UNIX_EPOCH.elapsed().unwrap().as_millis() as i64;
    assert!((3_000_000..=3_600_000).contains(&(outcome.resets_at.unwrap() - now)));
}

#[tokio::test]
async fn pi_and_gemini_name_a_spent_quota() {
    for agent in ["pi", "gemini"] {
        let (bench, _model) = Bench::agent(agent, limited("Quota exceeded, limit: 0")).await;
        let (outcome, _) = bench.turn(Fix, None).await;
        assert_eq!((outcome.message.unwrap_err().code, outcome.resets_at), (Code::UsageLimit, None), "{agent}");
    }
}
