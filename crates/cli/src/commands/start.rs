//! Starting runs.

use std::process::ExitCode;

use darn_model::{Budget, Code, Error, NotifyTo, RaceMode, Result, RunState, Verdict};
use darn_protocol::{RaceOptions, RunOptions, methods as api};

use super::{Context, watch};
use crate::{
    args::{AgentFlags, BatchFlags, ChangeFlags, Fix, Review, Task, Verify},
    input, render, verdict,
};

pub async fn fix(cx: &Context, fix: Fix) -> Result<()> {
    if fix.from_verdict.is_some() && fix.references.len() > 1 {
        return Err(Error::new(Code::Usage, "A verdict is about one issue.", "Give `--from-verdict` at most one REF."));
    }
    let mode = match (fix.race.first_proven, fix.race.escalate) {
        (true, _) => RaceMode::FirstProven,
        (_, true) => RaceMode::Escalate,
        _ => RaceMode::All,
    };
    let race = RaceOptions { agents: Some(fix.agent.names.clone()), attempts: fix.race.attempts, mode: Some(mode) };
    let params = api::StartFix {
        repo: fix.place.resolve_if_any()?,
        references: Some(fix.references).filter(|references| !references.is_empty()),
        verdict: fix.from_verdict.as_deref().map(verdict::read).transpose()?,
        text: fix.text.map(input::words).transpose()?,
        agent: fix.agent.names.first().cloned(),
        race: Some(race),
        batch_budget: Some(batch_budget(fix.batch)),
        no_test_first: Some(fix.no_test_first),
        ready: Some(fix.ready),
        afresh: Some(fix.afresh),
        options: Some(change_options(fix.change, fix.agent)),
    };
    let runs = cx.call(params).await?;
    // A run that was already following its pull request may be of an earlier batch.
    let newest = runs.iter().max_by_key(|run| run.created_at).filter(|_| runs.len() > 1 && !cx.out.json);
    let batch = match newest.and_then(|run| run.batch.clone()) {
        Some(batch) => cx.call(api::ShowBatch { batch }).await.ok(),
        None => None,
    };
    cx.out.show(&runs, |runs| match batch {
        Some(batch) => render::batch::started(&batch, runs),
        None => runs.iter().map(render::run::brief).collect::<Vec<_>>().join("\n"),
    })
}

fn batch_budget(flags: BatchFlags) -> Budget {
    Budget { cost_usd: flags.batch_max_cost, tokens: flags.batch_max_tokens, time_ms: flags.batch_max_time }
}

pub async fn task(cx: &Context, task: Task) -> Result<()> {
    let params = api::StartTask {
        repo: if task.scratch { None } else { Some(task.place.resolve()?) },
        text: input::words(task.text)?,
        agent: one_agent(&task.agent)?,
        scratch: Some(task.scratch),
        file_issue: Some(task.file_issue),
        options: Some(change_options(task.change, task.agent)),
    };
    cx.change(params).await
}

pub async fn review(cx: &Context, review: Review) -> Result<()> {
    let params = api::StartReview {
        repo: review.place.resolve_if_any()?,
        pull: review.pr,
        paths: Some(review.paths).filter(|paths| !paths.is_empty()),
        audit: Some(review.audit),
        report_only: Some(review.report_only),
        yes: Some(review.yes),
        agent: one_agent(&review.agent)?,
        options: Some(agent_options(review.agent)),
    };
    cx.change(params).await
}

pub async fn verify(cx: &Context, verify: Verify) -> Result<ExitCode> {
    let Verify { pull, base, head, command, allow_changed_tests, timeout, place } = verify;
    let allow_changed_tests = allow_changed_tests.then_some(true);
    let run = cx
        .call(api::StartVerify { repo: place.resolve_if_any()?, pull, base, head, command, allow_changed_tests })
        .await?;
    if run.state.is_busy() {
        cx.out.remark(&format!("Proving it as run {0}. Watch with `darn log {0} --follow`.", run.id));
    }
    let run = watch::settled(cx, run, timeout).await?;
    match (run.error, run.proof) {
        (Some(error), _) => Err(error),
        (None, Some(proof)) if run.state == RunState::Done => {
            cx.out.conclude(proof.verdict == Verdict::Proven, &proof, |proof| render::proof::alone(proof, &run.id))
        }
        _ => Err(Error::new(
            Code::NoProof,
            format!("Run {} stopped before it had a proof: {}.", run.id, run.status.blocker.trim_end_matches('.')),
            format!("See `darn show {}`.", run.id),
        )),
    }
}

fn one_agent(flags: &AgentFlags) -> Result<Option<String>> {
    match flags.names.as_slice() {
        [_, _, ..] => Err(Error::new(Code::Usage, "Only a fix can race agents.", "Give `--agent` once.")),
        one => Ok(one.first().cloned()),
    }
}

fn change_options(change: ChangeFlags, agent: AgentFlags) -> RunOptions {
    RunOptions {
        reviewer: change.reviewer,
        step: Some(change.step),
        no_review: Some(change.no_review),
        allow_dirty: Some(change.allow_dirty),
        ..agent_options(agent)
    }
}

fn agent_options(agent: AgentFlags) -> RunOptions {
    RunOptions {
        model: agent.model,
        safe: Some(agent.safe),
        max_cost_usd: agent.max_cost,
        max_tokens: agent.max_tokens,
        max_time_ms: agent.max_time,
        notify: agent.notify.map(|route| NotifyTo { route, target: agent.notify_target, thread: agent.notify_thread }),
        ..RunOptions::default()
    }
}
