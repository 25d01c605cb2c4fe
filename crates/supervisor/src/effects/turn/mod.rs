//! One turn of an agent in its sandbox, and the snapshot of what it left.

mod converse;
mod monitor;

use std::sync::Arc;

use darn_model::{
    AgentChoice, AgentProtocol, Code, EffectOutput, Error, Result, Run, Site, Turn, TurnEnd, TurnEvent, TurnKind,
    Warning, WarningKind,
    launch::{HOME_DIR, REPO_DIR},
};
use darn_workflow::report::{self, Report};

use self::{converse::converse, monitor::Monitor};
use super::{Effects, changes, prove, setup, worktree};
use crate::{
    base::{
        Base, Scratch,
        agents::{self, Agent, Credential},
        now,
    },
    workspace::{HOME, Workspace, last_commit, layered::Footing, target},
};

pub async fn take(cx: &Arc<Effects>, run: &Run, turn: &Turn) -> Result<EffectOutput> {
    let AgentChoice { agent: ref name, model } = darn_workflow::agent_for(run, turn.kind);
    let (mut agent, credential) = agents::ready(cx, Some(name)).await?;
    agents::check_safe(&agent.spec, run.request.safe)?;
    agent.spec.model = model.or(agent.spec.model);

    let monitor = Monitor::new(cx, run, name, darn_workflow::takes_messages(run, turn.kind))?;
    monitor.tell(TurnEvent::Started).await;
    let reserve = cx.settings()?.budget.reserve_percent.zip(cx.usage_windows.fullest(name));
    let end = if let Some(error) = monitor.over_budget(run).await {
        TurnEnd::bare(Err(error))
    } else if let Some((error, until)) =
        reserve.and_then(|(kept, window)| darn_workflow::budget::in_reserve(run, now(), kept, &window))
    {
        TurnEnd { resets_at: Some(until), ..TurnEnd::bare(Err(error)) }
    } else if turn.kind.only_reads() {
        let mut fresh = run.clone();
        fresh.conversation.session = None;
        review(cx, &fresh, turn, (agent, credential), monitor).await?
    } else {
        work(cx, run, turn, (agent, credential), monitor).await?
    };
    Ok(EffectOutput::Turned(Box::new(end)))
}

async fn work(
    cx: &Arc<Effects>,
    run: &Run,
    turn: &Turn,
    agent: (Agent, Credential),
    monitor: Monitor<'_>,
) -> Result<TurnEnd> {
    let mut workspace = worktree::ensure(cx, run).await?;
    setup::refresh(cx, run, &mut workspace).await?;
    if turn.kind != TurnKind::Analyse {
        prove::warm_up(cx, run).await;
    }
    let mut end = converse(cx, run, turn, agent, workspace.agent_policy(cx, run), monitor).await?;
    // A snapshot of what filled the disk would fill it again. The files stay for the next turn.
    if end.message.as_ref().is_err_and(|error| error.is(Code::DiskFull)) {
        return Ok(end);
    }
    end.snapshot = Some(snapshot(cx, run, &workspace, turn.kind, &mut end.warnings).await?);
    if let Some(snapshot) = end.snapshot.as_ref().filter(|_| run.progress.review.is_some()) {
        end.changed = changes::paths(&cx.mirror(run.project()).await?, last_commit(run)?, &snapshot.tree).await?;
    }
    Ok(end)
}

async fn snapshot(
    cx: &Base,
    run: &Run,
    workspace: &Workspace,
    kind: TurnKind,
    warnings: &mut Vec<Warning>,
) -> Result<darn_model::Snapshot> {
    let git = workspace.git_launcher(cx).await?;
    // An agent's own branch means nothing: its files are the work.
    if workspace.worktree.switched().await?.is_some() {
        workspace.worktree.switch_back(&*git).await?;
    }
    let message = format!("After the {} turn", kind.name());
    let (snapshot, omitted) = workspace.worktree.snapshot_with_omissions(&*git, last_commit(run)?, &message).await?;
    let left_out = |path| {
        Warning::new(WarningKind::LeftOut, format!("`{path}` is in the worktree, but is left out of the change."))
    };
    warnings.extend(omitted.iter().take(10).map(left_out));
    Ok(snapshot)
}

/// An agent that only reads gets a read-only copy, and no conversation of the author's.
async fn review(
    cx: &Effects,
    run: &Run,
    turn: &Turn,
    agent: (Agent, Credential),
    monitor: Monitor<'_>,
) -> Result<TurnEnd> {
    let tree = &run.snapshot().ok_or_else(|| Error::internal("The run has nothing to review."))?.tree;
    // The change's own set-up could leave settings for the reviewer in the home folder.
    let (setup, mut how, mut home) = (setup::base(cx, run).await?, setup::Throwaway::default(), None);
    // A `command` agent has no conversation to forget, and its home folder lasts for the run.
    if agent.0.spec.protocol == AgentProtocol::Command {
        let dir = worktree::ensure(cx, run).await?.dir().to_owned();
        let name = if run.request.reviewer.is_some() && turn.kind == TurnKind::Review { "reviewer-home" } else { HOME };
        how.beside = Footing::of(&dir).and_then(|footing| footing.home(cx, &dir, name));
        let home = home.insert(dir.join(name));
        if !home.exists() {
            let new = Scratch::new(&cx.layout)?;
            if how.beside.is_none() {
                new.copy(&setup.dir().join(HOME), "").await?;
            }
            new.keep_as(home)?;
        }
    }
    let (_copy, workspace) = setup.throwaway(cx, run, tree, setup::Throwaway { staged: true, ..how }).await?;
    let mut policy = workspace.agent_policy(cx, run);
    for mount in &mut policy.mounts {
        mount.writable &= mount.target.as_os_str() != REPO_DIR;
        if let Some(home) = home.as_ref().filter(|_| mount.target.as_os_str() == HOME_DIR) {
            mount.source.clone_from(home);
        }
    }
    let mut end = converse(cx, run, turn, agent, policy, monitor).await?;
    if let Some(Report::Review(review)) = end.message.as_ref().ok().and_then(|text| report::parse(turn.kind, text).ok())
    {
        let (mirror, base) = (cx.mirror(run.project()).await?, &target(run)?.base.tree);
        let files: std::collections::BTreeSet<_> = review.findings.into_iter().map(|finding| finding.file).collect();
        for file in files {
            let Ok(Some(bytes)) = mirror.read_file(tree, &file).await else { continue };
            let hunks = mirror.hunks(base, tree, &file).await.unwrap_or_default();
            end.sites.push(Site {
                lines: bytes.split_inclusive(|byte| *byte == b'\n').count().try_into().unwrap_or(u32::MAX),
                touched: hunks
                    .iter()
                    .map(|hunk| (hunk.new_start, (hunk.new_start + hunk.new_lines).saturating_sub(1)))
                    .collect(),
                is_test: darn_proof::is_test_path(&file),
                file,
            });
        }
    }
    Ok(end)
}
