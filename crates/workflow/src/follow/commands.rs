//! What the user may do to a pull request and its rounds.

use darn_model::{
    Action, Change, Code, Effect, Error, FeedbackKind, HistoryEdit, Hold, Item, ItemEdit, LessonFate, Mark, Phase,
    Proposal, Reshape, Result, Run, RunState, Signal, Sort, Stage, Todo,
};

use super::{is_at_rest, is_followed, lessons, propose::undecided, round};
use crate::{
    outcome::Outcome,
    text::{not_empty, one_line, within},
    transition::Transition,
};

const LONGEST_REPLY: usize = 40_000;

pub(crate) fn require_followed(run: &Run) -> Result<()> {
    if !is_followed(run) {
        let message = format!("Run {} follows no open pull request.", run.id);
        return Err(Error::new(Code::NoPull, message, "Start to follow one with `darn fix PR#NUMBER`."));
    }
    Ok(())
}

/// Whether the round has come as far as it can without the user.
fn waits_for_user(run: &Run) -> bool {
    let needs_decision = undecided(run).is_some() && run.turn().is_none();
    run.state() == RunState::NeedsYou && run.round().is_some() && (run.proposal().is_some() || needs_decision)
}

/// Fails unless the pull request is followed and `is_free` holds.
fn require_free(run: &Run, is_free: bool) -> Result<()> {
    require_followed(run)?;
    if !is_free {
        let message = format!("Run {} is {}, in the middle of a round.", run.id, run.state());
        return Err(Error::new(Code::Busy, message, "Wait until the round has its proposal, or discard the round."));
    }
    Ok(())
}

pub(crate) fn may_add_item(run: &Run) -> Result<()> {
    require_free(run, is_at_rest(run) || waits_for_user(run))
}

/// Adds the user's own item to the round that waits for them, or starts a round with it.
pub(crate) fn add_item(next: &mut Transition, item: Item) -> Result<Outcome> {
    may_add_item(&next.run)?;
    if is_at_rest(&next.run) {
        return Ok(round::start(next, Some(item)));
    }
    let needs_latest_base = item.takes_base();
    round::add(next, item);
    next.void_results();
    Ok(if needs_latest_base { next.work(Stage::FollowUp, Effect::Gather) } else { Outcome::Ready })
}

/// The user's words for a pull request, which are among the run's instructions by now.
pub(crate) fn request(next: &mut Transition, text: String) -> Result<Outcome> {
    add_item(next, Item { signal: Signal::Request { text }, todo: Todo::Repair, ..Item::default() })
}

pub(crate) fn edit_history(next: &mut Transition, edit: HistoryEdit) -> Result<Outcome> {
    let message = |text: String| not_empty("commit message", within("commit message", &text, LONGEST_REPLY)?);
    let edit = match edit {
        HistoryEdit::Rebase => edit,
        HistoryEdit::Squash { message: text } => HistoryEdit::Squash { message: text.map(message).transpose()? },
        HistoryEdit::Reword { commit, message: text } => HistoryEdit::Reword { commit, message: message(text)? },
        HistoryEdit::DropTrailer { key } => {
            let key = key.trim().trim_end_matches(':').to_owned();
            if key.is_empty() || !key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
                let hint = "Give it as in `Co-Authored-By`.";
                return Err(Error::new(Code::BadText, "That is not a trailer's key.", hint));
            }
            HistoryEdit::DropTrailer { key }
        }
    };
    add_item(next, Item { signal: Signal::History(edit), ..Item::default() })
}

fn no_item(run: &Run, id: u32) -> Error {
    let hint = format!("See the items with `darn show {}`.", run.id);
    Error::new(Code::NoItem, format!("Run {} has no item {id} in that state.", run.id), hint)
}

pub(crate) fn may_edit(run: &Run) -> Result<()> {
    require_free(run, run.round().is_none() || waits_for_user(run))
}

pub(crate) fn edit(next: &mut Transition, ItemEdit { id, include, reply, resolve }: ItemEdit) -> Result<Outcome> {
    let missing = no_item(&next.run, id);
    let round = next.run.follow.round.as_mut().ok_or(missing.clone())?;
    round.asked = true;
    let item = round.item_mut(id).ok_or(missing)?;
    if let Some(text) = reply {
        set_reply(item, &text)?;
    }
    if let Some(resolve) = resolve {
        if item.thread().is_none_or(|thread| thread.last.kind != FeedbackKind::Line) {
            let hint = "Only comments on lines have one.";
            return Err(Error::new(Code::NoThread, format!("Item {id} is in no thread."), hint));
        }
        item.resolve = resolve;
    }
    let Some(include) = include.filter(|include| *include == item.left_out) else { return Ok(Outcome::NeedsProposal) };
    if item.takes_base() {
        item.left_out = !include;
        next.void_results();
        return Ok(Outcome::Ready);
    }
    let Some(Change { before, after }) = item.change.clone() else {
        item.left_out = !include;
        return Ok(Outcome::NeedsProposal);
    };
    let change = if include { Change { before, after } } else { Change { before: after, after: before } };
    Ok(next.reshape(Stage::Fix, Reshape::Toggle { item: id, change }))
}

fn set_reply(item: &mut Item, text: &str) -> Result<()> {
    if item.thread().is_none() && item.reply.is_none() {
        let message = format!("Item {} is no comment.", item.id);
        return Err(Error::new(Code::NoComment, message, "Only a comment takes a reply."));
    }
    item.reply = Some(within("reply", text, LONGEST_REPLY)?).filter(|text| !text.is_empty());
    item.reply_anyway = true;
    // The log would quote the old words.
    if item.sort == Some(Sort::Disagreement) {
        item.decisions.clear();
    }
    if item.todo == Todo::Decide && item.reply.is_some() {
        item.todo = Todo::Done;
        item.title = "Answered in your words".to_owned();
    }
    Ok(())
}

