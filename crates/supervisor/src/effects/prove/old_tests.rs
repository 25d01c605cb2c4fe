//! Reads from the repository what a proof needs to account for the old tests.

use std::collections::HashSet;

use darn_git::{Mirror, Part};
use darn_model::{Measurement, Result, Run, TestEdits, TreeId, Unrun};
use darn_proof::{ChangedFile, Suite, TestSide};
use darn_workflow::proof::{EarlierTests, Head, Plan};

use crate::{
    base::{Base, blocking},
    effects::changes::{self, File},
    workspace::target,
};

/// The most text of one file, and of a tree, that is read to learn what a suite uses or leaves out.
const MOST_READ: (usize, usize) = (1 << 20, 64 << 20);

/// The files that differ. A rename is a deletion and an addition.
pub async fn changed_files(mirror: &Mirror, from: &TreeId, to: &TreeId) -> Result<Vec<File>> {
    Ok(changes::files(mirror, from, to).await?.into_iter().flat_map(File::without_rename).collect())
}

/// The test side of `changed`, with the user's corrections.
pub fn test_side(run: &Run, changed: &[File]) -> Vec<(String, TestSide)> {
    let corrected = &run.choices.split;
    let found = darn_proof::split(changed).into_iter().filter(|(path, _)| !corrected.contains_key(path));
    let chosen = changed.iter().filter(|file| corrected.get(file.path()) == Some(&true));
    found.chain(chosen.map(|file| (file.path().to_owned(), TestSide::Whole))).collect()
}

pub fn parts(sides: Vec<(String, TestSide)>) -> Vec<(String, Part)> {
    let part = |side| match side {
        TestSide::Whole => Part::Whole,
        TestSide::Content(bytes) => Part::Content(bytes),
        TestSide::Stored(id) => Part::Stored(id),
    };
    sides.into_iter().map(|(path, side)| (path, part(side))).collect()
}

/// The tests of the tree `earlier`, put back onto the proposal. With `only`, no other file is looked at.
pub async fn restore(
    cx: &Base,
    run: &Run,
    plan: &Plan,
    earlier: &TreeId,
    only: Option<&[String]>,
) -> Result<EarlierTests> {
    let (mirror, green) = (cx.mirror(run.project()).await?, &plan.split.green_tree);
    let mut changed = changed_files(&mirror, earlier, green).await?;
    let (run, only) = (run.clone(), only.map(|paths| HashSet::<_>::from_iter(paths.to_vec())));
    let restored = blocking(move || {
        let sides = test_side(&run, &changed);
        changed.retain(|file| only.as_ref().is_none_or(|paths| paths.contains(file.path())));
        Ok(darn_proof::earlier_tests(&changed, &sides))
    })
    .await?;
    let tree = mirror.compose(green, earlier, parts(restored.parts)).await?;
    Ok(EarlierTests { tree: (tree != *green).then_some(tree), edits: masked(cx, restored.edits) })
}

/// Adds to `plan` the base's version of the scripts and data that its suite and its linter use outside the tests.
pub async fn restore_checks(cx: &Base, run: &Run, plan: &mut Plan) -> Result<()> {
    let mirror = cx.mirror(run.project()).await?;
    let (base, green) = (&plan.split.base_tree, &plan.split.green_tree);
    let changed = changed_files(&mirror, base, green).await?;
    if !darn_proof::may_alter_checks(&changed) {
        return Ok(());
    }
    let (files, commands) = (mirror.read_texts(base, is_code, MOST_READ).await?, plan.commands.clone());
    let (mut checks, linter) = blocking(move || {
        let checks = darn_proof::earlier_checks(&changed, files.as_ref(), &commands.test.unwrap_or_default());
        Ok((checks, darn_proof::earlier_scripts(&changed, files.as_ref(), &commands.lint.unwrap_or_default())))
    })
    .await?;
    let with_old_tests = plan.old_tests.tree.as_ref().unwrap_or(green);
    let tree = mirror.compose(with_old_tests, base, parts(checks.parts)).await?;
    checks.edits = masked(cx, checks.edits);
    checks.edits.lines.extend(plan.old_tests.edits.lines.iter().cloned());
    checks.edits.removed.clone_from(&plan.old_tests.edits.removed);
    plan.old_checks = EarlierTests { tree: (tree != *with_old_tests).then_some(tree), edits: checks.edits };
    plan.old_linter = Some(mirror.compose(green, base, parts(linter.parts)).await?).filter(|tree| tree != green);
    Ok(())
}

/// Adds to `plan` the tests that a round's pull request already has.
pub async fn restore_head(cx: &Base, run: &Run, plan: &mut Plan) -> Result<()> {
    let Some((round, mut tree)) = run.round().and_then(|round| Some((round, round.since()?))) else { return Ok(()) };
    // A tree with conflict markers cannot be run, but it defines the tests of both sides.
    if let Some(resolved) = round.merge.as_ref().and_then(|merge| merge.resolved.as_ref()).filter(|it| *it != tree) {
        let removed = restore(cx, run, plan, tree, None).await?.edits.removed;
        plan.lost_in_merge = removed.into_iter().filter(|it| it.successors.is_empty()).map(|it| it.name).collect();
        tree = resolved;
    }
    let tests = restore(cx, run, plan, tree, None).await?;
    plan.head = tests.tree.is_some().then(|| Head { tree: tree.to_owned(), tests });
    Ok(())
}

fn is_code(path: &str) -> bool {
    !darn_proof::is_skipped_in_audit(path) && !darn_proof::is_docs_path(path)
}

fn masked(cx: &Base, mut edits: TestEdits) -> TestEdits {
    for lines in &mut edits.lines {
        cx.mask(&mut lines.old);
        cx.mask(&mut lines.new);
    }
    edits
}

/// What the failing `suite` left out.
pub async fn unrun(cx: &Base, run: &Run, plan: &Plan, suite: &Measurement) -> Result<Unrun> {
    let mirror = cx.mirror(run.project()).await?;
    let files = mirror.read_texts(&plan.split.green_tree, is_code, MOST_READ).await?;
    let fix = changes::paths(&mirror, &plan.split.red_tree, &plan.split.green_tree).await?;
    let (is_narrowed, suite) = (plan.commands.test != target(run)?.rules.commands.test, suite.clone());
    blocking(move || {
        let suite = Suite { command: &suite.trial.command, is_narrowed, reading: &suite.reading };
        Ok(darn_proof::unrun(&suite, files.as_ref(), &fix))
    })
    .await
}
