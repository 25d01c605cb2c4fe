//! Takes in what a round's steps have found and made, item by item.

use darn_model::{
    Change, ChangeReport, Diagnosis, Edit, Error, FeedbackKind, Gap, HistoryEdit, Item, Merge, Reshaped, Run, Signal,
    Snapshot, Sort, Stage, Todo, TurnKind,
};

use super::{
    ci::{is_cancelled, is_same_failure},
    lessons, round,
};
use crate::{
    outcome::Outcome,
    receipt::code,
    report::{Replies, Triaged},
    steps::{inspect, turn},
    text::{and_list, clip, one_line, short_id},
    transition::Transition,
    wording::references::quiet_reply,
};

fn items(run: &mut Run) -> impl Iterator<Item = &mut Item> {
    run.follow.round.iter_mut().flat_map(|round| &mut round.items)
}

pub(crate) fn diagnosed(next: &mut Transition, found: Vec<(u32, Diagnosis)>) -> Outcome {
    let Some(round) = &mut next.run.follow.round else { return Outcome::Ready };
    let can_rerun = round.base.as_ref().is_some_and(|on| on.can_rerun);
    let mut failed: Vec<_> = round.items.iter_mut().filter(|item| item.todo == Todo::Diagnose).collect();
    // A job that was cancelled follows the one that failed.
    failed.sort_by_key(|item| is_cancelled(item));
    let (mut firsts, mut notes) = (Vec::<&mut Item>::new(), Vec::new());
    for item in failed {
        let Signal::Check { check, diagnosis } = &mut item.signal else { continue };
        let own = found.iter().find(|(id, _)| *id == item.id).map(|(_, own)| own.clone()).unwrap_or_default();
        (item.sort, item.summary) = (own.sort.or(Some(Sort::Caused)), own.reason.clone());
        let title;
        (item.todo, title) = match item.sort {
            Some(Sort::Base) => (Todo::Done, "Fails on the base too, so nothing was changed"),
            Some(Sort::Flaky) => (Todo::Done, "Looks flaky"),
            Some(Sort::Format) if own.formatter.is_some() => (Todo::Apply, "A matter of formatting"),
            _ => (Todo::Repair, "Caused by this pull request"),
        };
        title.clone_into(&mut item.title);
        let name = code(&check.name);
        *diagnosis = Some(own);
        // One cause takes one repair, however many jobs it fails.
        let first = firsts.iter().find(|first| first.sort != Some(Sort::Flaky) && is_same_failure(first, item));
        if let Some((first, (check, _))) = first.and_then(|first| Some((first, first.check()?))) {
            let how = if is_cancelled(item) { "Cancelled along with" } else { "The same failure as" };
            (item.todo, item.sort, item.summary) = (Todo::Done, first.sort, String::new());
            item.title = format!("{how} {}", code(&check.name));
            continue;
        }
        notes.push(format!("The check {name} has failed. {title}. {}", item.summary));
        firsts.push(item);
    }
    firsts.retain(|item| item.sort == Some(Sort::Flaky) && !can_rerun);
    let names: Vec<_> = firsts.iter().filter_map(|item| Some(code(&item.check()?.0.name))).collect();
    if let Some(first) = firsts.first_mut() {
        first.reply = Some(match &names[..] {
            [name] => format!("The check {name} looks flaky. Could a maintainer run it again?"),
            all => format!("The checks {} look flaky. Could a maintainer run them again?", and_list(all)),
        });
    }
    notes.into_iter().for_each(|note| next.note(note));
    Outcome::Ready
}

pub(crate) fn triaged(next: &mut Transition, report: Vec<Triaged>) -> Outcome {
    let login = next.run.forge().and_then(|forge| forge.login.clone());
    let mut taught = Vec::new();
    for item in items(&mut next.run).filter(|item| item.todo == Todo::Triage) {
        let Some(thread) = item.thread().cloned() else { continue };
        let named = |id: u64| report.iter().find(|said| said.id == id);
        let Some(said) = named(thread.last.id).or_else(|| thread.before.iter().rev().find_map(|other| named(other.id)))
        else {
            (item.todo, item.title) = (Todo::Decide, "The agent did not sort this".to_owned());
            continue;
        };
        // In the conversation, the same person may be asking for something else.
        let same_again =
            said.sort == Sort::Disagreement || (said.sort == Sort::Change && thread.last.kind == FeedbackKind::Line);
        let sort = if thread.declined && same_again { Sort::Insists } else { said.sort };
        let title;
        (item.todo, title) = match sort {
            Sort::Insists => (Todo::Decide, "The reviewer insists"),
            Sort::Change | Sort::Nit if thread.suggestion.is_some() && said.trivial => (Todo::Apply, ""),
            Sort::Change => (Todo::Repair, ""),
            Sort::Nit if said.trivial => (Todo::Repair, ""),
            Sort::Question => (Todo::Done, "Answered"),
            Sort::None => (Todo::Done, "Needs no answer"),
            _ => (Todo::Done, "No change"),
        };
        (item.sort, item.title) = (Some(sort), title.to_owned());
        if !matches!(sort, Sort::Insists | Sort::None) {
            draft(item, said.reply.as_deref(), login.as_deref());
        }
        if let Some(why) = said.reply.as_ref().filter(|_| sort == Sort::Disagreement) {
            let asked = clip(&one_line(&thread.last.body), 160).into_owned();
            item.decisions.push(format!("Declined “{asked}”: {}", clip(&one_line(why), 600)));
        }
        taught.push((thread.last, sort, said.lesson.clone()));
    }
    taught.into_iter().for_each(|(comment, sort, lesson)| lessons::consider(next, &comment, sort, lesson));
    Outcome::Ready
}

