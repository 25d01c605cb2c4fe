//! Looks at a proved tree before it is proposed.

use darn_git::{Hooks, Push};
use darn_model::{EffectOutput, ForgeTarget, HookResult, Inspection, IoContext, LogItem, Result, Run, TreeId};
use darn_proof::{ChangedFile, ScopeFacts};

use super::{Effects, changes, outgoing, preceding, setup, since};
use crate::{
    base::{accounts, blocking, projects, transcript},
    workspace::{OutputFile, target},
};

/// In a change of more files, only these are read hunk by hunk.
const MOST_DIFFED: usize = 300;

pub async fn inspect(cx: &Effects, run: &Run, tree: &TreeId, message: &str) -> Result<EffectOutput> {
    let (mirror, origin) = (cx.mirror(run.project()).await?, &target(run)?.origin().tree);
    let outgoing::Findings { secrets, unfiltered, filtered_tree } = outgoing::check(cx, run, &mirror, tree).await?;
    let mut found = Inspection { secrets, unfiltered, filtered_tree, ..Inspection::default() };
    // A round's scope is that of its whole pull request.
    let from = &run.shown_from().filter(|_| run.round().is_none()).unwrap_or(origin.into());
    let (changed, mut facts) = (changes::files(&mirror, from, tree).await?, Vec::new());
    for changes::File { change, .. } in &changed {
        found.docs += usize::from(darn_proof::is_docs_path(&change.path));
        let diffed = facts.len() < MOST_DIFFED && !darn_proof::is_generated(&change.path);
        let hunks = if diffed { mirror.hunks(from, tree, &change.path).await? } else { Vec::new() };
        facts.push(ScopeFacts {
            path: change.path.clone(),
            binary: change.binary,
            added_lines: change.additions,
            removed_lines: change.deletions,
            whitespace_only_hunks: hunks.iter().map(|hunk| u32::from(hunk.whitespace_only)).sum(),
        });
        found.files.push(change.path.clone());
    }
    let analysis = run.progress.analysis.clone();
    (found.conflicts, found.warnings) = blocking(move || {
        let marked = changed.iter().filter(|file| !file.is_deleted() && darn_proof::has_conflict_markers(&file.read()));
        Ok((
            marked.map(|file| file.path().to_owned()).collect(),
            darn_proof::scope(&changed, analysis.as_ref(), &facts),
        ))
    })
    .await?;
    found.preceding = preceding::build(cx, run, &mirror, tree).await?;
    found.hooks = hooks(cx, run, tree, message).await?;

    // A proposal is still made while GitHub is out of reach.
    let mut forge = None;
    if let Some(known) = run.forge()
        && let Ok(session) = accounts::session(cx, &known.info.repo.host).await
    {
        if known.login.is_none() && session.token.is_some() {
            let (login, info) = tokio::join!(session.forge.login(), session.forge.repo(&known.info.repo));
            forge = info.ok().map(|info| ForgeTarget { info, login: login.ok() });
        }
        if darn_workflow::follows_base(run) {
            let target = target(run)?;
            let tip = mirror.remote_tip(&session.source(&known.info.clone_url), &target.base_name).await;
            found.new_base = tip.ok().flatten().filter(|tip| *tip != target.base.commit);
        }
    }
    found.since = Some(Box::pin(since::compare(&mirror, run, tree)).await?);
    Ok(EffectOutput::Inspected { inspection: Box::new(found), forge })
}

/// Runs the clone's commit hooks, and its `pre-push` for a change that is pushed, in the sandbox,
/// on a throwaway copy.
async fn hooks(cx: &Effects, run: &Run, tree: &TreeId, message: &str) -> Result<Option<HookResult>> {
    let target = target(run)?;
    let wanted = !run.choices.skip_hooks && !target.foreign;
    let push = run.forge().filter(|_| !run.choices.hand_back).map(|forge| Push {
        remote: target.remote.as_ref().unwrap_or(&forge.info.clone_url).clone(),
        url: forge.info.clone_url.clone(),
        branch: target.branch.clone(),
    });
    let clone = projects::checkout(cx, run.project()).await.ok().flatten().filter(|_| wanted);
    let Some(hooks) = (if let Some(clone) = &clone { Hooks::find(clone, push).await? } else { None }) else {
        return Ok(None);
    };
    let output = OutputFile::new(cx, &run.id, "hooks")?;
    let setup = match setup::of_tree(cx, run, tree, &output).await? {
        Some(setup) => setup,
        None => setup::base(cx, run).await?,
    };
    let (_copy, workspace) =
        setup.throwaway(cx, run, tree, setup::Throwaway { staged: true, ..Default::default() }).await?;
    workspace.include(cx, run).await?;
    workspace.worktree.ignore_as_user(clone.as_ref()).await?;
    let launcher = cx.sandbox().await?.launcher(workspace.test_policy(run));
    let ran =
        workspace.worktree.run_hooks(&*workspace.git_launcher(cx).await?, &*launcher, &hooks, tree, message).await?;
    std::fs::write(&output.path, &ran.tail).or_io("write", &output.path)?;
    output.seal(cx).await?;
    let title = match (ran.tree == *tree, ran.ok) {
        (false, _) => "The commit hooks changed the files",
        (true, true) => "The commit hooks pass",
        (true, false) => "The commit hooks refuse the change",
    };
    let (tail, detail) = (output.tail(cx).await?, hooks.names().join(", "));
    let ok = ran.ok && ran.tree == *tree;
    transcript::say(cx, run, [LogItem::Measured { ok, title: title.to_owned(), detail, output: Some(output.name) }]);
    Ok(Some(HookResult { tail, ..ran }))
}
