//! The trees of the commits that come before a round's own.

use darn_git::{Mirror, Part};
use darn_model::{Result, proposal::Groundwork, run::Run};
use darn_proof::Changed;

use super::target;
use crate::app::App;

/// `tree` is the round's last, which alone is proved and inspected. So a resolution that holds a marker or a secret
/// gives way to that tree's file.
pub async fn lay(app: &App, run: &Run, mirror: &Mirror, tree: &str) -> Result<Option<Groundwork>> {
    let Some((merge, footing)) = run.round().and_then(|round| round.merge.as_ref().zip(round.footing.as_ref())) else {
        return Ok(None);
    };
    let (mut merged_tree, resolved) = (merge.marked.clone(), merge.resolved.as_deref().unwrap_or(tree));
    for path in &merge.conflicts {
        let (old, new) =
            (mirror.read_file(&target(run)?.base_tree, path).await?, mirror.read_file(resolved, path).await?);
        let file = Changed { path: path.clone(), old, new };
        let is_clean = !darn_proof::has_conflict_markers(&file) && darn_proof::secrets(&file).is_empty();
        merged_tree = mirror
            .compose(&merged_tree, if is_clean { resolved } else { tree }, vec![(file.path, Part::Whole)])
            .await?;
    }
    let mut commits = Vec::new();
    if merge.replay {
        let user = app.git().identity(run.request.project.path.as_deref()).await?;
        commits = mirror.replay(&footing.base_tip, &footing.head, &user.email, &merged_tree).await?;
    }
    Ok(Some(Groundwork { merged_tree, commits }))
}
