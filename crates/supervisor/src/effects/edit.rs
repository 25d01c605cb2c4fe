//! The changes that Darn makes itself in a round. One that does not fit fails with `not_applied`.

use darn_git::{Mirror, Part};
use darn_model::{Code, Edit, Error, LogItem, Result, Run, Snapshot, Suggestion, TreeId};
use darn_sandbox::run_to_file;
use darn_workflow::follow::{suggestion, with_lesson};

use super::changes;
use crate::{
    base::{Base, transcript},
    workspace::{OutputFile, Workspace, shell, target},
};

/// The tree that `edit` makes of `before`.
pub async fn apply(cx: &Base, run: &Run, before: &Snapshot, edit: &Edit) -> Result<TreeId> {
    let mirror = cx.mirror(run.project()).await?;
    match edit {
        Edit::Suggestion(suggestion) => suggest(&mirror, &before.tree, suggestion).await?.ok_or_else(|| {
            let message = format!("The lines of `{}` that the suggestion is for have changed.", suggestion.path);
            Error::new(Code::NotApplied, message, "Make the change another way.")
        }),
        Edit::Formatter { command } => format(cx, run, &mirror, before, command).await,
        Edit::Lesson { path, text } => {
            let old = mirror.read_whole(&before.tree, path).await?.unwrap_or_default();
            with_file(&mirror, &before.tree, path, with_lesson(&old, text)).await
        }
    }
}

async fn with_file(mirror: &Mirror, tree: &TreeId, path: &str, bytes: Vec<u8>) -> Result<TreeId> {
    mirror.compose(tree, tree, vec![(path.to_owned(), Part::Content(bytes))]).await
}

async fn suggest(mirror: &Mirror, tree: &TreeId, wanted: &Suggestion) -> Result<Option<TreeId>> {
    let Suggestion { commit, path, .. } = wanted;
    let commented = if mirror.has_commit(commit).await? { mirror.read_whole(commit, path).await? } else { None };
    let Some((commented, applied)) = commented.and_then(|old| suggestion::apply(&old, wanted).map(|new| (old, new)))
    else {
        return Ok(None);
    };
    let merged = mirror
        .merge_trees(commit, tree, &with_file(mirror, &mirror.tree_of(commit).await?, path, applied).await?)
        .await?;
    if merged.conflicts.is_empty() {
        return Ok(Some(merged.tree));
    }
    // To git, a change to the very next line is a conflict.
    match mirror.read_whole(tree, path).await?.and_then(|file| suggestion::apply_moved(&commented, &file, wanted)) {
        Some(bytes) => with_file(mirror, tree, path, bytes).await.map(Some),
        None => Ok(None),
    }
}

async fn format(cx: &Base, run: &Run, mirror: &Mirror, before: &Snapshot, command: &str) -> Result<TreeId> {
    let (workspace, output) = (Workspace::open(cx, run).await?, OutputFile::new(cx, &run.id, "format")?);
    let launcher = cx.sandbox().await?.launcher(workspace.policy(run));
    let ok = run_to_file(&*launcher, shell(command), &output.path, cx.settings()?.limits.test).await?.exit.success();
    output.seal(cx).await?;
    let title = if ok { "The formatter has run" } else { "The formatter has failed" }.to_owned();
    transcript::say(cx, run, [LogItem::Measured { ok, title, detail: command.to_owned(), output: Some(output.name) }]);

    let formatted =
        workspace.worktree.snapshot(&*workspace.git_launcher(cx).await?, &before.commit, "Formatted").await?;
    let own = changes::paths(mirror, &target(run)?.base.tree, &before.tree).await?;
    mirror.compose(&before.tree, &formatted.tree, own.into_iter().map(|path| (path, Part::Whole)).collect()).await
}
