//! A round from its start to its end. Its next step always follows from what its items still need.

use darn_model::{
    Action, Approved, Change, CheckState, Code, Edit, Edits, Effect, Error, Gathered, Item, Mark, Millis, Phase, Proof,
    Proposal, Published, Reshape, Reshaped, Round, RoundBase, Run, Signal, Sort, Stage, Todo, TurnKind,
};

use super::{prompt, signals};
use crate::{
    actions::{DECISIONS_MARKER, describe},
    outcome::Outcome,
    steps::{inspect, propose::open_proposal, turn},
    text::{count, short_id},
    transition::Transition,
};

const KEPT_ROUNDS: usize = 20;
/// Each change is a turn of the agent's, so more wait for the next round.
const MOST_ITEMS: usize = 40;
/// How long a round waits when the forge cannot be reached.
const OUTAGE_PAUSE: Millis = 60_000;
const NO_MARKERS: &str = "One that has no marker is binary, or was deleted or moved on one side: `git log` shows how. Git \
    has merely kept one version of it, so decide what becomes of it, and say why.";

/// Starts a round on what waits, and on what the user has `asked`.
pub(crate) fn start(next: &mut Transition, asked: Option<Item>) -> Outcome {
    let run = &mut next.run;
    let number = run.follow.past.last().map_or(1, |last| last.number + 1);
    let head_proof = run.proof().cloned().map(Box::new);
    run.follow.round = Some(Round { number, started_at: next.now, head_proof, ..Round::default() });
    run.publication.edits = Edits::default();
    run.conversation.repairs = 0;
    run.workspace.by_hand = false;
    run.workspace.undo = None;
    next.void_results();
    if let Some(item) = asked {
        add(next, item);
    }
    Outcome::Ready
}

/// Adds an item of Darn's or the user's own to the round, and returns its id.
pub(super) fn add(next: &mut Transition, item: Item) -> u32 {
    let follow = &mut next.run.follow;
    follow.items_made += 1;
    if let Some(round) = &mut follow.round {
        round.items.push(Item { id: follow.items_made, since: next.now, ..item });
    }
    follow.items_made
}

pub(super) fn add_edits(next: &mut Transition, change: Change) {
    add(next, Item { signal: Signal::Edits, title: "Your own edits".into(), change: Some(change), ..Item::default() });
}

/// The proof of the pull request's head, if the worktree holds just that.
pub(super) fn head_proof(run: &Run) -> Option<Proof> {
    run.round()?.head_proof.as_deref().filter(|proof| Some(&proof.split.green_tree) == run.tree()).cloned()
}

pub(crate) fn gathered(next: &mut Transition, found: Gathered) -> Outcome {
    next.run.follow.policy = found.policy;
    signals::take_in(next, found.news);
    // The pull request is over, which ends the run and its round once this step settles.
    let Some((base, Reshaped { before, after, target, .. })) = found.moved else { return next.enter(Phase::IN_REVIEW) };
    let last = next.run.tree().unwrap_or(&before.tree).clone();
    if before.tree != last {
        next.checkpoint(before.clone(), "Your edits", Stage::Fix);
    }
    next.run.target = target.or(next.run.target.take());
    if next.run.snapshot().is_none_or(|held| held.tree != after.tree || held.commit != base.head) {
        next.checkpoint(after, format!("The pull request's head, `{}`", short_id(&base.head)), Stage::Fix);
    }
    next.void_results();

    let is_first_reading = next.run.round().is_some_and(|round| round.base.is_none());
    if is_first_reading {
        take_waiting(&mut next.run, &base);
    }
    let Some(round) = &mut next.run.follow.round else { return Outcome::Ready };
    // What the round has changed so far is carried over to the head that was just read.
    let merged = round.merge.take().map(|merge| merge.resolved.unwrap_or(merge.marked));
    let made_on = round.base.take().map_or(last.clone(), |old| merged.unwrap_or(old.tree));
    if made_on != before.tree {
        round.carry = Some(Change { before: made_on, after: before.tree.clone() });
    }
    round.accounted = Some(base.tree.clone());
    round.earlier = found.earlier;
    round.base = Some(base);
    if before.tree != last {
        add_edits(next, Change { before: last, after: before.tree });
    }
    if let Some(round) = next.run.round().filter(|round| is_first_reading && !round.items.is_empty()) {
        next.note(format!("Round {} has {}.", round.number, count(round.items.len(), "item")));
    }
    Outcome::Ready
}

