//! What the user may do to a pull request and its rounds.

use darn_model::{
    Code, Error, Result,
    effect::{Effect, Reshape},
    fact::FollowWish,
    follow::{LessonFate, Mark},
    item::{Change, HistoryEdit, Hold, Item, Signal, Sort, Todo},
    log::LogItem,
    proposal::{Action, Proposal},
    pull::FeedbackKind,
    run::{Run, RunState, Stage},
};

use super::{
    is_at_rest, is_followed, lessons,
    propose::{propose, undecided},
    round,
};
use crate::{
    machine::Machine,
    words::{not_empty, one_line, within},
};

const LONGEST_REPLY: usize = 40_000;

pub(crate) fn grant(machine: &mut Machine, wish: FollowWish) -> Result<()> {
    let run = &machine.run;
    if !is_followed(run) && !matches!(wish, FollowWish::Lesson { fate: LessonFate::Private | LessonFate::Dropped, .. })
    {
        let message = format!("Run {} follows no open pull request.", run.id);
        return Err(Error::new(Code::NoPull, message, "Start to follow one with `darn fix PR#NUMBER`."));
    }
    match wish {
        FollowWish::Item { id, include, reply, resolve } => edit(machine, id, include, reply, resolve),
        FollowWish::Take { id, take } => self::take(machine, id, take),
        FollowWish::DiscardRound => discard(machine),
        FollowWish::MarkReady => mark_ready(machine),
        FollowWish::Update => ask_for(machine, Item { signal: Signal::Base { files: Vec::new() }, ..Item::default() }),
        FollowWish::History(edit) => {
            ask_for(machine, Item { signal: Signal::History(checked(edit)?), ..Item::default() })
        }
        FollowWish::Lesson { id, fate, text } => lesson(machine, id, fate, text),
    }
}

fn waits_for_user(run: &Run) -> bool {
    run.state == RunState::NeedsYou
        && run.round().is_some()
        && (run.proposal.is_some() || undecided(run).is_some() && run.turn.is_none())
}

fn busy(run: &Run) -> Error {
    let message = format!("Run {} is {}, in the middle of a round.", run.id, run.state.name());
    Error::new(Code::Busy, message, "Wait until the round has its proposal, or discard the round.")
}

/// Adds the user's own item to the round that waits for them, or starts a round with it.
pub(crate) fn ask_for(machine: &mut Machine, item: Item) -> Result<()> {
    if is_at_rest(&machine.run) {
        round::start(machine, Some(item));
        return Ok(());
    }
    if !waits_for_user(&machine.run) {
        return Err(busy(&machine.run));
    }
    let afresh = item.takes_base();
    round::add(machine, item);
    machine.void_results();
    if afresh {
        machine.work(Stage::FollowUp, Effect::Gather)
    } else {
        round::advance(machine)
    }
    Ok(())
}

/// The user's words for a pull request, which are among the run's instructions by now.
pub(crate) fn request(machine: &mut Machine, text: String) -> Result<()> {
    ask_for(machine, Item { signal: Signal::Request { text }, todo: Todo::Repair, ..Item::default() })
}

fn checked(edit: HistoryEdit) -> Result<HistoryEdit> {
    let message = |text: String| not_empty("commit message", within("commit message", &text, LONGEST_REPLY)?);
    Ok(match edit {
        HistoryEdit::Rebase => edit,
        HistoryEdit::Squash { message: text } => HistoryEdit::Squash { message: text.map(message).transpose()? },
        HistoryEdit::Reword { commit, message: text } => HistoryEdit::Reword { commit, message: message(text)? },
        HistoryEdit::DropTrailer { key } => {
            let key = key.trim().trim_end_matches(':').to_owned();
            if key.is_empty() || !key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
                return Err(Error::new(
                    Code::BadText,
                    "That is not a trailer's key.",
                    "Give it as in `Co-Authored-By`.",
                ));
            }
            HistoryEdit::DropTrailer { key }
        }
    })
}

fn no_item(run: &Run, id: u32) -> Error {
    Error::new(
        Code::NoItem,
        format!("Run {} has no item {id} in that state.", run.id),
        format!("See the items with `darn show {}`.", run.id),
    )
}

fn edit(
    machine: &mut Machine,
    id: u32,
    include: Option<bool>,
    reply: Option<String>,
    resolve: Option<bool>,
) -> Result<()> {
    let run = &mut machine.run;
    let missing = no_item(run, id);
    run.round().and_then(|round| round.item(id)).ok_or(missing.clone())?;
    if !waits_for_user(run) {
        return Err(busy(run));
    }
    let round = run.follow.round.as_mut().ok_or(missing.clone())?;
    round.asked = true;
    let item = round.item_mut(id).ok_or(missing)?;
    if let Some(text) = reply {
        if item.thread().is_none() && item.reply.is_none() {
            return Err(Error::new(
                Code::NoComment,
                format!("Item {id} is no comment."),
                "Only a comment takes a reply.",
            ));
        }
        item.reply = Some(within("reply", &text, LONGEST_REPLY)?).filter(|text| !text.is_empty());
        item.reply_anyway = true;
        // The log would quote the old words.
        if item.sort == Some(Sort::Disagreement) {
            item.decisions.clear();
        }
        if item.todo == Todo::Decide && item.reply.is_some() {
            (item.todo, item.title) = (Todo::Done, "Answered in your words".to_owned());
        }
    }
    if let Some(resolve) = resolve {
        if item.thread().is_none_or(|thread| thread.last.kind != FeedbackKind::Line) {
            return Err(Error::new(
                Code::NoThread,
                format!("Item {id} is in no thread."),
                "Only comments on lines have one.",
            ));
        }
        item.resolve = resolve;
    }
    match (include.filter(|include| *include == item.left_out), item.change.clone()) {
        (Some(include), _) if item.takes_base() => {
            item.left_out = !include;
            machine.void_results();
            round::advance(machine);
        }
        (Some(include), Some(Change { before, after })) => {
            let change = if include { Change { before, after } } else { Change { before: after, after: before } };
            machine.work(Stage::Fix, Effect::Reshape { how: Reshape::Toggle { item: id, change } });
        }
        (include, _) => {
            item.left_out = include.map_or(item.left_out, |include| !include);
            propose(machine);
        }
    }
    Ok(())
}

