//! Checking the machine, and stopping the supervisor.

use std::{
    fs,
    process::ExitCode,
    time::{Duration, Instant},
};

use darn_model::{Code, Error, Places, Result};
use darn_protocol::{Check, CheckStatus, Client, client::wait_for_exit, methods as api};
use serde_json::json;

use super::Context;
use crate::{args::Issue, render};

const STOP_LIMIT: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(5);

pub async fn doctor(cx: &Context) -> Result<ExitCode> {
    report(cx, &cx.call(api::Doctor {}).await?, "darn repo list")
}

pub async fn preflight(cx: &Context, issue: Issue) -> Result<ExitCode> {
    let next = render::repos::in_repo(&format!("darn fix {}", issue.number), issue.place.repo.as_deref());
    let params = api::Preflight { repo: issue.place.resolve()?, number: issue.number, agent: issue.agent };
    report(cx, &cx.call(params).await?, &next)
}

/// The checks are printed whether or not one failed.
fn report(cx: &Context, checks: &[Check], next: &str) -> Result<ExitCode> {
    let mut value = json!({ "checks": checks });
    let failed = checks.iter().find(|check| check.status == CheckStatus::Error);
    if let Some(check) = failed {
        value["error"] = json!(Error::new(Code::CheckFailed, &check.message, check.hint.clone().unwrap_or_default()));
    }
    let next = if failed.is_some() { "mend each error, then run this again" } else { next };
    cx.out.conclude(failed.is_none(), &value, |_| format!("{}\nNext: {next}", render::machine::checks(checks)))
}

pub async fn test_route(cx: &Context, route: String) -> Result<ExitCode> {
    let route = cx.call(api::TestRoute { route }).await?;
    match route.error {
        Some(error) if !cx.out.json => Err(error),
        _ => cx.out.conclude(route.error.is_none(), &route, |route| {
            format!("The route {} took the test message.", render::one_line(&route.name))
        }),
    }
}

pub async fn shutdown(cx: &Context) -> Result<()> {
    let pid = match cx.ssh().await? {
        Some(ssh) => ssh.run(&["shutdown"]).await?["pid"].as_u64(),
        None => stop(&cx.places).await?.map(u64::from),
    };
    cx.out.show(&json!({ "stopped": pid.is_some(), "pid": pid }), |_| match pid {
        Some(_) => "The supervisor has stopped. `darn status` starts it again, and its runs go on.".to_owned(),
        None => "No supervisor is running. `darn status` starts one.".to_owned(),
    })
}

/// Returns the supervisor's process id once it has exited, or nothing if none was running.
pub async fn stop(places: &Places) -> Result<Option<u32>> {
    // One that is starting holds the data folder before it answers.
    let (client, pid) = tokio::select! {
        answered = first_answer(places) => answered,
        free = wait_for_exit(places) => return free.map(|()| None),
    };
    match client.call(api::Shutdown::default()).await {
        Err(error) if !error.is(Code::Disconnected) => return Err(error),
        _ => drop(client),
    }
    // The process is watched, not its lock, which a successor may take at once.
    let deadline = Instant::now() + STOP_LIMIT;
    while is_alive(pid) {
        if Instant::now() > deadline {
            let hint = format!("End it with `kill -KILL {pid}`. Its runs go on when it next starts.");
            return Err(Error::new(Code::SupervisorStuck, "The supervisor did not stop within a minute.", hint));
        }
        tokio::time::sleep(PAUSE).await;
    }
    Ok(Some(pid))
}

/// A process that has exited stays listed, as a zombie, until its parent asks after it.
fn is_alive(pid: u32) -> bool {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    stat.rsplit_once(") ").is_some_and(|(_, state)| !state.starts_with(['Z', 'X']))
}

async fn first_answer(places: &Places) -> (Client, u32) {
    loop {
        if let Some(client) = Client::connect_running(places).await
            && let Ok(status) = client.call(api::GetStatus {}).await
        {
            return (client, status.pid);
        }
        tokio::time::sleep(PAUSE).await;
    }
}
