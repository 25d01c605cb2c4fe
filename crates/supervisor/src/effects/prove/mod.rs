//! Builds the red tree, and runs the trials that the workflow's plan asks for.

mod old_tests;

use std::sync::Arc;

use darn_git::Mirror;
use darn_model::{
    Commands, EffectOutput, Error, HunkMark, LogItem, Measurement, Narrow, RedFinding, Result, Run, Snapshot, Split,
    TreeId, Warning, WarningKind,
};
use darn_workflow::{
    follow::ci,
    proof::{self, Meant, Plan},
};

use super::{
    Effects, changes,
    check::rules::Survey,
    results, setup,
    trial::{measure, measure_ahead},
};
use crate::{
    base::{blocking, transcript},
    workspace::target,
};

/// A fix with more hunks is checked up to here.
const MOST_HUNKS: usize = 100;

/// Runs the base's suite while the agent works on the change, so that no proof waits for it.
pub async fn warm_up(cx: &Arc<Effects>, run: &Run) {
    let (own, copy) = (cx.clone(), run.clone());
    let work = async move {
        let (cx, run, base) = (&own, &copy, &target(&copy)?.origin().tree);
        let expected = run.progress.analysis.iter().flat_map(|analysis| analysis.files.clone()).collect::<Vec<_>>();
        let commands = commands(&cx.mirror(run.project()).await?, run, base, &expected).await?;
        match proof::base_suite(&commands) {
            Some(trial) => measure(cx, run, base, &trial).await.map(drop),
            None => Ok(()),
        }
    };
    cx.engine.beside(&run.id, async move { drop(work.await) }).await;
}

/// The repository's commands, fitted to a change of these paths.
async fn commands(mirror: &Mirror, run: &Run, tree: &TreeId, changed: &[String]) -> Result<Commands> {
    let target = target(run)?;
    let mut commands = target.rules.commands.clone();
    if commands.test.is_none() && commands.lint.is_none() {
        commands.lint = darn_proof::fallback_check(changed, &mirror.list_files(tree).await?);
    } else if commands.test.is_some() && target.rules.narrow != Narrow::Never && !changed.is_empty() {
        commands.test = Survey::of(mirror, tree).await?.narrow(changed, target.rules.narrow).or(commands.test);
    }
    Ok(commands)
}

pub async fn reproduce(cx: &Effects, run: &Run, tree: &TreeId) -> Result<EffectOutput> {
    let claim = run.progress.claim.as_ref().ok_or_else(|| Error::internal("The run has no test to run."))?;
    let (split, _) = split(&cx.mirror(run.project()).await?, run, tree).await?;
    let mut measurement = measure(cx, run, &split.red_tree, &proof::red_trial(claim)).await?;
    let mut runs = vec![measurement.clone()];
    while let Some(trial) = proof::reproduce_again(claim, &runs) {
        measurement = measure(cx, run, &split.red_tree, &trial).await?;
        runs.push(measurement.clone());
    }
    let mut found = proof::reproduction(claim, &measurement);
    if found.finding == RedFinding::Fails {
        found.reproduced = Some(Box::new(proof::reproduced(claim, split, &measurement)));
    }
    Ok(EffectOutput::Reproduced(found))
}

pub async fn prove(cx: &Effects, run: &Run, tree: &TreeId, fresh: bool) -> Result<EffectOutput> {
    if fresh {
        results::forget(cx, run)?;
        setup::forget_if_incomplete(cx, run, target(run)?)?;
    }
    let mirror = cx.mirror(run.project()).await?;
    let (split, mut warnings) = split(&mirror, run, tree).await?;
    let missing = setup::base(cx, run).await?.notes.missing;
    let missing = missing.iter().map(|text| Warning::new(WarningKind::MissingFiles, cx.masker.mask(text)));
    warnings.extend(missing.filter(|warning| !run.warnings.contains(warning)));
    let changed = changes::paths(&mirror, &split.base_tree, tree).await?;
    let commands = commands(&mirror, run, tree, &changed).await?;
    let mut plan = Plan {
        untested: run.progress.untested.clone(),
        warnings,
        changed,
        reproduced: run.progress.reproduced.as_deref().filter(|_| run.progress.claim.is_some()).cloned(),
        meant: Meant::of(run),
        ..Plan::new(run.progress.claim.clone(), commands, split)
    };
    plan.old_tests = old_tests::restore(cx, run, &plan, &plan.split.base_tree, None).await?;
    old_tests::restore_checks(cx, run, &mut plan).await?;
    old_tests::restore_head(cx, run, &mut plan).await?;
    if let Some(first) = plan.reproduced.as_ref().filter(|first| first.red_tree != plan.split.red_tree) {
        let files = [&first.test_files[..], &plan.split.test_files].concat();
        plan.first_tests = old_tests::restore(cx, run, &plan, &first.red_tree, Some(&files)).await?;
    }
    let measurements = carry_out(cx, run, &plan).await?;
    if let Some(suite) = plan.failing_suite(&measurements) {
        plan.unrun = old_tests::unrun(cx, run, &plan, suite).await?;
    }
    if setup::kept_base_packages(cx, run) {
        let files = old_tests::changed_files(&mirror, &plan.split.base_tree, tree).await?;
        plan.lingering = blocking(move || Ok(darn_proof::takes_packages_away(&files).map(String::from))).await?;
    }
    let mut judged = plan.judge(&measurements);
    let mut feedback = proof::feedback(&judged, &measurements);
    for (name, trial) in ci::rechecks(run) {
        let measured = measure(cx, run, tree, &trial).await?;
        let fault = ci::add_recheck(&mut judged, &name, &measured);
        let title = if fault.is_none() { "The check's command now passes" } else { "The check's command still fails" };
        let (ok, title, output) = (fault.is_none(), title.to_owned(), Some(measured.output));
        transcript::say(cx, run, [LogItem::Measured { ok, title, detail: trial.command, output }]);
        feedback.extend(fault.map(|text| format!("\n\n{text}")));
    }
    Ok(EffectOutput::Proved { feedback, proof: Box::new(judged) })
}

