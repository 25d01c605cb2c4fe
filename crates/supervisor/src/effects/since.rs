//! Compares a proved tree with the earlier ones that the review, the agent's summary and a round's replies tell of.

use std::collections::{HashMap, HashSet};

use darn_git::Mirror;
use darn_model::{Change, Checkpoint, FileStatus, FindingOutcome, Result, Run, Since, TreeId};

use super::changes;
use crate::workspace::target;

pub async fn compare(mirror: &Mirror, run: &Run, tree: &TreeId) -> Result<Since> {
    let mut since = Since::default();
    let reviewed = run.progress.review.as_ref().and_then(|review| review.tree.as_ref());
    if let Some(reviewed) = run.workspace.checkpoints.iter().find(|point| Some(&point.snapshot.tree) == reviewed) {
        since.unreviewed = Some(changed_since(mirror, run, reviewed, tree).await?);
        since.unrepaired = unrepaired(mirror, run, &reviewed.snapshot.tree, tree).await?;
    }
    if let Some(round) = run.round() {
        since.pushed = changes::paths(mirror, round.since().unwrap_or(tree), tree).await?;
        // The items' changes are of the files as they were written, so the filters' work is taken back first.
        let mut written = tree.to_owned();
        for filter in round.filtered.iter().rev() {
            let merged = mirror.merge_trees(&filter.after, &written, &filter.before).await?;
            written = if merged.conflicts.is_empty() { merged.tree } else { written };
        }
        for item in round.items.iter().filter(|item| !item.left_out && !item.takes_base()) {
            if let Some(change) = &item.change
                && !holds(mirror, &written, change).await?
            {
                since.undone.push(item.id);
                let undoing = Change { before: change.after.clone(), after: change.before.clone() };
                since.in_part.extend((!holds(mirror, &written, &undoing).await?).then_some(item.id));
            }
        }
    } else if let Some(described) =
        run.workspace.checkpoints.iter().find(|point| point.progress.change == run.progress.change)
    {
        let present = HashSet::<_>::from_iter(changes::paths(mirror, &target(run)?.origin().tree, tree).await?);
        since.gone = changed_since(mirror, run, described, tree).await?;
        since.gone.retain(|path| !present.contains(path));
    }
    if let Some(split) = run.proof().map(|proof| &proof.split) {
        let tests = mirror.changes(&split.base_tree, &split.red_tree).await?;
        since.adds_tests = tests.iter().any(|file| file.status != FileStatus::Deleted && file.additions > 0);
    }
    Ok(since)
}

/// The paths in which `tree` differs from a checkpoint. What a newer base brought does not count.
async fn changed_since(mirror: &Mirror, run: &Run, earlier: &Checkpoint, tree: &TreeId) -> Result<Vec<String>> {
    let base = &target(run)?.base.commit;
    let mut then = earlier.snapshot.tree.clone();
    if earlier.base != *base {
        then = mirror.merge_trees(&earlier.base, &then, base).await?.tree;
    }
    changes::paths(mirror, &then, tree).await
}

async fn unrepaired(mirror: &Mirror, run: &Run, reviewed: &TreeId, tree: &TreeId) -> Result<Vec<u32>> {
    let findings = run.progress.review.as_ref().map_or(&[][..], |review| &review.findings);
    let mut unrepaired = Vec::new();
    for finding in findings.iter().filter(|finding| finding.outcome == FindingOutcome::Fixed) {
        let lines: Vec<_> = findings.iter().filter(|it| it.file == finding.file).map(|it| it.line).collect();
        let is_repaired =
            changes::versions(mirror, [reviewed, tree], &finding.file).await?.is_some_and(|[old, new]| {
                darn_proof::nearest_to_edits(&String::from_utf8_lossy(&old), &String::from_utf8_lossy(&new), &lines)
                    .contains(&finding.line)
            });
        unrepaired.extend((!is_repaired).then_some(finding.id));
    }
    Ok(unrepaired)
}

/// Whether `tree` holds all of `change`. It does if making the change once more would alter nothing.
async fn holds(mirror: &Mirror, tree: &TreeId, change: &Change) -> Result<bool> {
    if change.after == *tree {
        return Ok(true);
    }
    let again = mirror.merge_trees(&change.before, tree, &change.after).await?;
    let altered = changes::paths(mirror, tree, &again.tree).await?;
    if altered.iter().any(|path| !again.conflicts.contains(path)) {
        return Ok(false);
    }
    // A later change on the neighbouring lines conflicts too, though it undoes nothing.
    for path in &again.conflicts {
        let versions = changes::versions(mirror, [&change.before, &change.after, tree], path).await?;
        if !versions.is_some_and(|[before, after, present]| holds_lines(&before, &after, &present)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `present` has every line that was added between `before` and `after`, and none that was removed.
fn holds_lines(before: &[u8], after: &[u8], present: &[u8]) -> bool {
    let mut counts = HashMap::<&[u8], [usize; 3]>::new();
    for (side, file) in [before, after, present].into_iter().enumerate() {
        // Blank lines and lone brackets recur too often to tell anything.
        let telling = |line: &&[u8]| line.iter().any(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
        for line in file.split(|byte| *byte == b'\n').filter(telling) {
            counts.entry(line.trim_ascii()).or_default()[side] += 1;
        }
    }
    let mut changed = counts.into_values().filter(|[before, after, _]| before != after).peekable();
    changed.peek().is_some()
        && changed.all(|[before, after, present]| if after > before { present >= after } else { present <= after })
}