/// Moves the items that are due into the round: failed checks first, then the base branch, then the rest.
fn take_waiting(run: &mut Run, base: &RoundBase) {
    let follow = &mut run.follow;
    let Some(round) = &mut follow.round else { return };
    // The forge's API can lag behind the branch, and still tell of an older head's checks.
    follow.waiting.retain(|item| item.check().is_none_or(|(check, _)| check.commit == base.head));
    for item in follow.waiting.extract_if(.., |item| item.hold.is_none()).take(MOST_ITEMS) {
        follow.marks.extend(item.keys.iter().map(|key| (key.clone(), Mark::Handled)));
        round.items.push(item);
    }
    round.items.sort_by_key(|item| (item.check().is_none(), !item.takes_base(), item.id));
}

/// Starts the next thing that the round's items need. `None` once every item has been worked on.
pub(crate) fn next_item(next: &mut Transition) -> Option<Outcome> {
    let present = next.run.tree().cloned();
    let round = next.run.follow.round.as_mut()?;
    round.current = None;
    let with = |todo| round.items.iter().find(|item| item.todo == todo && !item.left_out).cloned();
    let base_item = round.items.iter().find(|item| item.takes_base() && !item.left_out).map(|item| item.id);
    // A merge is made on the bare head, and undone by going back there.
    let on_head = round.base.as_ref().map(|base| &base.tree) == present.as_ref();
    let misplaced = if round.merge.is_some() { base_item.is_none() } else { base_item.is_some() && !on_head };

    Some(if round.base.is_none() || misplaced {
        next.work(Stage::FollowUp, Effect::Gather)
    } else if with(Todo::Diagnose).is_some() {
        next.work(Stage::FollowUp, Effect::Diagnose)
    } else if with(Todo::Triage).is_some() {
        let note = prompt::to_triage(round);
        turn::begin(next, TurnKind::Triage, Some(note))
    } else if base_item.is_some() && round.merge.is_none() {
        next.reshape(Stage::Fix, Reshape::Merge)
    } else if let Some(merge) = round.merge.as_ref().filter(|merge| merge.resolved.is_none()) {
        let note = format!("{}\n\n{NO_MARKERS}", inspect::conflict_note(&merge.conflicts));
        round.current = base_item;
        turn::begin(next, TurnKind::Repair, Some(note))
    } else if let Some(change) = round.carry.clone() {
        next.reshape(Stage::Fix, Reshape::Carry { change })
    } else if let Some((item, edit)) = with(Todo::Apply).and_then(|item| Some((item.id, edit_for(&item)?))) {
        next.reshape(Stage::Fix, Reshape::Apply { item, edit })
    } else {
        let item = with(Todo::Repair)?;
        let note = prompt::to_repair(round, &item);
        round.current = Some(item.id);
        next.run.conversation.repairs = 0;
        turn::begin(next, TurnKind::Repair, Some(note))
    })
}

fn edit_for(item: &Item) -> Option<Edit> {
    match &item.signal {
        Signal::Feedback(thread) => thread.suggestion.clone().map(Edit::Suggestion),
        Signal::Check { diagnosis, .. } => Some(Edit::Formatter { command: diagnosis.as_ref()?.formatter.clone()? }),
        Signal::Lesson { path, text, .. } => Some(Edit::Lesson { path: path.clone(), text: text.clone() }),
        _ => None,
    }
}

/// Whether the round has anything to prove and push.
pub(crate) fn has_change(run: &Run) -> bool {
    let Some(Round { base: Some(base), merge, .. }) = run.round() else { return false };
    run.tree() != Some(&base.tree) || merge.as_ref().is_some_and(|merge| merge.replay || !merge.up_to_date)
}

/// A proposal that would push is made again once somebody else has pushed.
pub(super) fn keep_up(next: &mut Transition) -> Outcome {
    let run = &next.run;
    let (Some(Round { base: Some(base), .. }), Some(pull)) = (run.round(), run.pull()) else { return Outcome::Waiting };
    let has_moved = pull.head_commit != base.head && pull.head_commit != base.reported;
    if has_moved && open_proposal(run).is_ok() && has_change(run) { overtaken(next) } else { Outcome::Waiting }
}

