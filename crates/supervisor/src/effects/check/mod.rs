//! Finds what a run starts from, and sees that it could finish.

mod issue;
mod pull;
pub(super) mod rules;
mod subject;

use std::collections::BTreeSet;

use darn_config::Conventions;
use darn_git::{Checkout, Mirror, valid_branch_name};
use darn_model::{
    Code, Error, Result,
    fact::Product,
    proof::Warning,
    report::TestClaim,
    run::{Run, RunKind, Snapshot, Target},
    target::BranchChoice,
};
use darn_workflow::branch;

pub use self::{issue::other_runs, pull::on_base};
use super::Effects;
use crate::{
    base::{Base, accounts, agents, projects},
    services::notify,
};

/// A check under way.
struct Check<'a> {
    cx: &'a Base,
    run: &'a Run,
    mirror: Mirror,
    clone: Option<Checkout>,
    target: Target,
    warnings: Vec<Warning>,
    receipt: Option<TestClaim>,
}

pub async fn check(cx: &Effects, run: &Run) -> Result<Product> {
    if let Some(number) = run.request.pull {
        return pull::adopt(cx, run, number, None).await;
    }
    let (target, warnings, receipt) = match (find_target(cx, run).await, run.request.issue) {
        (Err(error), Some(number)) if error.is(Code::IsPullRequest) => {
            return pull::adopt(cx, run, number, None).await;
        }
        (found, _) => found?,
    };
    if let Some(number) = pull::own_for(cx, run, &target).await? {
        return pull::adopt(cx, run, number, run.request.issue).await;
    }
    super::setup::forget_if_incomplete(cx, run, &target)?;
    Ok(Product::Checked { target: Box::new(target), warnings, receipt })
}

pub async fn find_target(cx: &Base, run: &Run) -> Result<(Target, Vec<Warning>, Option<TestClaim>)> {
    let (request, project) = (&run.request, &run.request.project);
    if request.kind != RunKind::Verify {
        let lineup = request.race.iter().filter(|_| run.race.is_none());
        let entrants = lineup.flat_map(|lineup| &lineup.entrants).map(|entrant| &*entrant.agent);
        for name in entrants.chain([run.agent().0]).chain(request.reviewer.as_deref()).collect::<BTreeSet<_>>() {
            agents::ready(cx, Some(name)).await?;
        }
    }
    let sandbox = cx.sandbox().await?;
    let mut check = Check::new(cx, run).await?;
    match (&request.subject, run.issue().zip(project.github.as_ref())) {
        (Some(subject), _) => check.subject(subject).await?,
        (None, Some((number, repo))) => check.issue(repo, number).await?,
        (None, None) => check.head().await?,
    }
    if let (Some(clone), Some(repo)) = (&check.clone, &project.github) {
        let mut remotes = clone.remotes().await?.into_iter();
        check.target.remote = remotes.find(|remote| remote.repo.id() == repo.id()).map(|remote| remote.name);
    }
    let conventions = check.rules().await?;
    if request.kind != RunKind::Verify {
        let title = check.target.github.as_ref().map(|github| (github.issue.number, &github.issue.title));
        let wanted =
            title.map_or_else(|| branch::for_text(run), |(number, title)| conventions.branch_for(number, title));
        check.name_branch(wanted).await?;
    }
    check.pin_base().await?;
    if request.subject.is_none() {
        check.uncommitted_edits().await?;
    }
    if matches!(request.kind, RunKind::Fix | RunKind::Task) {
        check.find_sign_off(&conventions).await?;
    }
    if request.kind != RunKind::Verify {
        check.warnings.extend(notify::warning(cx, request.notify.as_ref()).await);
    }
    sandbox.check_services(&check.target.services)?;
    let attached = std::fs::read_dir(cx.layout.attachments(&run.id)).into_iter().flatten().flatten();
    check.target.attachments = attached.map(|file| file.file_name().to_string_lossy().into_owned()).collect();
    check.target.attachments.sort();
    Ok((check.target, check.warnings, check.receipt))
}

impl<'a> Check<'a> {
    async fn new(cx: &'a Base, run: &'a Run) -> Result<Self> {
        let project = &run.request.project;
        let (clone, mirror) = (projects::checkout(cx, project).await?, cx.mirror(project).await?);
        Ok(Self { cx, run, mirror, clone, target: Target::default(), warnings: Vec::new(), receipt: None })
    }

