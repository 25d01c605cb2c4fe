//! From a reading of the pull request to the items that wait for a round. Nothing that was handled comes again.

use darn_model::{CheckInfo, CheckKind, CheckState, CommitId, Hold, Item, Mark, PullReading, Signal, Todo};

use super::feedback::Discussion;
use crate::{receipt, text::clip, transition::Transition};

const LONGEST_SUMMARY: usize = 2_000;

pub(super) fn take_in(next: &mut Transition, mut news: PullReading) {
    let run = &mut next.run;
    let login = run.forge().and_then(|forge| forge.login.clone());
    if let Some(target) = &mut run.target {
        (target.base_name, target.branch) = (news.seen.base_branch.clone(), news.seen.head_branch.clone());
        if let Some(forge) = &mut target.forge {
            forge.info.repo = news.repo.clone();
        }
    }
    news.seen.checks.iter_mut().for_each(|check| check.summary = clip(&check.summary, LONGEST_SUMMARY).into_owned());

    let (follow, discussion) = (&mut run.follow, Discussion::new(&news, login.as_deref()));
    if follow.synced_at.is_none() {
        follow.marks.extend(discussion.answered_by_hand().into_iter().map(|key| (key, Mark::Handled)));
    }
    (follow.verdicts, follow.open_threads, follow.decisions) =
        (discussion.verdicts(), discussion.open_threads(), discussion.decisions());
    let failed = news.seen.checks.iter().filter(|check| check.state == CheckState::Failed);
    let found: Vec<_> = failed.map(of_check).chain(discussion.items(&follow.marks)).collect();

    if follow.seen.as_ref() != Some(&news.seen) {
        follow.changed_at = next.now;
    }
    let conflict = of_conflict(&news.pull.head_commit, &news.seen.conflicts);
    follow.has_receipt = !receipt::split(&news.body).1.is_empty();
    (follow.seen, follow.synced_at, follow.stale) = (Some(news.seen), Some(news.at), None);
    run.publication.pull = Some(news.pull);
    replace(next, |_| true, conflict.into_iter().chain(found).collect());
}

pub(super) fn take_in_base(next: &mut Transition, tip: CommitId, conflicts: Vec<String>) {
    let run = &mut next.run;
    let (Some(seen), Some(pull)) = (&mut run.follow.seen, &run.publication.pull) else { return };
    let conflict = of_conflict(&pull.head_commit, &conflicts);
    (seen.base_tip, seen.conflicts) = (tip, conflicts);
    replace(next, Item::takes_base, conflict.into_iter().collect());
}

fn of_check(check: &CheckInfo) -> Item {
    let kind = if check.kind == CheckKind::Status { "status" } else { "check" };
    let signal = Signal::Check { check: Box::new(check.clone()), diagnosis: None };
    Item { keys: vec![format!("{kind}-{}", check.id)], signal, todo: Todo::Diagnose, ..Item::default() }
}

/// A head's conflict is one signal, however often the base moves on.
fn of_conflict(head: &str, files: &[String]) -> Option<Item> {
    let signal = Signal::Base { files: files.to_vec() };
    (!files.is_empty()).then(|| Item { keys: vec![format!("conflict-{head}")], signal, ..Item::default() })
}

/// Puts `found` in the place of the waiting items of its kinds. One that was there keeps its number.
fn replace(next: &mut Transition, of_kind: fn(&Item) -> bool, found: Vec<Item>) {
    let follow = &mut next.run.follow;
    let old: Vec<_> = follow.waiting.extract_if(.., |item| of_kind(item)).collect();
    let mut strangers = Vec::new();
    for mut item in found {
        match item.keys.last().and_then(|key| follow.marks.get(key)) {
            Some(Mark::Handled) => continue,
            Some(Mark::SetAside) => item.hold = Some(Hold::SetAside),
            Some(Mark::Taken) => item.hold = None,
            None => {}
        }
        let known = old.iter().find(|known| known.keys.first() == item.keys.first());
        item.since = known.filter(|known| known.keys == item.keys).map_or(next.now, |known| known.since);
        item.id = known.map_or_else(|| follow.items_made + 1, |known| known.id);
        follow.items_made = follow.items_made.max(item.id);
        if known.is_none() && item.hold == Some(Hold::Stranger) {
            strangers.extend(item.thread().map(|thread| thread.last.author.clone()));
        }
        follow.waiting.push(item);
    }
    follow.waiting.sort_by_key(|item| item.id);
    // One notification serves however many strangers write, until the user has looked.
    let told = old.iter().any(|item| item.hold == Some(Hold::Stranger));
    if !strangers.is_empty() && !told && super::is_at_rest(&next.run) {
        next.notify = Some(true);
    }
    for author in strangers {
        let author = author.as_deref().unwrap_or("a deleted account");
        next.note(format!("A comment by {author}, who has no part in the repository, waits for your say."));
    }
}
