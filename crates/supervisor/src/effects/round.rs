//! The start of a round: the pull request as it is now, and why its checks fail.

use darn_model::{
    CheckInfo, CheckState, EffectOutput, Error, Gathered, LogItem, PullState, Reshaped, Result, RoundBase, Run, Side,
    Snapshot, Todo,
};
use darn_workflow::follow::{self, ci::Evidence, logs};

use super::{Effects, check, reshape, trial::measure, worktree};
use crate::{
    base::{Reader, transcript},
    workspace::target,
};

/// How much earlier feedback the agent is shown.
const MOST_EARLIER: usize = 30;

pub async fn gather(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    let (reader, project) = (Reader::of(cx, run).await?, run.project());
    let news = reader.read(None).await?;
    let mut moved = None;
    if news.pull.state == PullState::Open {
        worktree::refuse_if_switched(cx, run).await?;
        let (head, base_tip, merge_base) = reader.fetch(&news.seen).await?;
        let can_rerun = reader.session.forge.repo(&news.repo).await?.can_push == Some(true);
        let after = Snapshot { tree: cx.mirror(project).await?.tree_of(&head).await?, commit: head.clone() };
        let (before, new) = (reshape::held(cx, run).await?, check::on_base(cx, run, &merge_base, &after).await?);
        reshape::move_to(cx, run, &new, &before, &after).await?;
        let base =
            RoundBase { head, tree: after.tree.clone(), reported: news.pull.head_commit.clone(), base_tip, can_rerun };
        moved = Some((base, Reshaped { before, after, target: Some(new), conflicts: Vec::new() }));
    }
    let mut earlier = Vec::new();
    let take = |other: Run| {
        if other.id != run.id && other.project().id() == project.id() {
            earlier.extend(follow::requests(&other).into_iter().take(MOST_EARLIER - earlier.len()));
        }
    };
    cx.store.each_with_rounds(take).await?;
    let policy = cx.store.preferences(project).await?.follow_up;
    Ok(EffectOutput::Gathered(Box::new(Gathered { news, moved, policy, earlier })))
}

pub async fn diagnose(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    let (reader, target) = (Reader::of(cx, run).await?, target(run)?);
    let (round, base) = run
        .round()
        .and_then(|round| Some((round, round.base.as_ref()?)))
        .ok_or_else(|| Error::internal("The run has no round."))?;
    let (forge, repo) = (&reader.session.forge, &reader.info.repo);
    // CI tests a merge with the base's tip, whose own checks may not have ended yet.
    let mut on_base = Vec::<CheckInfo>::new();
    for commit in [&base.base_tip, &target.base.commit] {
        on_base
            .extend(forge.checks(repo, commit).await?.into_iter().filter(|check| check.state != CheckState::Pending));
    }

    let mut found = Vec::new();
    for item in round.items.iter().filter(|item| item.todo == Todo::Diagnose) {
        let Some((check, _)) = item.check() else { continue };
        let log = forge.check_log(repo, check).await?.unwrap_or_default();
        let evidence = Evidence {
            check,
            log: &logs::cut(&cx.mask_long(log).await?),
            fails_on_base: on_base
                .iter()
                .find(|other| other.name == check.name)
                .is_some_and(|other| other.state == CheckState::Failed),
            was_rerun: run.follow.reruns.contains(&(check.commit.clone(), check.name.clone())),
            commands: &target.rules.commands,
            formatter: target.rules.formatter.as_deref(),
        };
        let mut measurements = Vec::new();
        let diagnosis = loop {
            let trial = match evidence.diagnose(&measurements) {
                Ok(diagnosis) => break diagnosis,
                Err(trial) => trial,
            };
            let (tree, place) =
                if trial.side == Side::Base { (&target.base.tree, "base") } else { (&base.tree, "head") };
            let measured = measure(cx, run, tree, &trial).await?;
            let ok = measured.exit.success();
            let title = format!("On the {place}, the check's command {}", if ok { "passes" } else { "fails" });
            transcript::say(
                cx,
                run,
                [LogItem::Measured { ok, title, detail: trial.command, output: Some(measured.output.clone()) }],
            );
            measurements.push(measured);
        };
        found.push((item.id, diagnosis));
    }
    Ok(EffectOutput::Diagnosed(found))
}
