//! Finds what a run starts from, and sees that it could finish.

mod issue;
mod pull;
pub(super) mod rules;
mod shared;
mod subject;

use std::sync::Arc;

use darn_config::Conventions;
use darn_git::{Checkout, Mirror, valid_branch_name};
use darn_model::{
    BranchChoice, Checked, Code, CommitId, EffectOutput, Error, Result, Run, Snapshot, Target, TestClaim, Warning,
    WarningKind,
};
use darn_workflow::{CheckPlan, branch};

use self::shared::Facts;
pub use self::{issue::other_runs, pull::on_base, shared::SharedFacts};
use super::Effects;
use crate::{
    base::{Base, accounts, agents, projects},
    services::notify,
};

/// A check under way.
struct Check<'a> {
    cx: &'a Base,
    run: &'a Run,
    plan: CheckPlan<'a>,
    facts: Arc<Facts>,
    mirror: Mirror,
    clone: Option<Checkout>,
    warnings: Vec<Warning>,
    receipt: Option<TestClaim>,
}

pub async fn check(cx: &Effects, run: &Run) -> Result<EffectOutput> {
    let facts = cx.shared_facts.for_run(&cx.engine, run).await;
    if let Some(number) = run.request.spec.followed_pull() {
        return pull::adopt(cx, run, number, facts).await;
    }
    let mut found = find_with(cx, run, facts.clone()).await?;
    if CheckPlan::of(run).finds_own_pull {
        found.own_pull = pull::own_for(cx, &found.target, &facts).await?;
    }
    super::setup::forget_if_incomplete(cx, run, &found.target)?;
    Ok(EffectOutput::Checked(Box::new(found)))
}

/// Looks everything up afresh.
pub async fn find_target(cx: &Base, run: &Run) -> Result<Checked> {
    find_with(cx, run, Arc::default()).await
}

async fn find_with(cx: &Base, run: &Run, facts: Arc<Facts>) -> Result<Checked> {
    let (mut check, subject) = (Check::new(cx, run, facts).await?, run.request.spec.subject());
    let mut target = match (subject, run.issue_id().zip(run.project().repo.as_ref())) {
        (Some(subject), _) => check.subject(subject).await?,
        (None, Some((issue, repo))) => check.issue(repo, issue).await?,
        (None, None) => check.head().await?,
    };
    if let (Some(clone), Some(repo)) = (&check.clone, &run.project().repo) {
        let find = || async {
            let mut remotes = clone.remotes().await?.into_iter();
            Ok::<_, Error>(remotes.find(|remote| remote.repo.id() == repo.id()).map(|remote| remote.name))
        };
        target.remote = check.facts.remote_name.get_or_try_init(find).await?.clone();
    }
    let conventions = check.rules(&mut target).await?;
    if check.plan.proposes && target.branch.is_empty() {
        check.name_branch(&mut target, &conventions).await?;
    }
    check.pin_base(&target).await?;
    if subject.is_none() {
        target.start = check.uncommitted_edits(&target.base).await?;
    }
    let attached = std::fs::read_dir(cx.layout.attachments(&run.id)).into_iter().flatten().flatten();
    target.attachments = attached.map(|file| file.file_name().to_string_lossy().into_owned()).collect();
    target.attachments.sort();
    check.finish(target, &conventions).await
}

impl<'a> Check<'a> {
    /// Fails unless the run's agents and the sandbox are ready.
    async fn new(cx: &'a Base, run: &'a Run, facts: Arc<Facts>) -> Result<Self> {
        let (project, plan) = (run.project(), CheckPlan::of(run));
        for name in &plan.agents {
            agents::ready(cx, Some(name)).await?;
        }
        cx.sandbox().await?;
        let (clone, mirror) = (projects::checkout(cx, project).await?, cx.mirror(project).await?);
        Ok(Self { cx, run, plan, facts, mirror, clone, warnings: Vec::new(), receipt: None })
    }

    async fn finish(mut self, mut target: Target, conventions: &Conventions) -> Result<Checked> {
        if self.plan.signs_off {
            let who = self.cx.git().identity(self.run.project().path.as_deref()).await?;
            target.rules.sign_off =
                (conventions.sign_off == Some(true)).then(|| format!("{} <{}>", who.name, who.email));
        }
        if self.plan.proposes {
            self.warnings.extend(notify::warning(self.cx, self.run.request.notify.as_ref()).await);
        }
        self.cx.sandbox().await?.check_services(&target.rules.services)?;
        Ok(Checked { target, warnings: self.warnings, receipt: self.receipt, own_pull: None })
    }

