use std::time::Duration;

use darn_agents::{AgentEvent, Control, TurnRequest, version};
use darn_model::{AgentProtocol::Command, Code, LogItem, TurnKind};

use crate::bench::{Bench, log, said, soon};

const REPORT: &str = "```json\n{\"title\": \"T\", \"summary\": \"S\"}\n```\n";

async fn agent(script: &str) -> Bench {
    let mut bench = Bench::shell(Command, script).await;
    bench.spec.env.insert("REPORT".into(), REPORT.into());
    bench
}

#[tokio::test]
async fn gets_its_prompt_stage_variables_and_a_lasting_home() {
    let mut bench = agent(r#"echo "$DARN_STAGE $MODE $PWD $#" >> ~/seen; cat ~/seen -"#).await;
    bench.spec.env.insert("MODE".into(), "quick".into());
    let (first, _) = bench.turn(TurnKind::Analyse, None).await;
    let (second, log) = bench.turn(TurnKind::Fix, Some(&first)).await;
    let expected = "analyse quick /darn/repo 0\nfix quick /darn/repo 0\nThe whole prompt.\n\nDarn stage: fix\n";
    assert_eq!(second.message.unwrap(), expected);
    assert_eq!(said(&log), expected);
    assert_eq!(version(&*bench.launcher, &bench.spec, &bench.program).await, Ok(None));
}

#[tokio::test]
async fn a_large_prompt_cannot_block_an_agent_that_echoes_or_ignores_it() {
    let prompt = "größe 日本語 🧵\n".repeat(30_000);
    for (script, expected) in [("cat", prompt.as_str()), ("exec <&-; echo unread", "unread\n")] {
        let bench = agent(script).await;
        let request = TurnRequest { prompt: prompt.clone(), ..bench.request(TurnKind::Fix, None) };
        let (outcome, log) = bench.run(request).await;
        assert!(outcome.message.unwrap() == expected && said(&log) == expected);
    }
}

#[tokio::test]
async fn output_shows_as_it_comes_and_a_split_character_is_joined() {
    let bench = agent(r"printf 'caf\303'; until [ -e go ]; do sleep 0.05; done; printf '\251 \377 \303'").await;
    let mut turn = bench.start(bench.request(TurnKind::Fix, None));
    turn.hear("caf").await;
    assert_eq!(said(&log(&turn.seen)), "caf");
    bench.write("repo/go", "");
    drop(turn.events);
    assert_eq!(soon(turn.task).await.unwrap().message.unwrap(), "café \u{fffd} \u{fffd}");
}

#[tokio::test]
async fn a_flood_is_passed_on_in_small_pieces_and_only_its_end_is_kept() {
    let bench = agent(r#"echo '```'; yes 'some words' | head -c 44000000; printf %s "$REPORT""#).await;
    let mut turn = bench.start(bench.request(TurnKind::Fix, None));
    let mut total = 0;
    while let Some(event) = soon(turn.events.recv()).await {
        let AgentEvent::Log(LogItem::Text { text }) = event else { continue };
        assert!(text.len() < 64 * 1024);
        total += text.len();
    }
    assert_eq!(total, 4 + 44_000_000 + REPORT.len());
    assert_eq!(turn.task.await.unwrap().message.unwrap(), REPORT);
}

#[tokio::test]
async fn a_report_counts_however_the_agent_ends() {
    for ending in ["exit 3", "exec sleep 1000", "echo Bye.; while :; do echo busy >&2; sleep 0.05; done"] {
        let mut bench = agent(&format!(r#"exec 9> lock; flock 9; printf 'Done.\n%s' "$REPORT"; {ending}"#)).await;
        bench.grace = Duration::from_millis(200);
        let (outcome, _) = bench.turn(TurnKind::Fix, None).await;
        assert!(outcome.message.unwrap().starts_with(&format!("Done.\n{REPORT}")));
        bench.lock_is_released().await;
    }
}

#[tokio::test]
async fn other_json_and_an_echoed_prompt_do_not_start_the_grace() {
    for early in ["```json\n{\"name\": \"package\"}\n```\n".to_owned(), format!("{REPORT}\nDarn stage: fix\n")] {
        let mut bench =
            agent(r#"printf '%sthinking' "$EARLY"; until [ -e go ]; do sleep 0.05; done; echo ' on'"#).await;
        bench.spec.env.insert("EARLY".into(), early);
        bench.grace = Duration::ZERO;
        let mut turn = bench.start(bench.request(TurnKind::Fix, None));
        turn.hear("thinking").await;
        bench.write("repo/go", "");
        assert!(turn.finish().await.0.message.unwrap().ends_with("thinking on\n"));
    }
}

#[tokio::test]
async fn a_background_child_neither_hangs_the_turn_nor_outlives_it() {
    let bench = agent("exec 9> lock; flock 9; setsid sleep 1000 & echo started").await;
    assert_eq!(bench.turn(TurnKind::Fix, None).await.0.message.unwrap(), "started\n");
    bench.lock_is_released().await;
}

#[tokio::test]
async fn dropping_the_turn_kills_everything_in_it() {
    let bench = agent("exec 9> lock; flock 9; setsid sleep 1000 & echo started; sleep 1000").await;
    let mut turn = bench.start(bench.request(TurnKind::Fix, None));
    turn.hear("started").await;
    assert!(bench.is_locked());
    turn.task.abort();
    bench.lock_is_released().await;
}

#[tokio::test]
async fn noise_is_a_sign_of_life_steering_is_ignored_and_an_interrupt_ends_it() {
    let bench = agent("exec 9> lock; flock 9; echo busy >&2; sleep 1000").await;
    let mut turn = bench.start(bench.request(TurnKind::Fix, None));
    assert_eq!(soon(turn.events.recv()).await, Some(AgentEvent::Alive));
    turn.send(Control::Steer("Stop.".into())).await;
    turn.send(Control::Interrupt).await;
    let (outcome, events) = turn.finish().await;
    assert!(outcome.message.unwrap_err().is(Code::Interrupted) && events.is_empty());
    bench.lock_is_released().await;
}

#[tokio::test]
async fn a_crash_shows_the_end_of_standard_error() {
    let bench = agent("echo first >&2; yes noise | head -c 1000000 >&2; echo 'no module x' >&2; exit 7").await;
    let error = bench.turn(TurnKind::Fix, None).await.0.message.unwrap_err();
    assert_eq!(error.code, Code::AgentCrashed);
    assert!(error.message.contains("exit status: 7") && error.message.ends_with("no module x"), "{error}");
    assert!(error.message.len() < 3000 && !error.message.contains("first"));
}

#[tokio::test]
async fn a_missing_program_is_named() {
    let mut bench = agent("").await;
    bench.program = "/usr/bin/no-such-agent".into();
    let error = bench.turn(TurnKind::Fix, None).await.0.message.unwrap_err();
    assert!(error.is(Code::AgentCrashed) && error.message.contains("no-such-agent"), "{error}");
}
