//! The user's pull requests, and their commands for a round.

use darn_model::{Code, Command, Error, HistoryEdit, ItemEdit, LessonFate, Project, Result, Run, RunId};
use darn_protocol::{
    CommitView, PullView, RunRef, RunView,
    methods::{EditHistory, EditItem, SettleLesson, TakeItem},
};
use darn_workflow::follow;

use super::{Api, preferences, runs};
use crate::base::{Base, Reader, accounts, projects};

pub async fn edit_item(cx: &Api, params: EditItem) -> Result<RunView> {
    let EditItem { run, item: id, include, reply, resolve } = params;
    let reply = reply.map(|text| cx.mask_text(&text));
    runs::command(cx, &run.id, Command::EditItem(ItemEdit { id, include, reply, resolve })).await
}

pub async fn take_item(cx: &Api, TakeItem { run, item, take }: TakeItem) -> Result<RunView> {
    runs::command(cx, &run.id, Command::TakeItem { id: item, take: take.unwrap_or(true) }).await
}

pub async fn edit_history(cx: &Api, EditHistory { run, edit }: EditHistory) -> Result<RunView> {
    let id = cx.store.find_run(&run.id).await?.id;
    check_history(cx, &id, &edit).await?;
    runs::command(cx, &id, Command::EditHistory(edit)).await
}

/// The runs that follow a pull request of the project, or are about to.
pub async fn followers(cx: &Base, project: &Project) -> Result<Vec<Run>> {
    let follows = |run: &Run| {
        let starting = run.request.spec.followed_pull().is_some() && run.state().is_busy();
        let renamed = run.forge().is_some_and(|forge| forge.info.repo.id() == project.id());
        (follow::is_followed(run) || starting) && (renamed || run.project().id() == project.id())
    };
    cx.store.runs_where(&darn_model::RunState::OPEN, follows).await
}

pub async fn list(cx: &Base, repo: &str) -> Result<Vec<PullView>> {
    let project = projects::resolve(cx, repo).await?;
    let (repo, runs) = (projects::on_forge(&project)?, followers(cx, &project).await?);
    let pulls = accounts::session(cx, &repo.host).await?.forge.my_open_pulls(repo).await?;
    let view = |detail: darn_forge::PullDetail| PullView {
        run: runs.iter().find(|run| follow::pull_of(run) == Some(detail.pull.number)).map(|run| RunRef::from(&run.id)),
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

pub async fn commits(cx: &Base, id: &RunId) -> Result<Vec<CommitView>> {
    let run = &cx.store.find_run(id).await?;
    let (reader, project) = (Reader::of(cx, run).await?, run.project());
    let (head, tip, _) = reader.fetch(&reader.read(None).await?.seen).await?;
    let user = cx.git().identity(project.path.as_deref()).await?;
    let commits = cx.mirror(project).await?.own_commits(&tip, &head, &user.email).await?.into_iter();
    Ok(commits
        .map(|old| CommitView { id: old.id, message: old.message, author: old.author.name, own: old.own })
        .collect())
}

/// An edit that would do nothing is refused before a round starts.
async fn check_history(cx: &Base, run: &RunId, edit: &HistoryEdit) -> Result<()> {
    let all = commits(cx, run).await?;
    let own = || all.iter().filter(|commit| commit.own);
    let refusal = match edit {
        HistoryEdit::Reword { commit: Some(id), .. }
            if id.len() < 4 || own().filter(|own| own.id.starts_with(id)).count() != 1 =>
        {
            format!("`{id:.40}` does not name one commit of yours in the pull request.")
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
    Err(Error::new(Code::NoCommit, refusal, format!("See the commits with `darn history {run}`.")))
}

pub async fn lesson(cx: &Api, SettleLesson { run, lesson: id, fate, text }: SettleLesson) -> Result<RunView> {
    let text = text.map(|text| cx.mask_text(&text));
    let view = runs::command(cx, &run.id, Command::Lesson { id, fate, text }).await?;
    let run = cx.store.find_run(&view.id.id).await?;
    if let Some(lesson) = run.follow.lessons.iter().find(|lesson| lesson.id == id && fate == LessonFate::Private) {
        preferences::change_notes(cx, run.project(), |notes| follow::with_lesson(notes, &lesson.text)).await?;
    }
    Ok(view)
}
