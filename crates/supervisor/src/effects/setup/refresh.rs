//! Keeps what the set-up made in the agent's worktree in step with the files that it was made from.

use darn_model::{LogItem, Result, Run};

use super::{
    base,
    changed::install_changed,
    inputs::{self, Record},
};
use crate::{
    base::transcript,
    effects::Effects,
    services::{preview, terminal},
    workspace::{OutputFile, Workspace, layered, target},
};

/// Runs the set-up again in the worktree, if the work so far has changed what it read. A failure is only reported,
/// since the agent is there to mend it.
pub async fn refresh(cx: &Effects, run: &Run, workspace: &mut Workspace) -> Result<()> {
    let target = target(run)?;
    // A stranger's install scripts must not write to the agent's home folder, where its settings are.
    if target.foreign {
        return Ok(());
    }
    let (Some(command), Some(now)) = (&target.rules.commands.setup, run.snapshot().or(target.start.as_ref())) else {
        return Ok(());
    };
    let Some(Record { tree: then, reads: Some(reads), .. }) = Record::of(workspace) else { return Ok(()) };
    let mut changes = cx.mirror(run.project()).await?.changes(&then, &now.tree).await?;
    // A set-up may overwrite the agent's own tools and settings, and no verdict rests on this worktree. So a file that
    // it only may have asked for is no cause.
    changes.retain(|change| reads.saw(change));
    if changes.is_empty() {
        return Ok(());
    }
    let habits = inputs::habits(cx, run, &then).await?;
    let Some(path) = inputs::first_changed(workspace, &habits, changes).await? else { return Ok(()) };

    let (git, output) = (workspace.git_launcher(cx).await?, OutputFile::new(cx, &run.id, "setup")?);
    let (hosts, before) = (base(cx, run).await?.notes.hosts, workspace.worktree.files_on_disk(&*git).await?);
    let included = workspace.worktree.hold_included()?;
    let mut exit = install_changed(cx, run, (workspace, &now.tree), &hosts, (command, &output)).await?;
    // A layer's own folder cannot be removed, nor a folder in it be renamed.
    if !exit.success() && darn_sandbox::blames_layers(&output.tail(cx).await?) {
        tokio::join!(terminal::close(&cx.terminals, &run.id), preview::close(&cx.previews, &run.id));
        layered::flatten(cx, workspace.dir()).await?;
        *workspace = Workspace::open(cx, run).await?;
        exit = install_changed(cx, run, (workspace, &now.tree), &hosts, (command, &output)).await?;
    }
    drop(included);
    workspace.worktree.note_setup_again(&*workspace.git_launcher(cx).await?, &before).await?;
    let how = if exit.success() { "ran again" } else { "failed" };
    let text = format!("`{path}` has changed, and the set-up {how} in the worktree.");
    transcript::say(cx, run, [LogItem::Note { text, output: Some(output.name) }]);
    Ok(())
}
