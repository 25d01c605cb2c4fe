//! The trees of the commits that come before a round's own.

use std::collections::HashSet;

use darn_git::{Mirror, Part};
use darn_model::{PrecedingCommits, Result, Run, TreeId};
use darn_proof::Changed;

use crate::{base::Base, workspace::target};

/// `tree` is the round's last, which alone is shown, proved and inspected. So a resolution gives way to that tree's
/// file if it holds a marker, or a line that was taken out again and that nobody would see.
pub async fn build(cx: &Base, run: &Run, mirror: &Mirror, tree: &TreeId) -> Result<Option<PrecedingCommits>> {
    let Some((merge, base)) = run.round().and_then(|round| round.merge.as_ref().zip(round.base.as_ref())) else {
        return Ok(None);
    };
    let (mut merged_tree, resolved) = (merge.marked.clone(), merge.resolved.as_deref().unwrap_or(tree));
    for path in &merge.conflicts {
        let (old, new) =
            (mirror.read_file(&target(run)?.base.tree, path).await?, mirror.read_file(resolved, path).await?);
        let shown = [mirror.read_file(&merge.marked, path).await?, mirror.read_file(tree, path).await?];
        let shown: HashSet<_> = shown.iter().flat_map(lines).collect();
        let file = Changed { path: path.clone(), old, new };
        let is_clean = !darn_proof::has_conflict_markers(&file) && lines(&file.new).all(|line| shown.contains(line));
        merged_tree = mirror
            .compose(&merged_tree, if is_clean { resolved } else { tree }, vec![(file.path, Part::Whole)])
            .await?;
    }
    let mut commits = Vec::new();
    if merge.replay {
        let user = cx.git().identity(run.project().path.as_deref()).await?;
        commits = mirror.replay(&base.base_tip, &base.head, &user.email, &merged_tree).await?;
    }
    Ok(Some(PrecedingCommits { merged_tree, commits }))
}

fn lines(content: &Option<Vec<u8>>) -> impl Iterator<Item = &[u8]> {
    content.iter().flat_map(|bytes| bytes.split(|&byte| byte == b'\n'))
}