pub(crate) fn overtaken(next: &mut Transition) -> Outcome {
    next.note("The branch has changed on GitHub. Darn puts this round's changes on what it holds now.");
    next.void_results();
    next.run.workspace.by_hand = false;
    next.work(Stage::FollowUp, Effect::Gather)
}

/// An outage needs nobody: the step waits, and is tried again.
pub(crate) fn interrupted(next: &mut Transition, effect: Effect, error: Error) -> Outcome {
    if !matches!(error.code, Code::Network | Code::RateLimited | Code::Github) {
        return next.fail(Some(effect), error);
    }
    if next.run.follow.stale.is_none() {
        next.note(format!("{} The round goes on once GitHub answers.", error.message));
    }
    next.run.follow.stale = Some(error);
    next.work_at(next.now + OUTAGE_PAUSE, Stage::FollowUp, effect)
}

pub(crate) fn published(next: &mut Transition, approved: &Approved, done: Published) -> Outcome {
    let Run { follow, publication, evidence, .. } = &mut next.run;
    for action in approved.actions() {
        match action {
            Action::Rerun { check, .. } => {
                // GitHub runs every failed job of the workflow again.
                let all = follow.seen.iter().flat_map(|seen| &seen.checks);
                let failed = all.filter(|it| it.state == CheckState::Failed && it.workflow_run == check.workflow_run);
                follow.reruns.extend(failed.chain([check]).map(|job| (job.commit.clone(), job.name.clone())));
            }
            Action::PullComment { marker, body, .. } if marker == DECISIONS_MARKER => {
                follow.decisions = body.replace(DECISIONS_MARKER, "").trim().to_owned();
            }
            _ => {}
        }
    }
    if let (Some(commit), Some(pull), Some(round)) = (done.commit, &mut publication.pull, &mut follow.round) {
        // All that was known of the old head says nothing of the new one.
        follow.waiting.retain(|item| item.thread().is_some());
        if let Some(seen) = &mut follow.seen {
            (seen.checks, seen.conflicts, seen.etags) = Default::default();
        }
        round.head_proof = evidence.proof.clone().map(Box::new);
        pull.head_commit.clone_from(&commit);
        publication.commit = Some(commit);
    }
    follow.changed_at = next.now;
    follow.synced_at = Some(next.now);
    let was_unasked = follow.uses.last().is_some_and(|last| last.digest == approved.digest());
    let has_later_edits = done.left.is_some_and(|left| next.run.tree() != Some(&left));
    finish(next, describe(&Proposal { actions: approved.actions().to_vec() }));
    next.notify = Some(was_unasked);
    if has_later_edits {
        next.note("The worktree has edits that were not pushed, so another round starts.");
        return start(next, None);
    }
    Outcome::Waiting
}

/// Ends the round. The user hears of one that sent nothing only if it leaves them something to know.
pub(crate) fn finish(next: &mut Transition, sent: Vec<String>) {
    let proof = head_proof(&next.run);
    let Some(round) = next.run.follow.round.take() else { return };
    next.void_results();
    let run = &mut next.run;
    run.evidence.proof = proof;
    run.publication.edits = Edits::default();
    run.conversation.turn = None;
    run.workspace.by_hand = false;
    run.stage = Stage::FollowUp;
    run.phase = Phase::IN_REVIEW;

    let past = run.follow.past.iter().flat_map(|round| &round.items).filter(|item| item.sort == Some(Sort::Base));
    let failed_on_base: Vec<_> = past.filter_map(|item| Some(&item.check()?.0.name)).collect();
    let is_news = |item: &Item| match item.check() {
        Some((check, _)) => item.sort != Some(Sort::Base) || !failed_on_base.contains(&&check.name),
        None => item.thread().is_none(),
    };
    next.notify = Some(round.items.iter().any(is_news));
    if round.items.is_empty() {
        return;
    }
    let what = if sent.is_empty() { "Nothing was sent.".to_owned() } else { sent.join(" ") };
    next.note(format!("Round {} is over. {what}", round.number));
    let past = &mut next.run.follow.past;
    past.push(Round { sent, head_proof: None, earlier: Vec::new(), messages: Vec::new(), current: None, ..round });
    past.drain(..past.len().saturating_sub(KEPT_ROUNDS));
}
