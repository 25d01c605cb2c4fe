//! The trees of the commits that come before a round's own.

use std::collections::HashSet;

use darn_git::{Mirror, Part};
use darn_model::{PrecedingCommits, Result, Run, TreeId};
use darn_proof::Changed;

use super::changes;
use crate::{base::Base, workspace::target};

/// `tree` is the round's last, which alone is shown, proved and inspected. So a resolution gives way to that tree's
/// file if it holds a marker, or a line that was taken out again and that nobody would see.
pub async fn build(cx: &Base, run: &Run, mirror: &Mirror, tree: &TreeId) -> Result<Option<PrecedingCommits>> {
    let Some((merge, base)) = run.round().and_then(|round| round.merge.as_ref().zip(round.base.as_ref())) else {
        return Ok(None);
    };
    let (resolved, mut as_resolved, mut as_shown) = (merge.resolved.as_ref().unwrap_or(tree), Vec::new(), Vec::new());
    for path in &merge.conflicts {
        let versions =
            changes::versions(mirror, [&target(run)?.base.tree, resolved, &merge.marked, tree], path).await?;
        let is_clean = versions.is_some_and(|[old, new, marked, last]| {
            let shown: HashSet<_> = lines(&marked).chain(lines(&last)).collect();
            let is_seen = lines(&new).all(|line| shown.contains(line));
            is_seen
                && !darn_proof::has_conflict_markers(&Changed { path: path.clone(), old: Some(old), new: Some(new) })
        });
        if is_clean { &mut as_resolved } else { &mut as_shown }.push((path.clone(), Part::Whole));
    }
    let merged_tree =
        mirror.compose(&mirror.compose(&merge.marked, resolved, as_resolved).await?, tree, as_shown).await?;
    let mut commits = Vec::new();
    if merge.replay {
        let user = cx.git().identity(run.project().path.as_deref()).await?;
        commits = mirror.replay(&base.base_tip, &base.head, &user.email, &merged_tree).await?;
    }
    Ok(Some(PrecedingCommits { merged_tree, commits }))
}

fn lines(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split(|&byte| byte == b'\n').filter(|_| !content.is_empty())
}