    async fn pin_base(&mut self) -> Result<()> {
        let base = &self.target.base_commit;
        self.target.base_tree = self.mirror.tree_of(base).await?;
        self.mirror.pin(&format!("runs/{}/bases/{base}", self.run.id), base).await
    }

    async fn find_sign_off(&mut self, conventions: &Conventions) -> Result<()> {
        let who = self.cx.git().identity(self.run.request.project.path.as_deref()).await?;
        self.target.sign_off = (conventions.sign_off == Some(true)).then(|| format!("{} <{}>", who.name, who.email));
        Ok(())
    }

    fn checkout(&self) -> Result<&Checkout> {
        self.clone.as_ref().ok_or_else(|| Error::internal("The run has neither an issue nor a clone."))
    }

    async fn head(&mut self) -> Result<()> {
        let clone = self.checkout()?;
        let (name, commit) = (clone.head().await?.branch, self.mirror.import_head(clone).await?);
        (self.target.base_name, self.target.base_commit) = (name.unwrap_or_else(|| "HEAD".to_owned()), commit);
        Ok(())
    }

    /// Makes `commit` what the worktree holds at first, unless it is the base over again.
    async fn start_at(&mut self, commit: String) -> Result<()> {
        let tree = self.mirror.tree_of(&commit).await?;
        if tree != self.mirror.tree_of(&self.target.base_commit).await? {
            self.mirror.pin(&format!("runs/{}/start", self.run.id), &commit).await?;
            self.target.start = Some(Snapshot { commit, tree });
        }
        Ok(())
    }

    async fn uncommitted_edits(&mut self) -> Result<()> {
        let Some(clone) = self.clone.as_ref().filter(|_| self.run.checkpoints.is_empty()) else { return Ok(()) };
        if !self.run.request.allow_dirty {
            if clone.is_dirty().await? {
                let text = "Your checkout has uncommitted edits, which are left out. `--allow-dirty` takes them along.";
                self.warnings.push(Warning::new("uncommitted", text));
            }
            return Ok(());
        }
        let (head, dirty) = (self.mirror.import_head(clone).await?, self.mirror.import_dirty(clone).await?);
        let base = &self.target.base_commit;
        let merged = self.mirror.merge_trees(&head, base, &dirty).await?;
        if !merged.conflicts.is_empty() {
            let message = format!("Your uncommitted edits conflict with the base in {}.", merged.conflicts.join(", "));
            return Err(Error::new(Code::DirtyConflict, message, "Bring your checkout up to date, then retry."));
        }
        self.start_at(self.mirror.commit_tree(&merged.tree, base, "Uncommitted edits\n").await?).await?;
        let taken = Warning::new("uncommitted", "Your uncommitted edits were taken along, and are part of the change.");
        self.warnings.extend(self.target.start.as_ref().map(|_| taken));
        Ok(())
    }

    /// A branch of the issue that exists on GitHub is the user's choice. Any other taken name is passed over.
    async fn name_branch(&mut self, wanted: String) -> Result<()> {
        if !self.target.branch.is_empty() {
            return Ok(());
        }
        if !valid_branch_name(&wanted) {
            let message = format!("`{wanted}` is not a name that git allows for a branch.");
            return Err(Error::new(Code::BadSettings, message, "Correct `branch` in the settings."));
        }
        let Some(github) = &self.target.github else {
            let taken = if let Some(clone) = &self.clone { clone.branches().await? } else { Vec::new() };
            self.target.branch = branch::free(&wanted, &taken);
            return Ok(());
        };
        let source = accounts::session(self.cx, &github.info.repo.host).await?.source(&github.info.clone_url);
        let (taken, choice) = (self.mirror.remote_branches(&source).await?, self.run.choices.branch);
        let is_ours = github.info.can_push != Some(false) && wanted != github.info.default_branch;
        if !is_ours || !taken.contains(&wanted) || choice == Some(BranchChoice::NewName) {
            self.target.branch = branch::free(&wanted, &taken);
            return Ok(());
        }
        let tip = self.mirror.fetch_branch(&source, &wanted, None).await?;
        self.mirror.pin(&format!("runs/{}/old-tip", self.run.id), &tip).await?;
        if choice == Some(BranchChoice::Reuse) {
            self.target.base_commit.clone_from(&tip);
        }
        (self.target.branch, self.target.branch_tip) = (wanted, Some(tip));
        Ok(())
    }
}
