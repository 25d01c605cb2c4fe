//! Reads a pull request for the workflow.

use darn_forge::Depth;
use darn_model::{
    Code, CommitId, Error, Etags, FeedbackKind, Project, PullId, PullReading, PullRequest, PullState, PullStatus,
    RepoInfo, Result, Run,
};

use super::{
    Base,
    accounts::{self, Session},
    now,
};

/// One pull request, and the way to it.
pub struct Reader<'a> {
    pub cx: &'a Base,
    pub session: Session,
    pub project: &'a Project,
    pub info: &'a RepoInfo,
    pub number: PullId,
    /// The last reading.
    pub known: Option<(&'a PullRequest, &'a PullStatus)>,
}

impl<'a> Reader<'a> {
    pub async fn of(cx: &'a Base, run: &'a Run) -> Result<Self> {
        let (forge, pull) = run.forge().zip(run.pull()).ok_or_else(|| {
            Error::new(Code::NoPull, format!("Run {} has no pull request.", run.id), "Approve its proposal first.")
        })?;
        let session = accounts::session(cx, &forge.info.repo.host).await?;
        let known = run.follow.seen.as_ref().map(|seen| (pull, seen));
        Ok(Self { cx, session, project: run.project(), info: &forge.info, number: pull.number, known })
    }

    /// Everything. `etags` are newer than the last reading's, if a probe has just found them.
    pub async fn read(&self, etags: Option<Etags>) -> Result<PullReading> {
        let (forge, at) = (&self.session.forge, now());
        let detail = forge.pull_detail(&self.info.repo, self.number).await?;
        let last = self.known.map(|(_, seen)| seen);
        let mut seen = PullStatus {
            title: detail.title,
            head_repo: detail.head_repo,
            head_branch: detail.head_branch,
            base_branch: detail.base_branch,
            base_tip: detail.base_commit,
            conflicts: Vec::new(),
            checks: Vec::new(),
            checks_hidden: last.is_some_and(|last| last.checks_hidden),
            etags: etags.or(last.map(|last| last.etags.clone())).unwrap_or_default(),
        };
        // Taken first, so that whatever happens during the reading is news to the next probe.
        seen.etags = forge.probe_pull(&detail.repo, &detail.pull, &seen, Depth::Thorough).await?;

        let mut activity = forge.pull_activity(&detail.repo, self.number).await?;
        let detail = activity.detail;
        let open = detail.pull.state == PullState::Open;
        let has_threads = activity.feedback.iter().any(|comment| comment.kind == FeedbackKind::Line);
        let resolved = match &self.session.token {
            Some(_) if has_threads && open => forge.resolved_comments(&detail.repo, self.number).await?,
            _ => Vec::new(),
        };
        if open && detail.behind {
            seen.conflicts = self.conflicts(&detail.base_branch, &detail.base_commit, &detail.pull.head_commit).await?;
        }
        (seen.title, seen.base_branch, seen.base_tip) = (detail.title, detail.base_branch, detail.base_commit);
        (seen.checks, seen.checks_hidden) = (activity.checks, activity.checks_hidden);
        let mut body = detail.body;
        let texts = activity.feedback.iter_mut().map(|comment| &mut comment.body);
        let texts = texts.chain(seen.checks.iter_mut().map(|check| &mut check.summary));
        texts.chain([&mut body, &mut seen.title]).for_each(|text| self.cx.mask(text));
        Ok(PullReading {
            at,
            pull: detail.pull,
            repo: detail.repo,
            body,
            seen,
            feedback: activity.feedback,
            resolved,
            requested_reviewers: detail.requested_reviewers,
        })
    }

    /// Darn merges for itself: GitHub is slow to say, names no files, and counts each asking.
    pub async fn conflicts(&self, branch: &str, tip: &CommitId, head: &CommitId) -> Result<Vec<String>> {
        if let Some((_, seen)) = self.known.filter(|(pull, seen)| pull.head_commit == *head && seen.base_tip == *tip) {
            return Ok(seen.conflicts.clone());
        }
        let (mirror, source) = (self.cx.mirror(self.project).await?, self.session.source(&self.info.clone_url));
        let tip = if mirror.has_commit(tip).await? {
            tip.to_owned()
        } else {
            mirror.fetch_branch(&source, branch, None).await?
        };
        let head = if mirror.has_commit(head).await? { head.to_owned() } else { self.fetch_pull().await? };
        match mirror.merge_base(&tip, &head).await? {
            Some(base) if base != tip => Ok(mirror.merge_trees(&base, &head, &tip).await?.conflicts),
            _ => Ok(Vec::new()),
        }
    }

    async fn fetch_pull(&self) -> Result<CommitId> {
        let source = self.session.source(&self.info.clone_url);
        self.cx.mirror(self.project).await?.fetch_ref(&source, &self.session.forge.pull_head_ref(self.number)).await
    }

    /// Fetches the branches themselves, which the API can lag behind. Returns the head, the base's tip, and their
    /// merge base.
    pub async fn fetch(&self, seen: &PullStatus) -> Result<(CommitId, CommitId, CommitId)> {
        let mirror = self.cx.mirror(self.project).await?;
        let tip = mirror.fetch_branch(&self.session.source(&self.info.clone_url), &seen.base_branch, None).await?;
        let head = match &seen.head_repo {
            Some(own) => mirror.fetch_branch(&self.session.source(&own.clone_url), &seen.head_branch, None).await?,
            None => self.fetch_pull().await?,
        };
        let base = mirror.merge_base(&tip, &head).await?.ok_or_else(|| {
            let message = format!("Pull request #{} shares no history with its base.", self.number);
            Error::new(Code::NoMergeBase, message, "Rebase its branch with git, then retry.")
        })?;
        Ok((head, tip, base))
    }
}
