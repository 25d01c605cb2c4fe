//! Builds the red tree, and runs the trials that the workflow's plan asks for.

use std::sync::Arc;

use darn_git::{Mirror, Part};
use darn_model::{
    Error, Result,
    diff::{FileChange, FileStatus},
    fact::Product,
    log::LogItem,
    proof::{Side, Split, Warning},
    run::Run,
};
use darn_proof::{Changed, TestSide};
use darn_workflow::proof::{self, Plan};

use super::{target, trial::measure};
use crate::{app::App, engine, scratch::throw_away, transcript};

/// A bigger file is judged by its path alone.
const LARGEST_READ: usize = 1 << 20;

/// Runs the base's suite while the agent works, so that no proof waits for it.
pub async fn warm_up(app: &Arc<App>, run: &Run) {
    let Some((target, trial)) =
        run.target.as_ref().and_then(|target| Some((target, proof::base_suite(&target.commands)?)))
    else {
        return;
    };
    let (own, copy, tree) = (app.clone(), run.clone(), target.base_tree.clone());
    engine::beside(app, &run.id, async move { drop(measure(&own, &copy, &tree, &trial).await) }).await;
}

pub async fn reproduce(app: &App, run: &Run, tree: &str) -> Result<Product> {
    let claim = run.claim.as_ref().ok_or_else(|| Error::internal("The run has no test to run."))?;
    let (split, _) = split(app, run, tree).await?;
    let measurement = measure(app, run, &split.red_tree, &proof::red_trial(claim)).await?;
    Ok(Product::Reproduced(proof::reproduction(claim, &measurement)))
}

pub async fn prove(app: &App, run: &Run, tree: &str, fresh: bool) -> Result<Product> {
    if fresh {
        throw_away(&app.layout, &app.layout.measurements(&run.id))?;
    }
    let (split, warnings) = split(app, run, tree).await?;
    let commands = target(run)?.commands.clone();
    let plan = Plan { claim: run.claim.clone(), untested: run.untested.clone(), commands, split, warnings };
    let mut measurements = Vec::new();
    while let Some(trial) = plan.next(&measurements) {
        let tree = match trial.side {
            Side::Base => &plan.split.base_tree,
            Side::Red => &plan.split.red_tree,
            Side::Green => &plan.split.green_tree,
        };
        let measurement = measure(app, run, tree, &trial).await?;
        let (ok, title, detail) = proof::describe(&plan, &measurement);
        transcript::say(app, run, [LogItem::Measured { ok, title, detail, output: Some(measurement.output.clone()) }]);
        measurements.push(measurement);
    }
    let judged = plan.judge(&measurements);
    Ok(Product::Proved { feedback: proof::feedback(&judged, &measurements), proof: Box::new(judged) })
}

async fn split(app: &App, run: &Run, green: &str) -> Result<(Split, Vec<Warning>)> {
    let target = target(run)?;
    let (mirror, base) = (app.mirror(&run.request.project).await?, &target.base_tree);
    let mut changed = Vec::new();
    for change in mirror.changes(base, green).await? {
        changed.extend(sides(&mirror, base, green, &change).await?);
    }
    let parts = darn_proof::split(&changed).into_iter().map(|(path, side)| match side {
        TestSide::Whole => (path, Part::Whole),
        TestSide::Content(bytes) => (path, Part::Content(bytes)),
    });
    let parts: Vec<_> = parts.collect();
    let split = Split {
        base_commit: target.base_commit.clone(),
        base_tree: base.clone(),
        test_files: parts.iter().map(|(path, _)| path.clone()).collect(),
        red_tree: mirror.compose(base, green, parts).await?,
        green_tree: green.to_owned(),
    };
    Ok((split, darn_proof::warnings(&changed)))
}

/// A file before and after. A rename is a deletion and an addition.
async fn sides(mirror: &Mirror, base: &str, green: &str, change: &FileChange) -> Result<Vec<Changed>> {
    let read = async |tree: &str, path: &str| -> Result<Option<Vec<u8>>> {
        let bytes = if change.binary { None } else { mirror.read_file(tree, path).await? };
        Ok(Some(bytes.filter(|bytes| bytes.len() <= LARGEST_READ).unwrap_or_default()))
    };
    let (path, old_path) = (change.path.clone(), change.old_path.clone().unwrap_or_else(|| change.path.clone()));
    let old = if change.status == FileStatus::Added { None } else { read(base, &old_path).await? };
    let new = if change.status == FileStatus::Deleted { None } else { read(green, &path).await? };
    Ok(if old_path == path {
        vec![Changed { path, old, new }]
    } else {
        vec![Changed { path: old_path, old, new: None }, Changed { path, old: None, new }]
    })
}