/// The user's answer to feedback that only they can settle.
pub(crate) fn decide(next: &mut Transition, make_change: bool) -> Outcome {
    let id = undecided(&next.run).map(|item| item.id);
    let Some(round) = &mut next.run.follow.round else { return Outcome::Waiting };
    round.asked = true;
    if let Some(item) = id.and_then(|id| round.item_mut(id)) {
        item.todo = if make_change { Todo::Repair } else { Todo::Done };
        item.title = if make_change { "" } else { "Left to you" }.to_owned();
    }
    if make_change { Outcome::Ready } else { Outcome::NeedsProposal }
}

pub(crate) fn take(next: &mut Transition, id: u32, take: bool) -> Result<Outcome> {
    let missing = no_item(&next.run, id);
    let follow = &mut next.run.follow;
    let item = follow.waiting.iter_mut().find(|item| item.id == id).ok_or(missing)?;
    item.hold = (!take).then_some(Hold::SetAside);
    follow.marks.extend(item.keys.iter().map(|key| (key.clone(), if take { Mark::Taken } else { Mark::SetAside })));
    Ok(if take && is_at_rest(&next.run) { round::start(next, None) } else { Outcome::Waiting })
}

pub(crate) fn may_discard(run: &Run) -> Result<()> {
    require_followed(run)?;
    if run.round().is_none() {
        let message = format!("Run {} has no round under way.", run.id);
        return Err(Error::new(Code::NoRound, message, "There is nothing to discard."));
    }
    Ok(())
}

pub(crate) fn discard(next: &mut Transition) -> Outcome {
    // A turn that is cut off may have changed the files since the last checkpoint.
    if let Some(base) = next.run.round().and_then(|round| round.base.as_ref()) {
        return next.reshape(Stage::FollowUp, Reshape::Reset { tree: base.tree.clone() });
    }
    let follow = &mut next.run.follow;
    for item in follow.waiting.iter_mut().filter(|item| item.hold.is_none()) {
        item.hold = Some(Hold::SetAside);
        follow.marks.extend(item.keys.iter().map(|key| (key.clone(), Mark::SetAside)));
    }
    discarded(next)
}

/// What came from the forge is set aside, and can be taken up again.
pub(crate) fn discarded(next: &mut Transition) -> Outcome {
    let follow = &mut next.run.follow;
    for item in follow.round.iter_mut().flat_map(|round| &mut round.items) {
        item.left_out = true;
        follow.marks.extend(item.keys.iter().map(|key| (key.clone(), Mark::SetAside)));
        let todo = match &item.signal {
            Signal::Check { .. } => Todo::Diagnose,
            Signal::Feedback(_) => Todo::Triage,
            _ => Todo::Done,
        };
        let Item { id, keys, since, signal, .. } = item.clone();
        if !keys.is_empty() {
            follow.waiting.push(Item { id, keys, since, signal, todo, hold: Some(Hold::SetAside), ..Item::default() });
        }
        if let Signal::Lesson { lesson, .. } = item.signal
            && let Some(known) = follow.lessons.iter_mut().find(|known| known.id == lesson)
        {
            known.fate = None;
        }
    }
    next.run.conversation.mark_sent();
    round::finish(next, Vec::new());
    next.notify = Some(false);
    Outcome::Waiting
}

pub(crate) fn may_mark_ready(run: &Run) -> Result<()> {
    require_free(run, is_at_rest(run) || run.pull().is_some_and(|pull| !pull.draft))
}

/// The command names its one action, and so is its own approval.
pub(crate) fn mark_ready(next: &mut Transition) -> Result<Outcome> {
    let run = &next.run;
    let Some((pull, forge)) = run.pull().filter(|pull| pull.draft).zip(run.forge()) else {
        return Ok(Outcome::Waiting);
    };
    let proposal = Proposal { actions: vec![Action::MarkReady { repo: forge.info.repo.clone(), number: pull.number }] };
    Ok(next.work(Stage::FollowUp, Effect::Publish { approved: proposal.approve(&proposal.digest())? }))
}

pub(crate) fn marked_ready(next: &mut Transition, error: Option<Error>) -> Outcome {
    next.notify = Some(false);
    if let Some(error) = error {
        next.show_error(error);
    } else if let Some(pull) = &mut next.run.publication.pull {
        pull.draft = false;
        next.run.follow.changed_at = next.now;
        next.run.follow.synced_at = Some(next.now);
        next.note("You marked the pull request ready for review.");
    }
    next.enter(Phase::IN_REVIEW)
}

pub(crate) fn lesson(next: &mut Transition, id: u32, fate: LessonFate, text: Option<String>) -> Result<Outcome> {
    if fate == LessonFate::Pull {
        require_followed(&next.run)?;
    }
    let (path, run) = (lessons::file(&next.run), &mut next.run);
    let mut open = run.follow.lessons.iter_mut().filter(|it| matches!(it.fate, None | Some(LessonFate::Dropped)));
    let Some(lesson) = open.find(|lesson| lesson.id == id) else {
        let hint = format!("See them with `darn show {}`.", run.id);
        return Err(Error::new(Code::NoLesson, format!("Run {} has no open lesson {id}.", run.id), hint));
    };
    if let Some(text) = text {
        lesson.text = not_empty("lesson", one_line(&within("lesson", &text, lessons::LONGEST)?))?;
    }
    lesson.fate = Some(fate);
    if fate != LessonFate::Pull {
        return Ok(Outcome::Waiting);
    }
    let signal = Signal::Lesson { lesson: id, path, text: lesson.text.clone() };
    add_item(next, Item { signal, todo: Todo::Apply, ..Item::default() })
}
