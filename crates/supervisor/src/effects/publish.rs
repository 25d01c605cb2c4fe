//! Does what an approval lists, and nothing else. Each action first looks whether it has been done.

use darn_git::{Checkout, Mirror, Source};
use darn_model::{
    Action, Approved, Code, CommitId, CommitSpec, EffectOutput, Error, Event, Proposal, Published, PullRequest,
    PullState, RepoRef, Result, Run, RunState,
};

use super::{Effects, outgoing, worktree};
use crate::{
    base::{Base, accounts::signed_in, fault, key, projects, transcript},
    workspace::present_files,
};

pub async fn publish(cx: &Effects, run: &Run, approved: &Approved) -> Result<EffectOutput> {
    worktree::refuse_if_switched(cx, run).await?;
    let mut done = Published::default();
    done.error = carry_out(cx, run, approved, &mut done).await.err().map(|error| cx.masked(error));
    if let Some(pull) = &done.pull {
        take_over(cx, run, pull).await?;
    }
    if run.round().is_some() && done.error.is_none() {
        done.left = present_files(cx, run).await?.map(|files| files.tree);
    }
    Ok(EffectOutput::Published(done))
}

/// A pull request has one run.
pub async fn take_over(cx: &Effects, run: &Run, pull: &PullRequest) -> Result<()> {
    let same = |other: &Run| other.id != run.id && other.pull().is_some_and(|theirs| theirs.url == pull.url);
    for earlier in cx.store.runs_where(&[RunState::InReview], same).await? {
        cx.engine.apply(&earlier.id, Event::TakenOver(run.id.clone())).await?;
    }
    Ok(())
}