/// The conversation has no threads, so an answer there names whom it is for.
fn draft(item: &mut Item, text: Option<&str>, login: Option<&str>) {
    let (Some(text), Some(thread)) = (text, item.thread()) else { return };
    let text = quiet_reply(text, thread.last.author.as_deref());
    let to = thread.last.author.as_deref().filter(|author| {
        thread.last.kind != FeedbackKind::Line
            && !thread.last.bot
            && Some(*author) != login
            && !text.contains(&format!("@{author}"))
    });
    item.reply = Some(to.map(|author| format!("@{author} {text}")).unwrap_or(text));
    item.reply_anyway = false;
}

/// What has changed since the last item's change.
fn unaccounted(next: &mut Transition) -> Option<Change> {
    let after = next.run.tree()?.clone();
    let before = next.run.follow.round.as_mut()?.accounted.replace(after.clone())?;
    (before != after).then_some(Change { before, after })
}

/// Gives edits by hand an item, so that they too can be left out.
pub(crate) fn edited(next: &mut Transition) {
    if next.run.round().is_some_and(|round| round.base.is_some() && round.current.is_none())
        && let Some(change) = unaccounted(next)
    {
        round::add_edits(next, change);
    }
}

/// What a hook or a dropped hunk has changed belongs to no item.
pub(crate) fn account(next: &mut Transition) {
    unaccounted(next);
}

pub(crate) fn repaired(next: &mut Transition, report: ChangeReport, replies: Replies) -> Outcome {
    let (change, login) = (unaccounted(next), next.run.forge().and_then(|forge| forge.login.clone()));
    let run = &next.run;
    let id = match run.round().and_then(|round| round.current) {
        Some(id) => Some(id),
        None => change.is_some().then(|| round::add(next, Item::default())),
    };
    let present = next.run.tree().cloned();
    let Some(round) = &mut next.run.follow.round else { return Outcome::Ready };
    let may_rerun = round.base.as_ref().is_some_and(|base| base.can_rerun);
    if let Some(merge) = &mut round.merge {
        merge.resolved = merge.resolved.take().or(present);
    }
    for item in &mut round.items {
        let reworded = replies.others.iter().find(|(to, _)| item.thread().is_some_and(|thread| thread.last.id == *to));
        draft(item, reworded.map(|(_, text)| &**text), login.as_deref());
    }
    let reruns = &next.run.follow.reruns;
    if let Some(item) = id.and_then(|id| round.item_mut(id)) {
        let reply = replies.own.or_else(|| (item.reply.is_none() && change.is_some()).then(|| report.summary.clone()));
        draft(item, reply.as_deref(), login.as_deref());
        (item.todo, item.summary) = (Todo::Done, report.summary);
        item.title = match &change {
            Some(_) => report.title,
            None if item.takes_base() => "The agent kept the version that git left: check that".to_owned(),
            None => "The agent changed nothing".to_owned(),
        };
        item.decisions.extend(report.decisions);
        item.resolve = change.is_some()
            && item.thread().is_some_and(|thread| thread.last.bot && thread.last.kind == FeedbackKind::Line);
        let unexplained = item.check().is_some_and(|(check, found)| {
            let fresh = !reruns.contains(&(check.commit.clone(), check.name.clone()));
            check.workflow_run.is_some() && fresh && found.is_none_or(|found| found.reproduced.is_none())
        });
        if change.is_none() && unexplained && may_rerun {
            (item.sort, item.title) = (Some(Sort::Flaky), "Looks flaky: the agent found nothing to change".to_owned());
        }
        item.gap = (change.is_none() && item.thread().is_some()).then_some(Gap::NotMade);
        item.change = change;
        item.applied = false;
    }
    Outcome::Ready
}

