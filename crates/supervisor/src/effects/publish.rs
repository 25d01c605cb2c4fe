//! Does what an approval lists, and nothing else. Each action first looks whether it has been done.

use darn_git::Checkout;
use darn_model::{
    Error, Result,
    fact::{Product, Published},
    proposal::{Action, Approved},
    repo::RepoRef,
    run::Run,
};

use super::worktree;
use crate::{
    accounts::{self, Session},
    app::App,
};

pub async fn publish(app: &App, run: &Run, approved: &Approved) -> Result<Product> {
    worktree::refuse_if_switched(app, run).await?;
    let (mirror, clone) = (app.mirror(&run.request.project).await?, run.request.project.path.as_deref());
    let pin = |commit: &darn_model::proposal::CommitSpec| {
        // The same commit keeps its id from one proposal to the next, so a push that got through is recognised.
        format!("runs/{}/published/{}", run.id, crate::layout::key(&[&commit.tree, &commit.parent, &commit.message]))
    };
    let (mut done, mut fork_url) = (Published::default(), None);
    for action in approved.actions() {
        match action {
            Action::Fork { repo } => fork_url = Some(signed_in(app, repo).await?.github.fork(repo).await?.clone_url),
            Action::KeepTip { repo, url, branch, commit } => {
                let source = signed_in(app, repo).await?.source(fork_url.as_ref().unwrap_or(url));
                mirror.push_new_branch(&source, branch, commit).await?;
            }
            Action::Push { repo, url, branch, commit, replaces } => {
                let source = signed_in(app, repo).await?.source(fork_url.as_ref().unwrap_or(url));
                let made = done.commit.insert(mirror.commit(&pin(commit), commit, clone).await?);
                match replaces {
                    Some(tip) => mirror.push_branch(&source, branch, made, tip).await?,
                    None => mirror.push_new_branch(&source, branch, made).await?,
                }
            }
            Action::OpenPull(pull) => done.pull = Some(signed_in(app, &pull.repo).await?.github.open_pull(pull).await?),
            Action::EditPull { number, pull } => {
                let github = signed_in(app, &pull.repo).await?.github;
                done.pull = Some(github.edit_pull(&pull.repo, *number, &pull.title, &pull.body).await?);
            }
            Action::Comment { repo, number, marker, body } => {
                let number = number.or(done.pull.as_ref().map(|pull| pull.number));
                let number = number.ok_or_else(|| Error::internal("A comment has no place."))?;
                done.comment = Some(signed_in(app, repo).await?.github.put_comment(repo, number, marker, body).await?);
            }
            Action::OpenIssue { repo, marker, title, body } => {
                done.issue =
                    Some(signed_in(app, repo).await?.github.open_issue(repo, marker, title, body).await?.number);
            }
            Action::CloseIssue { repo, number } => {
                signed_in(app, repo).await?.github.close_issue(repo, *number).await?
            }
            Action::LocalBranch { clone: path, branch, commit } => {
                let made = done.commit.insert(mirror.commit(&pin(commit), commit, clone).await?);
                Checkout::find(&app.git(), path).await?.create_branch(&mirror, branch, made).await?;
            }
        }
    }
    Ok(Product::Published(done))
}

async fn signed_in(app: &App, repo: &RepoRef) -> Result<Session> {
    let session = accounts::session(app, &repo.host).await?;
    if session.token.is_some() { Ok(session) } else { Err(accounts::not_signed_in(&repo.host)) }
}
