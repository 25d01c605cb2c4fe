//! Runs one command on a throwaway copy of one tree, and remembers the result.

use std::{fs, time::Instant};

use darn_model::{
    Code, Error, Exit, IoContext, Measurement, Purpose, Reading, Result, Run, Side, TreeId, Trial,
    launch::{Mount, REPORT_DIR},
};
use darn_protocol::{Tried, methods::TryCommand};
use darn_sandbox::{SERVICE_FAILED, run_to_file};

use super::{Effects, base_branch, setup};
use crate::{
    base::{JsonFile, blocking, key},
    workspace::{OutputFile, output, shell, target},
};

/// A trial is run once: a repeated effect, or a later proof that needs the same one, gets its saved result.
pub async fn measure(cx: &Effects, run: &Run, tree: &TreeId, trial: &Trial) -> Result<Measurement> {
    let commands = &target(run)?.rules.commands;
    let what = serde_json::to_string(&(trial, &commands.setup, &commands.build)).map_err(Error::internal)?;
    let file = JsonFile(cx.layout.measurements(&run.id).join(key(&[tree, &what])));
    let _alone = cx.locks.lock(&file.0.to_string_lossy()).await;
    if let Some(saved) = file.load() {
        return Ok(saved);
    }
    let output = OutputFile::new(cx, &run.id, &label(trial))?;
    let started = Instant::now();
    let (exit, mut reading) = execute(cx, run, tree, trial, &output).await?;
    output.seal(cx).await?;
    for result in &mut reading.results {
        result.message.iter_mut().chain([&mut result.name]).chain(&mut result.places).for_each(|text| cx.mask(text));
    }
    let measurement = Measurement {
        trial: trial.clone(),
        exit,
        duration_ms: started.elapsed().as_millis().try_into().unwrap_or(u64::MAX),
        reading,
        tail: output.tail(cx).await?,
        output: output.name,
    };
    // A failed set-up may work once the network does, or a host is allowed.
    if exit != Exit::NotBuilt {
        file.try_save(&measurement)?;
    }
    Ok(measurement)
}

fn label(trial: &Trial) -> String {
    let side = match trial.side {
        Side::Base => "base",
        Side::Red => "red",
        Side::Green => "green",
        Side::OldTests => "old",
        Side::OldChecks | Side::OldLinter => "old-scripts",
        Side::FirstTests => "first",
        Side::Head => "head",
        Side::HeadTests => "head-tests",
    };
    let purpose = match trial.purpose {
        Purpose::Test => "test",
        Purpose::Suite => "suite",
        Purpose::Lint => "lint",
    };
    format!("{side}-{purpose}")
}

async fn execute(
    cx: &Effects,
    run: &Run,
    tree: &TreeId,
    trial: &Trial,
    output: &OutputFile,
) -> Result<(Exit, Reading)> {
    const NOT_BUILT: (Exit, Reading) = (Exit::NotBuilt, Reading { runner: None, results: Vec::new() });
    let Some(setup) = setup::of_tree(cx, run, tree, output).await? else { return Ok(NOT_BUILT) };
    let (copy, workspace) = setup.copy(cx, run, tree).await?;
    workspace.include(cx, run).await?;

    let (sandbox, limit) = (cx.sandbox().await?, cx.settings()?.limits.test);
    let plain = sandbox.launcher(workspace.policy(run));
    if let Some(build) = &target(run)?.rules.commands.build
        && !run_to_file(&*plain, shell(build), &output.path, limit).await?.exit.success()
    {
        return Ok(NOT_BUILT);
    }
    // What the set-up and the build printed must not be read as test results.
    fs::write(&output.path, "").or_io("write", &output.path)?;
    if trial.purpose == Purpose::Lint {
        let lint = || run_to_file(&*plain, shell(&trial.command), &output.path, limit);
        let mut exit = lint().await?.exit;
        if exit.success() && base_branch::stage_for(cx, run, &workspace, &trial.command).await? {
            exit = lint().await?.exit;
        }
        return Ok((exit, Reading::default()));
    }
    let reports = copy.folder("report")?;
    let instrumented = darn_proof::instrument(&trial.command, &reports)?;
    let (mut launch, mut policy) = (shell(&instrumented.command), workspace.test_policy(run));
    launch.env = instrumented.env;
    policy.mounts.push(Mount::write(&reports, REPORT_DIR));
    let has_services = !policy.services.is_empty();
    let exit = run_to_file(&*sandbox.launcher(policy), launch, &output.path, limit).await?.exit;
    if has_services && exit == (Exit::Code { code: SERVICE_FAILED }) {
        return Ok(NOT_BUILT);
    }
    let printed = output.path.clone();
    Ok((exit, blocking(move || Ok(darn_proof::read(&reports, &printed))).await?))
}

/// Runs a command of the user's as a proof or a set-up would, and keeps nothing but its output.
pub async fn try_command(cx: &Effects, params: TryCommand) -> Result<Tried> {
    let run = cx.store.find_run(&params.run.id).await?;
    let command = darn_workflow::checked_text("command", &params.command)?;
    let Some(target) = &run.target else {
        let message = format!("Run {} has not found its code yet.", run.id);
        return Err(Error::new(Code::NoCommands, message, "Try again after its check."));
    };
    let (output, started) = (OutputFile::new(cx, &run.id, "tried")?, Instant::now());
    let exit = if params.setup == Some(true) {
        setup::make_base(cx, &run, "tried", Some((&command, &output))).await?.1.map(|finished| finished.exit)
    } else {
        let tree = run.snapshot().or(target.start.as_ref()).map_or(&target.base.tree, |snapshot| &snapshot.tree);
        let trial = Trial { side: Side::Green, purpose: Purpose::Suite, command, attempt: 1 };
        Some(execute(cx, &run, tree, &trial, &output).await?.0)
    };
    output.seal(cx).await?;
    Ok(Tried {
        ok: exit.is_some_and(Exit::success),
        duration_ms: started.elapsed().as_millis().try_into().unwrap_or(u64::MAX),
        output: output::read(cx, &run.id, &output.name).await?,
    })
}