    async fn snapshot(&self, commit: CommitId) -> Result<Snapshot> {
        Ok(Snapshot { tree: self.mirror.tree_of(&commit).await?, commit })
    }

    async fn pin_base(&self, Target { base, .. }: &Target) -> Result<()> {
        self.mirror.pin(&format!("runs/{}/bases/{}", self.run.id, base.commit), &base.commit).await
    }

    fn checkout(&self) -> Result<&Checkout> {
        self.clone.as_ref().ok_or_else(|| Error::internal("The run has neither an issue nor a clone."))
    }

    async fn head(&self) -> Result<Target> {
        let clone = self.checkout()?;
        let name = clone.head().await?.branch.unwrap_or_else(|| "HEAD".to_owned());
        Ok(Target::new(self.snapshot(self.mirror.import_head(clone).await?).await?, name))
    }

    /// What the worktree holds at first, unless `commit` is the base over again.
    async fn start_at(&self, commit: CommitId, base: &Snapshot) -> Result<Option<Snapshot>> {
        let start = self.snapshot(commit).await?;
        if start.tree == base.tree {
            return Ok(None);
        }
        self.mirror.pin(&format!("runs/{}/start", self.run.id), &start.commit).await?;
        Ok(Some(start))
    }

    /// The base with the clone's uncommitted edits, if the user wants them taken along.
    async fn uncommitted_edits(&mut self, base: &Snapshot) -> Result<Option<Snapshot>> {
        let Some(clone) = self.clone.as_ref().filter(|_| self.run.snapshot().is_none()) else { return Ok(None) };
        if !self.run.request.allow_dirty {
            let text = "Your checkout has uncommitted edits, which are left out. `--allow-dirty` takes them along.";
            let is_dirty = *self.facts.is_dirty.get_or_try_init(|| clone.is_dirty()).await?;
            self.warnings.extend(is_dirty.then(|| Warning::new(WarningKind::Uncommitted, text)));
            return Ok(None);
        }
        let (head, dirty) = (self.mirror.import_head(clone).await?, self.mirror.import_dirty(clone).await?);
        let merged = self.mirror.merge_trees(&head, &base.commit, &dirty).await?;
        if !merged.conflicts.is_empty() {
            let message = format!("Your uncommitted edits conflict with the base in {}.", merged.conflicts.join(", "));
            return Err(Error::new(Code::DirtyConflict, message, "Bring your checkout up to date, then retry."));
        }
        let commit = self.mirror.commit_tree(&merged.tree, &base.commit, "Uncommitted edits\n").await?;
        let start = self.start_at(commit, base).await?;
        let text = "Your uncommitted edits were taken along, and are part of the change.";
        self.warnings.extend(start.as_ref().map(|_| Warning::new(WarningKind::Uncommitted, text)));
        Ok(start)
    }

    async fn name_branch(&self, target: &mut Target, conventions: &Conventions) -> Result<()> {
        let wanted = match &target.issue {
            Some(context) => conventions.branch_for(&context.issue.id, &context.issue.title),
            None => branch::for_text(self.run),
        };
        if !valid_branch_name(&wanted) {
            let message = format!("`{wanted}` is not a name that git allows for a branch.");
            return Err(Error::new(Code::BadSettings, message, "Correct `branch` in the settings."));
        }
        let Some(forge) = &target.forge else {
            let taken = if let Some(clone) = &self.clone { clone.branches().await? } else { Vec::new() };
            target.branch = branch::free(&wanted, &taken);
            return Ok(());
        };
        let source = accounts::session(self.cx, &forge.info.repo.host).await?.source(&forge.info.clone_url);
        let taken = self.facts.remote_branches.get_or_try_init(|| self.mirror.remote_branches(&source)).await?;
        if !branch::takes_existing(self.run, forge, &wanted, taken) {
            target.branch = branch::free(&wanted, taken);
            return Ok(());
        }
        let tip = self.mirror.fetch_branch(&source, &wanted, None).await?;
        self.mirror.pin(&format!("runs/{}/old-tip", self.run.id), &tip).await?;
        if self.run.choices.branch == Some(BranchChoice::Reuse) {
            target.base = self.snapshot(tip.clone()).await?;
        }
        target.branch = wanted;
        target.branch_tip = Some(tip);
        Ok(())
    }
}
