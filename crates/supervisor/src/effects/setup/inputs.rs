//! Runs a set-up command, records what it read, and says whether a tree changes any of that.

use std::{collections::BTreeMap, path::Path, time::SystemTime};

use darn_model::{CommitId, FileChange, Result, Run, RunId, TreeId};
use darn_proof::{Habits, Inputs, Reads};
use darn_sandbox::{Finished, Policy, run_to_file};
use serde::{Deserialize, Serialize};

use super::watch::Watch;
use crate::{
    base::{Base, JsonFile, blocking},
    effects::check::rules::Survey,
    workspace::{OutputFile, Workspace, shell, target},
};

/// In a workspace's folder, beside what a sandbox can write.
const RECORD_FILE: &str = "inputs.json";

/// How a workspace was last set up.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    /// The run that it was made for.
    pub run: RunId,
    pub base_commit: CommitId,
    pub tree: TreeId,
    pub command: String,
    /// The repository's own variables, if they are known.
    pub env: Option<BTreeMap<String, String>>,
    /// Absent if that could not be seen. Every change then counts.
    pub reads: Option<Reads>,
}

impl Record {
    pub fn of(workspace: &Workspace) -> Option<Self> {
        JsonFile(workspace.dir().join(RECORD_FILE)).load()
    }
}

/// When the set-up in `dir` last ran its command.
pub fn made_at(dir: &Path) -> Option<SystemTime> {
    dir.join(RECORD_FILE).metadata().ok()?.modified().ok()
}

/// Runs `command` on a workspace that holds `tree`.
pub async fn install(
    cx: &Base,
    run: &Run,
    (workspace, tree): (&Workspace, &TreeId),
    policy: Policy,
    (command, output): (&str, &OutputFile),
) -> Result<Finished> {
    let (sandbox, limit) = (cx.sandbox().await?, cx.settings()?.limits.setup);
    workspace.worktree.refresh_index(&*sandbox.launcher(workspace.policy(run))).await?;
    let (worktree, files) = (workspace.worktree.clone(), cx.mirror(run.project()).await?.list_files(tree).await?);
    let mut watch = blocking(move || Ok(Watch::start(&worktree, files))).await?;

    let launcher = sandbox.launcher(policy);
    let _shown = cx.running.add(&run.id, ("The set-up", command), (&output.name, &output.path), None);
    let mut running = std::pin::pin!(run_to_file(&*launcher, shell(command), &output.path, limit));
    let finished = loop {
        let Ok(watching) = &mut watch else { break running.await? };
        let lost = tokio::select! {
            finished = &mut running => break finished?,
            lost = watching.follow() => lost,
        };
        watch = Err(lost);
    };
    let reads = blocking(move || Ok(watch.and_then(Watch::finish))).await?;
    let record = Record {
        run: run.id.clone(),
        base_commit: target(run)?.base.commit.clone(),
        tree: tree.to_owned(),
        command: command.to_owned(),
        env: Some(target(run)?.rules.env.clone()),
        reads: reads.inspect_err(|cause| tracing::warn!(%cause, "what a set-up read is not known")).ok(),
    };
    JsonFile(workspace.dir().join(RECORD_FILE)).try_save(&record)?;
    output.seal(cx).await.map(|()| finished)
}

/// What is known of the run's set-up command, on `tree`.
pub async fn habits(cx: &Base, run: &Run, tree: &TreeId) -> Result<Habits> {
    let survey = Survey::of(&cx.mirror(run.project()).await?, tree).await?;
    Ok(survey.setup_habits(&target(run)?.rules.commands))
}

/// A path of `changes` that may alter the result of the workspace's set-up. They start from the tree that it ran on.
pub async fn first_changed(workspace: &Workspace, habits: &Habits, changes: Vec<FileChange>) -> Result<Option<String>> {
    let Some(Record { command, reads: Some(reads), .. }) = Record::of(workspace) else {
        return Ok(changes.into_iter().next().map(|change| change.path));
    };
    let (worktree, habits) = (workspace.worktree.clone(), habits.clone());
    blocking(move || {
        let (exists, read) = (|path: &str| worktree.has(path), |path: &str| worktree.read(path));
        let inputs = Inputs { command: &command, reads: &reads, habits: &habits, exists: &exists, read: &read };
        Ok(inputs.first_changed(&changes).map(str::to_owned))
    })
    .await
}