/// The user's answer to feedback that only they can settle.
pub(crate) fn decide(machine: &mut Machine, make_change: bool) {
    let id = undecided(&machine.run).map(|item| item.id);
    let Some(round) = &mut machine.run.follow.round else { return };
    round.asked = true;
    if let Some(item) = id.and_then(|id| round.item_mut(id)) {
        (item.todo, item.title) =
            if make_change { (Todo::Repair, String::new()) } else { (Todo::Done, "Left to you".to_owned()) };
    }
    if make_change { round::advance(machine) } else { propose(machine) }
}

fn take(machine: &mut Machine, id: u32, take: bool) -> Result<()> {
    let missing = no_item(&machine.run, id);
    let follow = &mut machine.run.follow;
    let item = follow.waiting.iter_mut().find(|item| item.id == id).ok_or(missing)?;
    item.hold = (!take).then_some(Hold::SetAside);
    follow.marks.extend(item.keys.iter().map(|key| (key.clone(), if take { Mark::Taken } else { Mark::SetAside })));
    if take && is_at_rest(&machine.run) {
        round::start(machine, None);
    }
    Ok(())
}

pub(crate) fn discard(machine: &mut Machine) -> Result<()> {
    let run = &machine.run;
    let Some(round) = run.round() else {
        return Err(Error::new(
            Code::NoRound,
            format!("Run {} has no round under way.", run.id),
            "There is nothing to discard.",
        ));
    };
    match round.footing.as_ref().map(|footing| footing.tree.clone()) {
        // A turn that is cut off may have changed the files since the last checkpoint.
        Some(tree) => machine.work(Stage::FollowUp, Effect::Reshape { how: Reshape::Reset { tree } }),
        None => {
            let follow = &mut machine.run.follow;
            for item in follow.waiting.iter_mut().filter(|item| item.hold.is_none()) {
                item.hold = Some(Hold::SetAside);
                follow.marks.extend(item.keys.iter().map(|key| (key.clone(), Mark::SetAside)));
            }
            discarded(machine);
        }
    }
    Ok(())
}

/// What came from GitHub is set aside, and can be taken up again.
pub(super) fn discarded(machine: &mut Machine) {
    let follow = &mut machine.run.follow;
    let Some(round) = &mut follow.round else { return };
    for item in &mut round.items {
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
        if let Signal::Lesson { lesson, .. } = item.signal {
            follow.lessons.iter_mut().filter(|known| known.id == lesson).for_each(|known| known.fate = None);
        }
    }
    machine.run.instructions_sent = machine.run.instructions.len();
    round::finish(machine, Vec::new());
    machine.tell = Some(false);
}

/// The wish names its one action, and so is its own approval.
fn mark_ready(machine: &mut Machine) -> Result<()> {
    let run = &machine.run;
    let Some((pull, github)) = run.pull.as_ref().filter(|pull| pull.draft).zip(run.github()) else { return Ok(()) };
    if !is_at_rest(run) {
        return Err(busy(run));
    }
    let proposal =
        Proposal { actions: vec![Action::MarkReady { repo: github.info.repo.clone(), number: pull.number }] };
    machine.work(Stage::FollowUp, Effect::Publish { approved: proposal.approve(&proposal.digest())? });
    Ok(())
}

pub(crate) fn marked_ready(machine: &mut Machine, error: Option<Error>) {
    machine.enter(RunState::InReview);
    machine.tell = Some(false);
    match (error, &mut machine.run.pull) {
        (Some(error), _) => {
            machine.say(LogItem::Problem { error: error.clone() });
            machine.run.error = Some(error);
        }
        (None, Some(pull)) => {
            pull.draft = false;
            (machine.run.follow.changed_at, machine.run.follow.synced_at) = (machine.now, Some(machine.now));
            machine.note("You marked the pull request ready for review.");
        }
        (None, None) => {}
    }
}

fn lesson(machine: &mut Machine, id: u32, fate: LessonFate, text: Option<String>) -> Result<()> {
    let (run, path) = (machine.run.id.clone(), lessons::file(&machine.run));
    let open = machine
        .run
        .follow
        .lessons
        .iter_mut()
        .find(|lesson| lesson.id == id && matches!(lesson.fate, None | Some(LessonFate::Dropped)));
    let lesson = open.ok_or_else(|| {
        Error::new(
            Code::NoLesson,
            format!("Run {run} has no open lesson {id}."),
            format!("See them with `darn show {run}`."),
        )
    })?;
    if let Some(text) = text {
        lesson.text = not_empty("lesson", one_line(&within("lesson", &text, lessons::LONGEST)?))?;
    }
    lesson.fate = Some(fate);
    let signal = Signal::Lesson { lesson: id, path, text: lesson.text.clone() };
    if fate == LessonFate::Pull {
        ask_for(machine, Item { signal, todo: Todo::Apply, ..Item::default() })
    } else {
        Ok(())
    }
}
