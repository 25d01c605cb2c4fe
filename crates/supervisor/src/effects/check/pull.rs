//! A pull request to follow up, known from the forge alone.

use std::sync::Arc;

use darn_config::Conventions;
use darn_model::{
    Code, CommitId, EffectOutput, Error, ForgeTarget, IssueContext, PullId, PullState, Result, Run, Snapshot, Target,
};
use darn_workflow::{CheckPlan, follow};

use super::{Check, Facts};
use crate::{
    base::{Base, Reader, accounts, projects},
    effects::{Effects, publish::take_over},
    workspace::target,
};

/// The user's open pull request for the target's issue.
pub async fn own_for(cx: &Base, target: &Target, facts: &Facts) -> Result<Option<PullId>> {
    let (Some(ForgeTarget { info, login: Some(login) }), Some(context)) = (&target.forge, &target.issue) else {
        return Ok(None);
    };
    if let Some(pull) = target.own_open_pull() {
        return Ok(Some(pull.number));
    }
    let forge = accounts::session(cx, &info.repo.host).await?.forge;
    let closed = facts.closed_by_own_pulls.get_or_try_init(|| forge.closed_by_my_pulls(&info.repo, login)).await?;
    Ok(closed.iter().find(|(issue, _)| *issue == context.issue.id).map(|(_, pull)| *pull))
}

pub async fn adopt(cx: &Effects, run: &Run, number: PullId, facts: Arc<Facts>) -> Result<EffectOutput> {
    let (project, repo) = (run.project(), projects::on_forge(run.project())?);
    let (mut check, session) = (Check::new(cx, run, facts).await?, accounts::signed_in(cx, repo).await?);
    let (info, login) = (check.repo(&session, repo).await?, check.login(&session).await?);
    let detail = session.forge.pull_detail(&info.repo, number).await?;
    if detail.pull.state != PullState::Open {
        let how = if detail.pull.state == PullState::Merged { "merged" } else { "closed" };
        let message = format!("Pull request #{number} is {how}, so there is nothing to follow up.");
        return Err(Error::new(Code::PullClosed, message, "Reopen it, or prove it with `darn verify`."));
    }

    check.fetch(&session, &info, &detail.base_branch).await?;
    let reader = Reader { cx, session, project, info: &info, number, known: None };
    let reading = reader.read(None).await?;
    let (head, _, base) = reader.fetch(&reading.seen).await?;
    let mut target = Target::new(check.snapshot(base).await?, reading.seen.base_branch.clone());
    if let Some(id) = run.issue_id().or(detail.closes.first()) {
        let tracker = &reader.session.tracker;
        let (issue, comments) = tokio::try_join!(tracker.issue(&info.repo, id), tracker.comments(&info.repo, id))?;
        target.issue = Some(check.masked(IssueContext { comments, ..IssueContext::of(issue) }));
    }
    target.branch = reading.seen.head_branch.clone();
    target.foreign = follow::is_foreign(&reading.pull, login.as_deref());
    target.forge = Some(ForgeTarget { info, login });
    let head = check.snapshot(head).await?;
    let conventions = check.stand_on(&mut target, &head).await?;
    let found = check.finish(target, &conventions).await?;
    take_over(cx, run, &reading.pull).await?;
    Ok(EffectOutput::Adopted(Box::new(found), Box::new(reading)))
}

/// The run's target on `base`, with the rules that hold there, for a pull request that is at `head`.
pub async fn on_base(cx: &Base, run: &Run, base: &CommitId, head: &Snapshot) -> Result<Target> {
    let (old, mirror) = (target(run)?, cx.mirror(run.project()).await?);
    // A pull request outlives a clone that was moved or deleted.
    let (plan, facts) = (CheckPlan::of(run), Arc::default());
    let mut check = Check { cx, run, plan, facts, mirror, clone: None, warnings: Vec::new(), receipt: None };
    let mut new = Target { base: check.snapshot(base.clone()).await?, ..old.clone() };
    check.stand_on(&mut new, head).await?;
    new.rules.commands = old.rules.commands.clone();
    new.rules.narrow = old.rules.narrow;
    Ok(new)
}

impl Check<'_> {
    async fn stand_on(&mut self, target: &mut Target, head: &Snapshot) -> Result<Conventions> {
        self.mirror.pin(&format!("runs/{}/heads/{}", self.run.id, head.commit), &head.commit).await?;
        target.start = Some(head.clone());
        target.branch_tip = Some(head.commit.clone());
        self.pin_base(target).await?;
        self.rules(target).await
    }
}
