//! Runs one command in a throwaway workspace that holds one tree.

use std::{fs, thread::available_parallelism, time::Instant};

use darn_model::{
    Code, Error, Exit, IoContext, Measurement, Purpose, Reading, Result, Run, Side, TreeId, Trial,
    launch::{Mount, REPORT_DIR},
};
use darn_protocol::{Tried, methods::TryCommand};
use darn_sandbox::{SERVICE_FAILED, blames_layers, run_to_file};
use futures_util::{StreamExt, TryStreamExt, stream::FuturesUnordered};

use super::{
    Effects, base_branch,
    cores::Core,
    results::Slot,
    setup::{self, Throwaway},
};
use crate::{
    base::{Scratch, blocking},
    workspace::{OutputFile, Workspace, output, shell, target},
};

const NOT_BUILT: (Exit, Reading) = (Exit::NotBuilt, Reading { runner: None, results: Vec::new() });

/// A trial is run once: a repeated effect, a later proof or another run that needs the same one gets its result.
pub async fn measure(cx: &Effects, run: &Run, tree: &TreeId, trial: &Trial) -> Result<Measurement> {
    let slot = Slot::of(cx, run, tree, trial)?;
    let _alone = cx.locks.lock(&slot.own.0.to_string_lossy()).await;
    match slot.load() {
        Some(saved) => Ok(saved),
        None => measure_in(cx, run, (tree, trial), &slot, None).await,
    }
}

/// Runs `trials` wherever a core is free, so that [`measure`] finds them done. It stops at the first that cannot run.
pub async fn measure_ahead(cx: &Effects, run: &Run, trials: Vec<(&TreeId, Trial)>) -> Result<()> {
    let most = cx.settings()?.limits.commands.unwrap_or_else(|| available_parallelism().map_or(1, usize::from));
    let mut running = FuturesUnordered::new();
    for (tree, trial) in trials.into_iter().filter(|_| most > 1) {
        let core = loop {
            tokio::select! {
                biased;
                Some(ended) = running.next() => ended?,
                core = cx.cores.spare(most) => break core,
            }
        };
        let slot = Slot::of(cx, run, tree, &trial)?;
        let Ok(alone) = cx.locks.get(&slot.own.0.to_string_lossy()).try_write_owned() else { continue };
        running.push(async move {
            let _alone = alone;
            if slot.load().is_none()
                && measure_in(cx, run, (tree, &trial), &slot, Some(core)).await?.exit == Exit::NotBuilt
            {
                return Err(Error::internal("The tree cannot be built."));
            }
            Ok(())
        });
    }
    running.try_collect().await
}

/// `early` is the spare core of a trial that nothing waits for yet.
async fn measure_in(
    cx: &Effects,
    run: &Run,
    (tree, trial): (&TreeId, &Trial),
    slot: &Slot,
    early: Option<Core<'_>>,
) -> Result<Measurement> {
    let is_early = early.is_some();
    let _core = early.unwrap_or_else(|| cx.cores.take());
    let shared = slot.shared(cx, run).await?;
    // Runs on one base all ask for its suite at once. The others wait for the first, but not for each other.
    let lock = cx.locks.get(&shared.0.to_string_lossy());
    let first = lock.try_write();
    if first.is_err() {
        drop(lock.read().await);
    }
    if let Some(found) = slot.take(cx, run, &shared) {
        return Ok(found);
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
    // A failed set-up may work once the network does, or a host is allowed. And beside other commands, one that should
    // pass may only have been too slow.
    let was_crowded = is_early && exit == Exit::TimedOut && trial.side != Side::Red;
    if exit != Exit::NotBuilt && !was_crowded {
        slot.own.try_save(&measurement)?;
        shared.offer(cx, run, &measurement);
    }
    Ok(measurement)
}

fn title(trial: &Trial) -> String {
    let what = match trial.purpose {
        Purpose::Test => "The test",
        Purpose::Suite => "The suite",
        Purpose::Lint => "The linter",
    };
    let tree = match trial.side {
        Side::Base => "on the base",
        Side::Red => "without the fix",
        Side::Green => "with the change",
        Side::Head => "before this round",
        Side::OldTests | Side::FirstTests | Side::HeadTests => "with the change and the earlier tests",
        Side::OldChecks | Side::OldLinter => "with the change and the base's scripts",
    };
    format!("{what}, {tree}")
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
    let Some(setup) = setup::of_tree(cx, run, tree, output).await? else { return Ok(NOT_BUILT) };
    let throwaway = setup.throwaway(cx, run, tree, Throwaway::default()).await?;
    let (exit, reading) = execute_in(cx, run, throwaway, (tree, trial), output).await?;
    // A folder that a layer shows cannot be renamed. No result may rest on that.
    let messages = || reading.results.iter().filter_map(|result| result.message.as_deref());
    if exit.success() || !cx.uses_overlays().await? || !messages().chain([&*output.tail(cx).await?]).any(blames_layers)
    {
        return Ok((exit, reading));
    }
    let copy = setup.throwaway(cx, run, tree, Throwaway { copied: true, ..Throwaway::default() }).await?;
    execute_in(cx, run, copy, (tree, trial), output).await
}

async fn execute_in(
    cx: &Effects,
    run: &Run,
    (copy, workspace): (Scratch, Workspace),
    (tree, trial): (&TreeId, &Trial),
    output: &OutputFile,
) -> Result<(Exit, Reading)> {
    workspace.include(cx, run).await?;

    let (sandbox, limit) = (cx.sandbox().await?, cx.settings()?.limits.test);
    let plain = sandbox.launcher(workspace.policy(run));
    let show = |title: &str, command, reports| {
        cx.running.add(&run.id, (title, command), (&output.name, &output.path), reports)
    };
    if let Some(build) = &target(run)?.rules.commands.build {
        let _shown = show("The build", build, None);
        if !run_to_file(&*plain, shell(build), &output.path, limit).await?.exit.success() {
            return Ok(NOT_BUILT);
        }
    }
    // What the set-up and the build printed must not be read as test results.
    fs::write(&output.path, "").or_io("write", &output.path)?;
    let reports = copy.folder("report")?;
    let _shown = show(&title(trial), &trial.command, Some(&reports));
    if trial.purpose == Purpose::Lint {
        let lint = || run_to_file(&*plain, shell(&trial.command), &output.path, limit);
        let mut exit = lint().await?.exit;
        if exit.success() && base_branch::stage_for(cx, run, &workspace, &trial.command).await? {
            exit = lint().await?.exit;
        }
        return Ok((exit, Reading::default()));
    }
    let files = cx.mirror(run.project()).await?.list_files(tree).await?;
    let instrumented = darn_proof::instrument(&trial.command, &files, &reports)?;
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
