//! An issue, with all that it refers to, and the base that its fix starts from.

use std::sync::{
    Arc,
    atomic::{AtomicU8, Ordering},
};

use darn_forge::{MOST_ISSUES_AT_ONCE, Tracker};
use darn_model::{
    BranchChoice, Code, CommitId, Error, ForgeTarget, IoContext, IssueContext, IssueId, LogItem, Project, PullRequest,
    RepoInfo, RepoRef, Result, RunId, RunState, Target, Warning, WarningKind,
};

use super::Check;
use crate::base::{
    Base,
    accounts::{self, Session},
    transcript,
};

const MOST_EARLIER_FIXES: usize = 3;
const MOST_ATTACHMENTS: usize = 10;
const LARGEST_ATTACHMENT: usize = 10 << 20;

/// The runs that are at work on this issue.
pub async fn other_runs(cx: &Base, project: &Project, issue: &IssueId) -> Result<Vec<RunId>> {
    let rivals = cx.store.runs_where(&RunState::OPEN, |run| darn_workflow::is_rival(run, project, issue, None)).await?;
    Ok(rivals.into_iter().map(|run| run.id).collect())
}

impl Check<'_> {
    pub(super) async fn repo(&self, session: &Session, repo: &RepoRef) -> Result<RepoInfo> {
        self.facts.repo.get_or_try_init(|| session.forge.repo(repo)).await.cloned()
    }

    /// Who is signed in. An app's token has no user, yet it can push.
    pub(super) async fn login(&self, session: &Session) -> Result<Option<String>> {
        let find = || async {
            match session.forge.login().await {
                Err(error) if matches!(error.code, Code::RateLimited | Code::Network | Code::Github) => Err(error),
                login => Ok(login.ok()),
            }
        };
        match self.facts.login.get_or_try_init(find).await {
            Err(error) if error.is(Code::RateLimited) => Err(error),
            login => Ok(login.ok().cloned().flatten()),
        }
    }

    /// A batch asks about a group of issues at a time. What that leaves open is asked for by itself.
    async fn open_pulls(&self, session: &Session, repo: &RepoRef, id: &IssueId) -> Result<Vec<PullRequest>> {
        let mut groups = self.facts.issues.chunks(MOST_ISSUES_AT_ONCE).enumerate();
        if let Some((number, group)) = groups.find(|(_, group)| group.contains(id)) {
            let ask =
                async { Ok(Arc::new(session.forge.open_pulls_for_issues(repo, group).await.unwrap_or_default())) };
            if let Some(pulls) = self.facts.open_pulls.get(number, ask).await?.get(id) {
                return Ok(pulls.clone());
            }
        }
        session.forge.open_pulls_for_issue(repo, id).await
    }

    /// The runs that are at work on this issue, and started before this one.
    async fn rivals(&self, issue: &IssueId) -> Result<Vec<RunId>> {
        let (store, project) = (&self.cx.store, self.run.project());
        let list = || async {
            let open = store.runs_where(&RunState::OPEN, |run| run.project().id() == project.id()).await?;
            Ok::<_, Error>(open.into_iter().filter_map(|run| Some((run.issue_id()?.clone(), run.id))).collect())
        };
        let mut rivals = Vec::new();
        for (its_issue, id) in self.facts.open_runs.get_or_try_init(list).await? {
            // It may have stopped since the list was made.
            if its_issue == issue && darn_workflow::is_rival(&store.find_run(id).await?, project, issue, Some(self.run))
            {
                rivals.push(id.clone());
            }
        }
        Ok(rivals)
    }

    pub(super) async fn issue(&mut self, repo: &RepoRef, id: &IssueId) -> Result<Target> {
        let session = accounts::session(self.cx, &repo.host).await?;
        let info = self.repo(&session, repo).await?;
        let issue = session.tracker.issue(&info.repo, id).await?;
        let about_issue = async {
            let comments =
                if issue.comment_count == 0 { Vec::new() } else { session.tracker.comments(&info.repo, id).await? };
            Ok((comments, self.open_pulls(&session, &info.repo, id).await?))
        };
        let ((comments, open_pulls), login, base) =
            tokio::try_join!(about_issue, self.login(&session), self.fetch(&session, &info, &info.default_branch))?;
        if session.token.is_none() {
            let Error { message, hint, .. } = accounts::not_signed_in(&repo.host);
            self.warnings
                .push(Warning::new(WarningKind::NotSignedIn, format!("{message} Publishing needs it. {hint}")));
        }
        let texts: Vec<_> = [&*issue.body].into_iter().chain(comments.iter().map(|comment| &*comment.body)).collect();
        let linked = session.tracker.linked_issues(&info.repo, &texts, id).await?;
        self.download(&*session.tracker, &info.repo, &texts).await?;
        let mut earlier_fixes = self.mirror.commits_mentioning(&base, id).await?;
        earlier_fixes.truncate(MOST_EARLIER_FIXES);

        let mut target = Target::new(self.snapshot(base).await?, info.default_branch.clone());
        target.other_runs = self.rivals(id).await?;
        target.issue = Some(self.masked(IssueContext { issue, comments, linked, open_pulls, earlier_fixes }));
        target.forge = Some(ForgeTarget { info, login });
        if self.run.choices.branch == Some(BranchChoice::UpdatePull) {
            self.own_pull(&session, &mut target).await?;
        }
        Ok(target)
    }

    pub(super) fn masked(&self, mut context: IssueContext) -> IssueContext {
        let issues = [&mut context.issue].into_iter().chain(context.linked.iter_mut().map(|(_, issue)| issue));
        let comments = context.comments.iter_mut().map(|comment| &mut comment.body);
        issues
            .flat_map(|issue| [&mut issue.title, &mut issue.body])
            .chain(comments)
            .for_each(|text| self.cx.mask(text));
        context
    }

    pub(super) async fn fetch(&self, session: &Session, info: &RepoInfo, branch: &str) -> Result<CommitId> {
        self.facts.tips.get(branch.to_owned(), self.fetch_now(session, info, branch)).await
    }

    /// With no clone to take objects from, the first fetch is the whole repository, so the user is told of it.
    async fn fetch_now(&self, session: &Session, info: &RepoInfo, branch: &str) -> Result<CommitId> {
        let cloning = self.clone.is_none() && self.mirror.pinned("cloned").await?.is_none();
        let say = |text: String| transcript::say(self.cx, self.run, cloning.then(|| LogItem::note(text)));
        say(format!(
            "You have no clone of {}, so Darn clones it into `{}`.",
            info.repo.full_name(),
            self.mirror.path().display()
        ));
        let told = AtomicU8::new(0);
        let progress = |percent: u8| {
            if told.fetch_max(percent / 25, Ordering::Relaxed) < percent / 25 {
                say(format!("Cloning: {percent}%."));
            }
        };
        let source = session.source(&info.clone_url);
        let commit = self.mirror.fetch_branch_with_progress(&source, branch, self.clone.as_ref(), &progress).await?;
        if cloning {
            self.mirror.pin("cloned", &commit).await?;
        }
        Ok(commit)
    }

    async fn download(&mut self, tracker: &dyn Tracker, repo: &RepoRef, texts: &[&str]) -> Result<()> {
        let folder = self.cx.layout.attachments(&self.run.id);
        for (index, url) in (1..).zip(tracker.attachment_urls(texts).iter().take(MOST_ATTACHMENTS)) {
            match tracker.download_attachment(repo, url, LARGEST_ATTACHMENT).await {
                Ok(file) => {
                    let path = folder.join(format!("{index}-{}", file.name));
                    tokio::fs::create_dir_all(&folder).await.or_io("write", &path)?;
                    tokio::fs::write(&path, file.bytes).await.or_io("write", &path)?;
                }
                Err(error) if error.is(Code::RateLimited) => return Err(error),
                Err(error) => {
                    let text = format!("The agent does not get attachment {index}. {}", self.cx.masked(error).message);
                    self.warnings.push(Warning::new(WarningKind::Attachment, text));
                }
            }
        }
        Ok(())
    }

    /// Starts from the head of the user's open pull request, wherever its branch is.
    async fn own_pull(&self, session: &Session, target: &mut Target) -> Result<()> {
        let gone = || {
            Error::new(Code::NoPull, "Your pull request is no longer open, or its branch is gone.", "Start a new run.")
        };
        let number = target.own_open_pull().ok_or_else(gone)?.number;
        let info = &mut target.forge.as_mut().ok_or_else(gone)?.info;
        let detail = session.forge.pull_detail(&info.repo, number).await?;
        let head = detail.head_repo.ok_or_else(gone)?;
        let tip = self.mirror.fetch_branch(&session.source(&head.clone_url), &detail.head_branch, None).await?;
        info.can_push = Some(head.repo.id() == info.repo.id());
        target.base = self.snapshot(tip.clone()).await?;
        target.base_name = detail.base_branch;
        target.branch = detail.head_branch;
        target.branch_tip = Some(tip);
        target.pull_text = Some((detail.title, detail.body));
        Ok(())
    }
}
