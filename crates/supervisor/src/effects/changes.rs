//! A change's files, before and after.

use darn_git::Mirror;
use darn_model::{FileChange, FileStatus, Result, TreeId, TreeIsh};
use darn_proof::Changed;

/// A bigger file, or a binary one, is judged by its path alone.
const LARGEST_READ: usize = 16 << 20;

pub async fn read(mirror: &Mirror, from: impl Into<TreeIsh>, to: &TreeId, change: &FileChange) -> Result<Changed> {
    let old_path = change.old_path.as_ref().unwrap_or(&change.path);
    let mut sides = [None, None];
    for (side, (tree, path, absent)) in sides
        .iter_mut()
        .zip([(from.into(), old_path, FileStatus::Added), (to.into(), &change.path, FileStatus::Deleted)])
    {
        if change.status != absent {
            let bytes = if change.binary { None } else { mirror.read_file(tree, path).await? };
            *side = Some(bytes.filter(|bytes| bytes.len() <= LARGEST_READ).unwrap_or_default());
        }
    }
    let [old, new] = sides;
    Ok(Changed { path: change.path.clone(), old, new })
}

/// Every path that differs, with both names of a renamed file.
pub async fn paths(mirror: &Mirror, from: impl Into<TreeIsh>, to: &TreeId) -> Result<Vec<String>> {
    let changes = mirror.changes(from, to).await?;
    Ok(changes.into_iter().flat_map(|change| change.old_path.into_iter().chain([change.path])).collect())
}