/// The measurements that `plan` asks for. Whatever was started early and proves needless is stopped.
async fn carry_out(cx: &Effects, run: &Run, plan: &Plan) -> Result<Vec<Measurement>> {
    let in_order = async {
        let mut measurements = Vec::new();
        while let Some(trial) = plan.next(&measurements) {
            let measurement = measure(cx, run, plan.tree(trial.side), &trial).await?;
            let (ok, title, detail) = proof::describe(plan, &measurement);
            let output = Some(measurement.output.clone());
            transcript::say(cx, run, [LogItem::Measured { ok, title, detail, output }]);
            measurements.push(measurement);
        }
        Ok(measurements)
    };
    let ahead = async {
        let trials = plan.independent().into_iter().map(|trial| (plan.tree(trial.side), trial));
        // A failure comes again when its trial is asked for.
        drop(measure_ahead(cx, run, trials.collect()).await);
        std::future::pending().await
    };
    tokio::select! {
        biased;
        measured = in_order => measured,
        never = ahead => never,
    }
}

pub async fn check_hunks(cx: &Effects, run: &Run, tree: &TreeId) -> Result<EffectOutput> {
    let (Some(claim), Some(proved)) = (&run.progress.claim, &run.evidence.proof) else {
        return Err(Error::internal("The run has no proof to check."));
    };
    let (mirror, Split { base_tree, red_tree, .. }) = (cx.mirror(run.project()).await?, &proved.split);
    let mut marks = Vec::new();
    for change in mirror.changes(red_tree, tree).await? {
        if darn_proof::is_docs_path(&change.path) || darn_proof::is_generated(&change.path) {
            continue;
        }
        let of_fix = mirror.hunks(red_tree, tree, &change.path).await?;
        for (number, hunk) in (0_u32..).zip(mirror.hunks(base_tree, tree, &change.path).await?) {
            // A file may hold both its tests and the fix.
            let end = hunk.new_start + hunk.new_lines;
            if marks.len() >= MOST_HUNKS
                || !of_fix.iter().any(|own| own.new_start <= end && hunk.new_start <= own.new_start + own.new_lines)
            {
                continue;
            }
            let without = mirror.revert(base_tree, tree, &change.path, Some(number as usize)).await?;
            let measurement = measure(cx, run, &without, &proof::hunk_trial(claim)).await?;
            let needed = !proof::still_passes(claim, proved, &measurement);
            let title = if needed { "The test needs this hunk" } else { "No test needs this hunk" }.to_owned();
            let detail = format!("{}, from line {}", change.path, hunk.new_start);
            transcript::say(
                cx,
                run,
                [LogItem::Measured { ok: needed, title, detail, output: Some(measurement.output) }],
            );
            marks.push(HunkMark { path: change.path.clone(), hunk: number, needed });
        }
    }
    Ok(EffectOutput::HunksChecked(marks))
}

pub async fn split(mirror: &Mirror, run: &Run, green: &TreeId) -> Result<(Split, Vec<Warning>)> {
    let Snapshot { commit, tree: base } = target(run)?.origin();
    let changed = old_tests::changed_files(mirror, base, green).await?;
    let own = run.clone();
    let read = move || Ok((old_tests::parts(old_tests::test_side(&own, &changed)), darn_proof::warnings(&changed)));
    let (parts, warnings) = blocking(read).await?;
    let split = Split {
        base_commit: commit.to_owned(),
        base_tree: base.to_owned(),
        test_files: parts.iter().map(|(path, _)| path.clone()).collect(),
        red_tree: mirror.compose(base, green, parts).await?,
        green_tree: green.to_owned(),
    };
    Ok((split, warnings))
}