async fn carry_out(cx: &Base, run: &Run, approved: &Approved, done: &mut Published) -> Result<()> {
    let (mirror, clone) = (cx.mirror(run.project()).await?, run.project().path.as_deref());
    // The same commit keeps its id from one proposal to the next, so a push that got through is recognised.
    let pin =
        |spec: &CommitSpec| format!("runs/{}/published/{}", run.id, key(&[&spec.tree, &spec.parent, &spec.message]));
    if let Some(clone) = clone.filter(|clone| !clone.exists())
        && approved.actions().iter().any(makes_a_commit)
    {
        let message = format!("Your clone at {} is gone. Its git settings say who commits, and how.", clone.display());
        let hint = "Move it back, or clone the repository there again. Then retry.";
        return Err(Error::new(Code::CloneGone, message, hint));
    }
    if let Some(tip) = (Proposal { actions: approved.actions().to_vec() }).tip() {
        outgoing::confirm(cx, run, &mirror, &tip.tree).await?;
    }
    let mut fork_url = None;
    for (number, action) in approved.actions().iter().enumerate() {
        fault::point(cx, run, || format!("before action {number}"));
        match action {
            Action::Fork { repo } => fork_url = Some(signed_in(cx, repo).await?.forge.fork(repo).await?.clone_url),
            Action::KeepTip { repo, url, branch, commit } => {
                let source = signed_in(cx, repo).await?.source(fork_url.as_ref().unwrap_or(url));
                if !outgoing::is_published(run, &mirror, &[&source], commit).await? {
                    return Err(removed(Code::BranchMoved, commit));
                }
                mirror.push_new_branch(&source, branch, commit).await?;
            }
            Action::Push { repo, url, branch, commit, replaces } => {
                let session = signed_in(cx, repo).await?;
                let (upstream, source) = (session.source(url), session.source(fork_url.as_ref().unwrap_or(url)));
                // A push on top of a branch goes through only if the branch is still there.
                let is_on_top = replaces.as_ref() == Some(&commit.parent);
                if !is_on_top && !outgoing::is_published(run, &mirror, &[&upstream, &source], &commit.parent).await? {
                    return Err(removed(Code::BaseGone, &commit.parent));
                }
                let made = mirror.commit(&pin(commit), commit, clone).await?;
                let own = fork_url.is_none().then_some(repo);
                push_somehow(cx, run, own, &source, branch, &made, replaces.as_ref()).await?;
                done.commit = Some(made);
            }
            Action::PushRound { repo, url, branch, lease, onto, commits } => {
                let (source, mut made) = (signed_in(cx, repo).await?.source(url), onto.clone());
                for commit in commits {
                    let spec = CommitSpec { tree: commit.tree.clone(), parent: made, message: commit.message.clone() };
                    made = mirror.commit_on(&pin(&spec), &spec.parent, commit, clone).await?;
                }
                refuse_if_closed(cx, run, &made).await?;
                refuse_if_base_rewritten(cx, run, &mirror).await?;
                push_somehow(cx, run, Some(repo), &source, branch, &made, Some(lease)).await?;
                done.commit = Some(made);
            }
            Action::Receipt { repo, number, receipt, measured } => {
                let forge = signed_in(cx, repo).await?.forge;
                let pull = forge.pull_detail(repo, *number).await?;
                if let Some(body) = darn_workflow::update_text(&pull.body, measured.as_ref(), receipt) {
                    forge.edit_pull(repo, *number, &pull.title, &body).await?;
                }
            }
            Action::Reply { repo, number, to, marker, body, .. } => {
                let forge = signed_in(cx, repo).await?.forge;
                unless_deleted(cx, run, forge.reply(repo, *number, *to, marker, body).await.map(drop))?;
            }
            Action::Resolve { repo, number, comment } => {
                let forge = signed_in(cx, repo).await?.forge;
                unless_deleted(cx, run, forge.resolve_thread(repo, *number, *comment).await)?;
            }
            Action::Rerun { repo, check } => signed_in(cx, repo).await?.forge.rerun_check(repo, check).await?,
            Action::MarkReady { repo, number } => signed_in(cx, repo).await?.forge.mark_ready(repo, *number).await?,
            Action::OpenPull(pull) => done.pull = Some(signed_in(cx, &pull.repo).await?.forge.open_pull(pull).await?),
            Action::EditPull { number, pull } => {
                let forge = signed_in(cx, &pull.repo).await?.forge;
                let (mut title, mut body) = (pull.title.clone(), pull.body.clone());
                if let Some((seen_title, seen_body)) = run.target.as_ref().and_then(|it| it.pull_text.as_ref()) {
                    let present = forge.pull_detail(&pull.repo, *number).await?;
                    title = if title == *seen_title { present.title } else { title };
                    body = darn_workflow::keep_later_edits(&body, seen_body, &present.body);
                }
                done.pull = Some(forge.edit_pull(&pull.repo, *number, &title, &body).await?);
            }
            Action::IssueComment { repo, issue, marker, body } => {
                done.comment = Some(signed_in(cx, repo).await?.tracker.put_comment(repo, issue, marker, body).await?);
            }
            Action::PullComment { repo, number, marker, body } => {
                let number = number.or(done.pull.as_ref().or(run.pull()).map(|pull| pull.number));
                let number = number.ok_or_else(|| Error::internal("A comment has no place."))?;
                done.comment =
                    Some(signed_in(cx, repo).await?.forge.put_pull_comment(repo, number, marker, body).await?);
            }
            Action::OpenIssue { repo, marker, title, body } => {
                done.issue = Some(signed_in(cx, repo).await?.tracker.open_issue(repo, marker, title, body).await?.id);
            }
            Action::CloseIssue { repo, issue } => signed_in(cx, repo).await?.tracker.close_issue(repo, issue).await?,
            Action::LocalBranch { clone: path, branch, commit } => {
                let made = mirror.commit(&pin(commit), commit, clone).await?;
                Checkout::find(&cx.git(), path).await?.create_branch(&mirror, branch, &made).await?;
                done.commit = Some(made);
            }
        }
    }
    Ok(())
}

