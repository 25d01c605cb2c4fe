//! Compares a race's attempts, and takes one on.

use darn_git::{Merged, Mirror};
use darn_model::{
    Attempt, Cell, CellResult, Comparison, EffectOutput, Error, Fix, LogItem, Pick, Race, RedFinding, Result, Run,
    Split, TestClaim, TestRow,
};
use darn_workflow::proof;

use super::{Effects, changes, prove, trial::measure, worktree};
use crate::{
    base::{Base, transcript},
    workspace::target,
};

fn race(run: &Run) -> Result<&Race> {
    run.race.as_deref().ok_or_else(|| Error::internal("The run is no race."))
}

pub async fn compare(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    let (mirror, mut splits) = (cx.mirror(run.project()).await?, Vec::new());
    for attempt in &race(run)?.attempts {
        match (&attempt.proof, &attempt.tree) {
            (Some(proof), _) => splits.push((attempt, proof.split.clone())),
            (None, Some(tree)) => splits.push((attempt, prove::split(&mirror, run, tree).await?.0)),
            (None, None) => {}
        }
    }
    let fixed: Vec<_> = splits.iter().filter(|(_, split)| split.red_tree != split.green_tree).collect();
    let mut comparison = Comparison::default();
    for (attempt, split) in &fixed {
        comparison.fixes.push(fix(&mirror, attempt, split).await?);
    }
    for (attempt, Split { red_tree, .. }) in &splits {
        let Some(claim) = &attempt.work.progress.claim else { continue };
        let measured = measure(cx, run, red_tree, &proof::red_trial(claim)).await?;
        let result = match proof::reproduction(claim, &measured).finding {
            RedFinding::Fails => CellResult::Fails,
            RedFinding::Passes => CellResult::Passes,
            RedFinding::DidNotRun => CellResult::NotRun,
        };
        let (on_base, mut on_fixes) = (Cell { result, output: Some(measured.output) }, Vec::new());
        for (other, its) in &fixed {
            // The other attempt's tests give way to these.
            let merged = mirror.merge_trees(&its.red_tree, &its.green_tree, red_tree).await?;
            let cell = try_on(cx, run, claim, merged).await?;
            if other.number != attempt.number {
                transcript::say(cx, run, [describe(attempt, other, &cell)]);
            }
            on_fixes.push((other.number, cell));
        }
        comparison.tests.push(TestRow { attempt: attempt.number, red_tree: red_tree.clone(), on_base, on_fixes });
    }
    Ok(EffectOutput::Compared(comparison))
}

async fn fix(mirror: &Mirror, attempt: &Attempt, split: &Split) -> Result<Fix> {
    let alone = mirror.merge_trees(&split.red_tree, &split.green_tree, &split.base_tree).await?;
    let changes = mirror.changes(&split.red_tree, &split.green_tree).await?;
    Ok(Fix {
        attempt: attempt.number,
        tree: if alone.conflicts.is_empty() { alone.tree } else { split.green_tree.clone() },
        lines: changes.iter().fold(0, |sum, file| file.additions.saturating_add(file.deletions).saturating_add(sum)),
    })
}

async fn try_on(cx: &Effects, run: &Run, claim: &TestClaim, merged: Merged) -> Result<Cell> {
    if !merged.conflicts.is_empty() {
        return Ok(Cell { result: CellResult::NotRun, output: None });
    }
    let measured = measure(cx, run, &merged.tree, &proof::hunk_trial(claim)).await?;
    let result = if proof::passes(claim, &measured) { CellResult::Passes } else { CellResult::Fails };
    Ok(Cell { result, output: Some(measured.output) })
}

fn describe(tester: &Attempt, fixer: &Attempt, cell: &Cell) -> LogItem {
    let verb = match cell.result {
        CellResult::Passes => "passes",
        CellResult::Fails => "fails",
        CellResult::NotRun => "cannot be combined with",
    };
    LogItem::Measured {
        ok: cell.result == CellResult::Passes,
        title: format!("The fix of attempt {} {verb} the test of attempt {}", fixer.number, tester.number),
        detail: tester.work.progress.claim.as_ref().map(|claim| claim.command.clone()).unwrap_or_default(),
        output: cell.output.clone(),
    }
}

/// Gives the run the attempt's home folder, and returns the files that its worktree is to hold.
pub async fn take(cx: &Base, run: &Run, pick: Pick) -> Result<Merged> {
    let (race, target, mirror) = (race(run)?, target(run)?, cx.mirror(run.project()).await?);
    let own = race.attempt(pick.attempt).and_then(|attempt| attempt.tree.clone());
    let mut merged = Merged { tree: own.unwrap_or(mirror.tree_of(&race.base).await?), conflicts: Vec::new() };
    let mut tests = race.comparison.iter().flat_map(|comparison| &comparison.tests);
    let test = tests.find(|test| Some(test.attempt) == pick.with_test).map(|test| &test.red_tree);
    for more in test.into_iter().chain((target.base.commit != race.base).then_some(&target.base.tree)) {
        let next = mirror.merge_trees(&race.base, &merged.tree, more).await?;
        merged = Merged { tree: next.tree, conflicts: [merged.conflicts, next.conflicts].concat() };
    }
    for (path, held_in) in &run.progress.dropped {
        let differs = async |from, to| changes::paths(&mirror, from, to).await.map(|paths| paths.contains(path));
        if differs(&target.base.tree, &merged.tree).await? && !differs(held_in, &merged.tree).await? {
            merged.tree = mirror.revert(&target.base.commit, &merged.tree, path, None).await?;
        }
    }
    let attempt = cx.store.find_run(&run.id.attempt(pick.attempt)).await?;
    worktree::take_home(cx, run, &attempt).await.map(|()| merged)
}
