//! Following up a pull request.

use darn_model::{HistoryEdit, LessonFate, Result};
use darn_protocol::methods as api;

use super::Context;
use crate::{
    args::{History, InRepo, Item, Lesson, Round},
    input,
    render::{pulls as render, run::with_round},
};

pub async fn list(cx: &Context, place: InRepo) -> Result<()> {
    cx.show(api::ListPulls { repo: place.resolve()? }, |pulls| render::list(pulls, place.repo.as_deref())).await
}

pub async fn round(cx: &Context, command: Round) -> Result<()> {
    let of = |Item { id, item }| api::EditItem { run: id.run, item, ..Default::default() };
    let take = |Item { id, item }, take| api::TakeItem { run: id.run, item, take: Some(take) };
    let edit = match command {
        Round::Show(id) => return cx.show(api::ShowRun { run: id.run }, with_round).await,
        Round::Take(item) => return cx.change(take(item, true)).await,
        Round::Ignore(item) => return cx.change(take(item, false)).await,
        Round::Discard(id) => return cx.change(api::DiscardRound { run: id.run }).await,
        Round::Exclude(item) => api::EditItem { include: Some(false), ..of(item) },
        Round::Include(item) => api::EditItem { include: Some(true), ..of(item) },
        Round::Reply { item, text } => api::EditItem { reply: Some(input::words(text)?), ..of(item) },
        Round::Resolve { item, undo } => api::EditItem { resolve: Some(!undo), ..of(item) },
    };
    cx.show(edit, with_round).await
}

pub async fn history(cx: &Context, args: History) -> Result<()> {
    let (run, message) = (args.id.run, args.message.map(input::words).transpose()?);
    let edit = match (args.reword, args.drop_trailer) {
        (Some(commit), _) => HistoryEdit::Reword { commit, message: message.unwrap_or_default() },
        (_, Some(key)) => HistoryEdit::DropTrailer { key },
        _ if args.squash => HistoryEdit::Squash { message },
        _ if args.rebase => HistoryEdit::Rebase,
        _ => return cx.show(api::ListCommits { run: run.clone() }, |commits| render::commits(commits, &run)).await,
    };
    cx.change(api::EditHistory { run, edit }).await
}

pub async fn lesson(cx: &Context, args: Lesson) -> Result<()> {
    let fate = match (args.keep, args.add) {
        (true, _) => LessonFate::Private,
        (_, true) => LessonFate::Pull,
        _ => LessonFate::Dropped,
    };
    cx.show(api::SettleLesson { run: args.id.run, lesson: args.lesson, fate, text: args.text }, with_round).await
}