fn makes_a_commit(action: &Action) -> bool {
    matches!(action, Action::Push { .. } | Action::PushRound { .. } | Action::LocalBranch { .. })
}

/// A commit that is pushed to a merged pull request's branch is in no pull request at all.
async fn refuse_if_closed(cx: &Base, run: &Run, commit: &CommitId) -> Result<()> {
    let (Some(pull), Some(forge)) = (&run.publication.pull, run.forge()) else { return Ok(()) };
    let now = signed_in(cx, &forge.info.repo).await?.forge.pull(&forge.info.repo, pull.number).await?;
    if now.state == PullState::Open || now.head_commit == *commit {
        return Ok(());
    }
    Err(Error::new(Code::BranchMoved, "The pull request is no longer open.", "Nothing was pushed."))
}

/// A round that takes in the base branch pushes that branch's history too.
async fn refuse_if_base_rewritten(cx: &Base, run: &Run, mirror: &Mirror) -> Result<()> {
    let base = run.round().filter(|round| round.merge.is_some()).and_then(|round| round.base.as_ref());
    let (Some(base), Some(forge)) = (base, run.forge()) else { return Ok(()) };
    let upstream = signed_in(cx, &forge.info.repo).await?.source(&forge.info.clone_url);
    if outgoing::is_published(run, mirror, &[&upstream], &base.base_tip).await? {
        return Ok(());
    }
    Err(removed(Code::BranchMoved, &base.base_tip))
}

fn removed(code: Code, commit: &CommitId) -> Error {
    let message = format!("The commit `{commit:.7}` has been removed from GitHub, and this push would bring it back.");
    Error::new(code, message, "Nothing was pushed. Darn proposes the change again, on what GitHub has now.")
}

/// A comment that its author has deleted needs no answer.
fn unless_deleted(cx: &Base, run: &Run, result: Result<()>) -> Result<()> {
    match result {
        Err(error) if error.is(Code::NotFound) => {
            transcript::note(cx, run, format!("{} Darn goes on without it.", error.message));
            Ok(())
        }
        other => other,
    }
}

/// A token may lack a right that the user's own key for `repo` has, such as that to change workflows.
async fn push_somehow(
    cx: &Base,
    run: &Run,
    repo: Option<&RepoRef>,
    source: &Source,
    branch: &str,
    commit: &CommitId,
    replaces: Option<&CommitId>,
) -> Result<()> {
    let mut mirror = cx.mirror(run.project()).await?;
    if let Ok(Some(clone)) = projects::checkout(cx, run.project()).await {
        mirror = mirror.with_lfs_server_of(&clone).await?;
    }
    let Err(error) = push(&mirror, source, branch, commit, replaces).await else { return Ok(()) };
    let Some(repo) = repo.filter(|_| error.is(Code::PushDenied) || error.is(Code::GitAuth)) else { return Err(error) };
    let Some((mirror, source)) = over_ssh(cx, run, repo, &mirror).await else { return Err(error) };
    push(&mirror, &source, branch, commit, replaces).await.map_err(|_| error)
}

async fn push(
    mirror: &Mirror,
    source: &Source,
    branch: &str,
    commit: &CommitId,
    replaces: Option<&CommitId>,
) -> Result<()> {
    match replaces {
        Some(tip) => mirror.push_branch(source, branch, commit, tip).await,
        None => mirror.push_new_branch(source, branch, commit).await,
    }
}

/// The way that the user's clone reaches `repo`, if that is SSH.
async fn over_ssh(cx: &Base, run: &Run, repo: &RepoRef, mirror: &Mirror) -> Option<(Mirror, Source)> {
    let clone = projects::checkout(cx, run.project()).await.ok()??;
    let remote =
        clone.remotes().await.ok()?.into_iter().find(|remote| remote.over_ssh && remote.repo.id() == repo.id())?;
    Some((mirror.with_ssh_of(&clone).await.ok()?, Source::new(remote.url)))
}
