//! Runs one command on a throwaway copy of one tree, and remembers the result.

use std::{fs, time::Instant};

use darn_model::{
    Error, Result,
    error::IoContext,
    launch::{Mount, REPORT_DIR},
    proof::{Exit, Measurement, Purpose, Reading, Side, Trial},
    run::Run,
};
use darn_sandbox::{Network, run_to_file};

use super::{
    bench::{Bench, shell},
    output::OutputFile,
    setup, target,
};
use crate::{app::App, layout::key, scratch::blocking};

/// A trial is run once: a repeated effect, or a later proof that needs the same one, gets its saved result.
pub async fn measure(app: &App, run: &Run, tree: &str, trial: &Trial) -> Result<Measurement> {
    let folder = app.layout.measurements(&run.id);
    let file = folder.join(key(&[tree, &serde_json::to_string(trial).map_err(Error::internal)?]));
    let _alone = app.locks.lock(&file.to_string_lossy()).await;
    if let Some(saved) = fs::read(&file).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
        return Ok(saved);
    }
    let output = OutputFile::new(app, &run.id, &label(trial))?;
    let started = Instant::now();
    let (exit, mut reading) = execute(app, run, tree, trial, &output).await?;
    for result in &mut reading.results {
        result.message.iter_mut().chain([&mut result.name]).for_each(|text| app.mask(text));
    }
    let measurement = Measurement {
        trial: trial.clone(),
        exit,
        duration_ms: started.elapsed().as_millis().try_into().unwrap_or(u64::MAX),
        reading,
        tail: output.tail(app)?,
        output: output.name,
    };
    // A failed set-up may work once the network does, or a host is allowed.
    if exit != Exit::NotBuilt {
        let bytes = serde_json::to_vec(&measurement).map_err(Error::internal)?;
        fs::create_dir_all(&folder).and_then(|()| fs::write(&file, bytes)).or_io("write", &file)?;
    }
    Ok(measurement)
}

fn label(trial: &Trial) -> String {
    let side = match trial.side {
        Side::Base => "base",
        Side::Red => "red",
        Side::Green => "green",
    };
    let purpose = match trial.purpose {
        Purpose::Test => "test",
        Purpose::Suite => "suite",
        Purpose::Lint => "lint",
    };
    format!("{side}-{purpose}")
}

async fn execute(app: &App, run: &Run, tree: &str, trial: &Trial, output: &OutputFile) -> Result<(Exit, Reading)> {
    const NOT_BUILT: (Exit, Reading) = (Exit::NotBuilt, Reading { runner: None, results: Vec::new() });
    let target = target(run)?;
    let mirror = app.mirror(&run.request.project).await?;
    let changes = mirror.changes(&target.base_tree, tree).await?;
    let paths: Vec<_> =
        changes.into_iter().flat_map(|change| change.old_path.into_iter().chain([change.path])).collect();
    let setup = match target.commands.setup.as_deref().filter(|_| darn_proof::changes_dependencies(&paths)) {
        None => setup::base(app, run).await?,
        Some(command) => match setup::of_tree(app, run, tree, command, output).await? {
            Some(setup) => setup,
            None => return Ok(NOT_BUILT),
        },
    };
    let copy = setup.copy(app).await?;
    let bench = Bench::at(&mirror, copy.path(), &run.id);
    if setup.tree != tree {
        bench.worktree.write_tree_over(&setup.tree, tree).await?;
    }

    let limit = app.settings()?.limits.test;
    if let Some(build) = &target.commands.build {
        let launcher = bench.launcher(app, Vec::new(), Network::None).await?;
        if !run_to_file(&*launcher, shell(build), &output.path, limit).await?.exit.success() {
            return Ok(NOT_BUILT);
        }
    }
    // What the set-up and the build printed must not be read as test results.
    fs::write(&output.path, "").or_io("write", &output.path)?;
    if trial.purpose == Purpose::Lint {
        let launcher = bench.launcher(app, Vec::new(), Network::None).await?;
        return Ok((
            run_to_file(&*launcher, shell(&trial.command), &output.path, limit).await?.exit,
            Reading::default(),
        ));
    }
    let reports = copy.folder("report")?;
    let instrumented = darn_proof::instrument(&trial.command, &reports)?;
    let mut launch = shell(&instrumented.command);
    launch.env = instrumented.env;
    let launcher = bench.launcher(app, vec![Mount::write(&reports, REPORT_DIR)], Network::None).await?;
    let exit = run_to_file(&*launcher, launch, &output.path, limit).await?.exit;
    let printed = output.path.clone();
    Ok((exit, blocking(move || Ok(darn_proof::read(&reports, &printed))).await?))
}
