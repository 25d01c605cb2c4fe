//! What git shows in a sandbox: the base under its real names, and the change as a commit on top of it.

use darn_git::BaseNames;
use darn_model::{CommitId, Result, Run, Subject, TreeId, text::decode};

use crate::{
    base::{Base, JsonFile, projects},
    workspace::{Workspace, target},
};

/// In the commonest convention, in case a linter checks the commits since the base.
const MESSAGE: &str = "chore: apply the change\n";

/// Gives a fresh workspace its git objects and branches, with HEAD at the commit `head`.
pub async fn show(cx: &Base, run: &Run, workspace: &Workspace, head: &CommitId) -> Result<()> {
    workspace.confine(run, &[head]).await?;
    workspace.worktree.set_branches(&names(cx, run).await?, &target(run)?.base.commit, head).await
}

/// A commit of `tree` that follows the base: the real one, where the run started from it.
pub async fn commit_of(cx: &Base, run: &Run, tree: &TreeId) -> Result<CommitId> {
    let (target, mirror) = (target(run)?, cx.mirror(run.project()).await?);
    let base = &target.base.commit;
    if *tree == target.base.tree {
        return Ok(base.clone());
    }
    if let Some(start) = target.start.as_ref().filter(|start| start.tree == *tree)
        && mirror.merge_base(base, &start.commit).await?.as_ref() == Some(base)
    {
        return Ok(start.commit.clone());
    }
    mirror.commit_tree(tree, base, MESSAGE).await
}

/// Takes the change's commit back, and leaves it staged, if the linter `command` looks there. Says whether it did.
pub async fn stage_for(cx: &Base, run: &Run, workspace: &Workspace, command: &str) -> Result<bool> {
    let (base, mirror, mut files) = (&target(run)?.base.commit, cx.mirror(run.project()).await?, Vec::new());
    for path in darn_proof::command_files(command) {
        let bytes = mirror.read_file(base, path).await.ok().flatten();
        files.extend(bytes.map(|bytes| (path, decode(&bytes).into_owned())));
    }
    if !darn_proof::reads_uncommitted(command, &files) {
        return Ok(false);
    }
    show(cx, run, workspace, base).await.map(|()| true)
}

async fn names(cx: &Base, run: &Run) -> Result<BaseNames> {
    let target = target(run)?;
    // The clone is asked once for each run, and not for each command.
    let file = JsonFile(cx.layout.run(&run.id.family()).join("base-names.json"));
    let mut names = match file.load::<Option<(String, _, _)>>() {
        Some((base, branches, remotes)) if base == target.base_name => BaseNames { branches, remotes },
        _ => match projects::checkout(cx, run.project()).await {
            Ok(Some(clone)) => {
                let names = clone.base_names(&target.base_name).await?;
                file.save(&(&target.base_name, &names.branches, &names.remotes));
                names
            }
            _ => BaseNames::default(),
        },
    };
    if let Some(forge) = &target.forge {
        names.branches.insert(0, forge.info.default_branch.clone());
    }
    // These two name their base by a revision, which only the clone can tell from a branch.
    if !matches!(run.request.spec.subject(), Some(Subject::Range { .. } | Subject::Branch)) {
        names.branches.push(target.base_name.clone());
    }
    names.remotes.push("origin".to_owned());
    Ok(names)
}
