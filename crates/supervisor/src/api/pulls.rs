//! The user's pull requests, and their wishes for a round.

use std::sync::Arc;

use darn_model::{
    Code, Error, Result,
    fact::{FollowWish, Wish},
    follow::LessonFate,
    item::HistoryEdit,
    repo::Project,
    run::Run,
};
use darn_protocol::{
    pulls::{CommitView, PullCall, PullView},
    runs::RunView,
};
use darn_workflow::follow;
use serde_json::Value;

use super::{json, preferences, runs};
use crate::{accounts, app::App, projects, pulls::Reader};

pub async fn serve(app: &Arc<App>, call: PullCall) -> Result<Value> {
    let masked = |text: String| app.masker.mask(&text).into_owned();
    let (run, wish) = match call {
        PullCall::ListPulls(params) => return json(list(app, &params.repo).await?),
        PullCall::ListCommits(params) => return json(commits(app, &app.store.find_run(&params.run).await?).await?),
        PullCall::SettleLesson(params) => {
            return json(lesson(app, &params.run, params.lesson, params.fate, params.text.map(masked)).await?);
        }
        PullCall::EditItem(params) => {
            let (id, include, resolve) = (params.item, params.include, params.resolve);
            (params.run, FollowWish::Item { id, include, reply: params.reply.map(masked), resolve })
        }
        PullCall::TakeItem(params) => {
            (params.run, FollowWish::Take { id: params.item, take: params.take.unwrap_or(true) })
        }
        PullCall::DiscardRound(params) => (params.run, FollowWish::DiscardRound),
        PullCall::MarkReady(params) => (params.run, FollowWish::MarkReady),
        PullCall::UpdateBranch(params) => (params.run, FollowWish::Update),
        PullCall::EditHistory(params) => {
            check_history(app, &app.store.find_run(&params.run).await?, &params.edit).await?;
            (params.run, FollowWish::History(params.edit))
        }
    };
    json(runs::wish(app, &run, Wish::Follow(wish)).await?)
}

/// The runs that follow a pull request of the project, or are about to.
pub async fn followers(app: &App, project: &Project) -> Result<Vec<Run>> {
    let follows = |run: &Run| {
        let starting = run.request.pull.is_some() && run.state.is_busy();
        let renamed = run.github().is_some_and(|github| github.info.repo.id() == project.id());
        (follow::is_followed(run) || starting) && (renamed || run.request.project.id() == project.id())
    };
    app.store.runs_where(&darn_model::run::RunState::OPEN, follows).await
}

pub fn number(run: &Run) -> Option<u64> {
    run.pull.as_ref().map(|pull| pull.number).or(run.request.pull)
}

async fn list(app: &App, repo: &str) -> Result<Vec<PullView>> {
    let project = projects::resolve(app, repo).await?;
    let (repo, runs) = (projects::on_github(&project)?, followers(app, &project).await?);
    let pulls = accounts::session(app, &repo.host).await?.github.my_open_pulls(repo).await?;
    let view = |detail: darn_github::PullDetail| PullView {
        run: runs.iter().find(|run| number(run) == Some(detail.pull.number)).map(|run| run.id.to_string()),
        number: detail.pull.number,
        title: detail.title,
        url: detail.pull.url,
        draft: detail.pull.draft,
        branch: detail.head_branch,
        base: detail.base_branch,
        closes: detail.closes,
    };
    Ok(pulls.into_iter().map(view).collect())
}

async fn commits(app: &App, run: &Run) -> Result<Vec<CommitView>> {
    let (reader, project) = (Reader::of(app, run).await?, &run.request.project);
    let (head, tip, _) = reader.fetch(&reader.read(None).await?.seen).await?;
    let user = app.git().identity(project.path.as_deref()).await?;
    let commits = app.mirror(project).await?.own_commits(&tip, &head, &user.email).await?.into_iter();
    Ok(commits
        .map(|old| CommitView { id: old.id, message: old.message, author: old.author.name, own: old.own })
        .collect())
}

/// An edit that would do nothing is refused before a round starts.
async fn check_history(app: &App, run: &Run, edit: &HistoryEdit) -> Result<()> {
    let all = commits(app, run).await?;
    let own = || all.iter().filter(|commit| commit.own);
    let refusal = match edit {
        HistoryEdit::Reword { commit: Some(id), .. }
            if id.len() < 4 || own().filter(|own| own.id.starts_with(id)).count() != 1 =>
        {
            format!(
                "`{}` does not name one commit of yours in the pull request.",
                id.chars().take(40).collect::<String>()
            )
        }
        HistoryEdit::Rebase => return Ok(()),
        _ if own().next().is_none() => "None of the pull request's commits is yours.".to_owned(),
        HistoryEdit::Squash { message: None } if !all.windows(2).any(|pair| pair.iter().all(|commit| commit.own)) => {
            "No two commits of yours follow each other, so there is nothing to squash.".to_owned()
        }
        HistoryEdit::DropTrailer { key } => {
            let start = format!("\n{}:", key.trim().trim_end_matches(':').to_lowercase());
            if own().any(|commit| commit.message.to_lowercase().contains(&start)) {
                return Ok(());
            }
            "No commit of yours has that trailer.".to_owned()
        }
        _ => return Ok(()),
    };
    Err(Error::new(Code::NoCommit, refusal, format!("See the commits with `darn history {}`.", run.id)))
}

async fn lesson(app: &Arc<App>, run: &str, id: u32, fate: LessonFate, text: Option<String>) -> Result<RunView> {
    let view = runs::wish(app, run, Wish::Follow(FollowWish::Lesson { id, fate, text })).await?;
    let run = app.store.find_run(&view.id).await?;
    if let Some(lesson) = run.follow.lessons.iter().find(|lesson| lesson.id == id && fate == LessonFate::Private) {
        preferences::change_notes(app, &run.request.project, |notes| follow::with_lesson(notes, &lesson.text)).await?;
    }
    Ok(view)
}