fn item(run: &mut Run, id: u32) -> Option<&mut Item> {
    run.follow.round.as_mut()?.item_mut(id)
}

/// The round's earlier changes are on its new base.
pub(crate) fn carried(next: &mut Transition, done: Reshaped) -> Outcome {
    next.checkpoint(done.after, "With the earlier changes", Stage::Fix);
    account(next);
    if let Some(round) = &mut next.run.follow.round {
        round.carry = None;
    }
    match done.conflicts.as_slice() {
        [] => Outcome::Ready,
        files => turn::begin(next, TurnKind::Repair, Some(inspect::conflict_note(files))),
    }
}

/// Darn has made an item's change itself.
pub(crate) fn applied(next: &mut Transition, id: u32, edit: &Edit, after: Snapshot) -> Outcome {
    let title = match edit {
        Edit::Suggestion(_) => "Applied the suggestion".to_owned(),
        Edit::Formatter { command } => format!("Ran {}", code(command)),
        Edit::Lesson { path, .. } => format!("Added a line to {}", code(path)),
    };
    account(next);
    next.checkpoint(after, &title, Stage::Fix);
    let change = unaccounted(next);
    let title = if change.is_some() { title } else { format!("{title}, which changed nothing") };
    next.note(format!("{title}."));
    if let Some(item) = item(&mut next.run, id) {
        let is_suggestion = matches!(edit, Edit::Suggestion(_));
        item.resolve = is_suggestion && change.is_some();
        item.gap = (is_suggestion && change.is_none()).then_some(Gap::NotMade);
        item.todo = if change.is_none() && matches!(edit, Edit::Formatter { .. }) { Todo::Repair } else { Todo::Done };
        item.title = title;
        item.change = change;
        item.applied = true;
    }
    Outcome::Ready
}

/// An item's change has been taken out, or put back.
pub(crate) fn toggled(next: &mut Transition, id: u32, after: Snapshot) -> Outcome {
    let Some(item) = item(&mut next.run, id) else { return Outcome::Ready };
    item.left_out = !item.left_out;
    let label = format!("{} item {id}", if item.left_out { "Without" } else { "With" });
    next.checkpoint(after, label, Stage::Fix);
    account(next);
    next.run.workspace.by_hand = true;
    Outcome::Ready
}

pub(crate) fn merged(next: &mut Transition, done: Reshaped) -> Outcome {
    let run = &mut next.run;
    let (Some(old), Some(new), Some(round)) = (&run.target, done.target, &mut run.follow.round) else {
        return Outcome::Ready;
    };
    let edits_history = |item: &Item| !item.left_out && matches!(item.signal, Signal::History(_));
    let (replay, marked) = (run.follow.policy.rebase || round.items.iter().any(edits_history), done.after.tree.clone());
    let (up_to_date, base) = (old.base.commit == new.base.commit, code(&new.base_name));
    for item in round.items.iter_mut().filter(|item| item.takes_base()) {
        item.change = None;
        item.title = match &item.signal {
            Signal::History(HistoryEdit::Squash { .. }) => "Squashed your commits".to_owned(),
            Signal::History(HistoryEdit::Reword { .. }) => "Reworded a commit".to_owned(),
            Signal::History(HistoryEdit::DropTrailer { key }) => format!("Dropped the trailer {}", code(key)),
            _ if up_to_date => format!("Has all of {base} already"),
            _ if replay => format!("Replayed the commits on {base}"),
            _ => format!("Merged {base} with no conflict"),
        };
    }
    let resolved = done.conflicts.is_empty().then(|| marked.clone());
    round.accounted = Some(marked.clone());
    round.merge = Some(Merge { marked, conflicts: done.conflicts, resolved, up_to_date, replay });
    let label = format!("With {base} at `{}`", short_id(&new.base.commit));
    run.target = Some(new);
    next.note(format!("{label}."));
    next.checkpoint(done.after, label, Stage::Fix);
    Outcome::Ready
}

/// What Darn could not do itself goes to the agent.
pub(crate) fn not_applied(next: &mut Transition, id: u32, error: &Error) -> Outcome {
    next.note(format!("{} The agent makes the change instead.", error.message));
    if let Some(item) = item(&mut next.run, id) {
        item.todo = Todo::Repair;
    }
    Outcome::Ready
}

/// A change that cannot be left out stays in.
pub(crate) fn not_toggled(next: &mut Transition, error: Error) -> Outcome {
    next.show_error(error);
    let is_proved = next.run.inspection().is_some() || !round::has_change(&next.run);
    if is_proved { Outcome::NeedsProposal } else { Outcome::Ready }
}
