//! An issue on GitHub, with all that it refers to, and the base that its fix starts from.

use std::sync::atomic::{AtomicU8, Ordering};

use darn_github::GitHub;
use darn_model::{
    Code, Error, Result, RunId,
    error::IoContext,
    log::LogItem,
    proof::Warning,
    repo::{Project, RepoInfo, RepoRef},
    run::{GitHubTarget, Run, RunState},
    target::BranchChoice,
};

use super::Check;
use crate::base::{
    Base,
    accounts::{self, Session},
    transcript,
};

const MOST_ATTACHMENTS: usize = 10;
const LARGEST_ATTACHMENT: usize = 10 << 20;

/// The unfinished runs on this issue, other than `own`.
pub async fn other_runs(cx: &Base, project: &Project, issue: u64, own: Option<&RunId>) -> Result<Vec<String>> {
    let is_rival = |run: &Run| run.issue() == Some(issue) && run.request.project.id() == project.id();
    let mut others = cx.store.runs_where(&[RunState::Queued, RunState::Working, RunState::NeedsYou], is_rival).await?;
    // Of two that start together, the first goes on.
    let started = others.iter().find(|run| Some(&run.id) == own).map(|run| (run.created_at, run.id.clone()));
    others.retain(|run| started.as_ref().is_none_or(|(at, id)| (run.created_at, &run.id) < (*at, id)));
    Ok(others.into_iter().map(|run| run.id.to_string()).collect())
}

impl Check<'_> {
    pub(super) async fn issue(&mut self, repo: &RepoRef, number: u64) -> Result<()> {
        let session = accounts::session(self.cx, &repo.host).await?;
        let github = &session.github;
        let info = github.repo(repo).await?;
        let mut issue = github.issue(&info.repo, number).await?;
        // An app's token has no user, yet it can push.
        let login = async { Ok(if session.token.is_some() { github.login().await.ok() } else { None }) };
        let (mut comments, open_pulls, login, base) = tokio::try_join!(
            github.comments(&info.repo, number),
            github.open_pulls_for_issue(&info.repo, number),
            login,
            self.fetch(&session, &info, &info.default_branch),
        )?;
        if session.token.is_none() {
            let error = accounts::not_signed_in(&repo.host);
            self.warnings.push(Warning::new(
                error.code.into(),
                format!("{} Publishing needs it. {}", error.message, error.hint),
            ));
        }

        let texts: Vec<&str> =
            [&*issue.body].into_iter().chain(comments.iter().map(|comment| &*comment.body)).collect();
        let linked = github.linked_issues(&info.repo, &texts, number).await;
        let mut linked: Vec<_> =
            linked.into_iter().map(|(repo, issue)| (format!("{}#{}", repo.full_name(), issue.number), issue)).collect();
        self.download(github, &info.repo, &texts).await?;
        let issues = [&mut issue].into_iter().chain(linked.iter_mut().map(|(_, issue)| issue));
        let texts = issues.flat_map(|issue| [&mut issue.title, &mut issue.body]);
        texts.chain(comments.iter_mut().map(|comment| &mut comment.body)).for_each(|text| self.cx.mask(text));

        let earlier = self.mirror.commits_mentioning(&base, number).await?;
        let earlier_fixes = earlier.into_iter().take(3).map(|commit| (commit.id, commit.subject)).collect();
        (self.target.base_commit, self.target.base_name) = (base, info.default_branch.clone());
        self.target.other_runs = other_runs(self.cx, &self.run.request.project, number, Some(&self.run.id)).await?;
        let mut found = GitHubTarget { info, issue, comments, linked, open_pulls, earlier_fixes, login };
        if self.run.choices.branch == Some(BranchChoice::UpdatePull) {
            self.own_pull(&session, &mut found).await?;
        }
        self.target.github = Some(found);
        Ok(())
    }

    /// With no clone to take objects from, the first fetch is the whole repository, so the user is told of it.
    pub(super) async fn fetch(&self, session: &Session, info: &RepoInfo, branch: &str) -> Result<String> {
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

    async fn download(&mut self, github: &GitHub, repo: &RepoRef, texts: &[&str]) -> Result<()> {
        let folder = self.cx.layout.attachments(&self.run.id);
        for (index, url) in (1..).zip(github.attachment_urls(texts).iter().take(MOST_ATTACHMENTS)) {
            match github.download_attachment_in(repo, url, LARGEST_ATTACHMENT).await {
                Ok(file) => {
                    let path = folder.join(format!("{index}-{}", file.name));
                    tokio::fs::create_dir_all(&folder).await.or_io("write", &path)?;
                    tokio::fs::write(&path, file.bytes).await.or_io("write", &path)?;
                }
                Err(error) => {
                    let text = format!("The agent does not get attachment {index}. {}", self.cx.masked(error).message);
                    self.warnings.push(Warning::new("attachment", text));
                }
            }
        }
        Ok(())
    }

    /// Starts from the head of the user's open pull request, wherever its branch is.
    async fn own_pull(&mut self, session: &Session, github: &mut GitHubTarget) -> Result<()> {
        let gone = || {
            Error::new(Code::NoPull, "Your pull request is no longer open, or its branch is gone.", "Start a new run.")
        };
        let detail = session.github.pull_detail(&github.info.repo, github.own_pull().ok_or_else(gone)?.number).await?;
        let head = detail.head_repo.ok_or_else(gone)?;
        let tip = self.mirror.fetch_branch(&session.source(&head.clone_url), &detail.head_branch, None).await?;
        github.info.can_push = Some(head.repo.id() == github.info.repo.id());
        self.target.base_commit.clone_from(&tip);
        self.target.pull_text = Some((detail.title, detail.body));
        (self.target.base_name, self.target.branch, self.target.branch_tip) =
            (detail.base_branch, detail.head_branch, Some(tip));
        Ok(())
    }
}
