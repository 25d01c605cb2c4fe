//! A round from its start to its end. Its next step always follows from what its items still need.

use darn_model::{
    Code, Error, Millis,
    effect::{Edit, Effect, Reshape},
    fact::{Gathered, Published},
    follow::{Mark, Round},
    item::{Change, Item, Signal, Sort, Todo},
    proposal::{Action, Approved, Proposal},
    pull::CheckState,
    run::{Edits, Run, RunState, Stage, TurnKind},
};

use super::{prompt, signals};
use crate::{
    actions::{DECISIONS_MARKER, describe},
    machine::Machine,
    steps::{inspect, prove, turn},
    words::{count, short_id},
};

const KEPT_ROUNDS: usize = 20;
/// Each change is a turn of the agent's, so more wait for the next round.
const MOST_ITEMS: usize = 40;
/// How long a round waits when GitHub cannot be reached.
const GITHUB_PAUSE: Millis = 60_000;
const NO_MARKERS: &str = "One that has no marker is binary, or was deleted or moved on one side: `git log` shows how. Git \
    has merely kept one version of it, so decide what becomes of it, and say why.";

/// Starts a round on what waits, and on what the user has `asked`.
pub(crate) fn start(machine: &mut Machine, asked: Option<Item>) {
    let run = &mut machine.run;
    let number = run.follow.past.last().map_or(1, |last| last.number + 1);
    let head_proof = run.proof.clone().map(Box::new);
    run.follow.round = Some(Round { number, started_at: machine.now, head_proof, ..Round::default() });
    (run.edits, run.repairs, run.by_hand, run.undo) = (Edits::default(), 0, false, None);
    machine.void_results();
    if let Some(item) = asked {
        add(machine, item);
    }
    advance(machine);
}

/// Adds an item of Darn's or the user's own to the round, and returns its id.
pub(super) fn add(machine: &mut Machine, item: Item) -> u32 {
    let follow = &mut machine.run.follow;
    follow.items_made += 1;
    let item = Item { id: follow.items_made, since: machine.now, ..item };
    follow.round.iter_mut().for_each(|round| round.items.push(item.clone()));
    item.id
}

pub(super) fn tree(run: &Run) -> String {
    run.snapshot().map(|snapshot| snapshot.tree.clone()).unwrap_or_default()
}

pub(crate) fn gathered(machine: &mut Machine, found: Gathered) {
    machine.run.follow.policy = found.policy;
    signals::take_in(machine, found.news);
    // The pull request is over, which ends the run and its round once this step settles.
    let Some((footing, moved)) = found.moved else { return machine.enter(RunState::InReview) };
    let last = tree(&machine.run);
    if moved.before.tree != last {
        machine.checkpoint(moved.before.clone(), "Your edits", Stage::Fix);
    }
    machine.run.target = moved.target.or(machine.run.target.take());
    if moved.after.tree != tree(&machine.run) || machine.run.snapshot().is_some_and(|last| last.commit != footing.head)
    {
        machine.checkpoint(moved.after, format!("The pull request's head, `{}`", short_id(&footing.head)), Stage::Fix);
    }
    machine.void_results();

    let follow = &mut machine.run.follow;
    let Some(round) = &mut follow.round else { return };
    let merged = round.merge.take().map(|merge| merge.resolved.unwrap_or(merge.marked));
    let made_on = round.footing.take().map(|old| merged.unwrap_or(old.tree));
    if made_on.is_none() {
        // GitHub's API can lag behind the branch, and still tell of an older head's checks.
        follow.waiting.retain(|item| item.check().is_none_or(|(check, _)| check.commit == footing.head));
        let due: Vec<_> =
            follow.waiting.iter().filter(|item| item.hold.is_none()).take(MOST_ITEMS).map(|item| item.id).collect();
        for item in follow.waiting.extract_if(.., |item| due.contains(&item.id)) {
            follow.marks.extend(item.keys.iter().map(|key| (key.clone(), Mark::Handled)));
            round.items.push(item);
        }
        round.items.sort_by_key(|item| (item.check().is_none(), !item.takes_base(), item.id));
    }
    let carry = Change { before: made_on.clone().unwrap_or(last.clone()), after: moved.before.tree.clone() };
    round.carry = Some(carry).filter(|carry| carry.before != carry.after).or(round.carry.take());
    (round.accounted, round.earlier, round.footing) = (footing.tree.clone(), found.earlier, Some(footing));
    if moved.before.tree != last {
        let change = Some(Change { before: last, after: moved.before.tree });
        add(machine, Item { signal: Signal::Edits, title: "Your own edits".into(), change, ..Item::default() });
    }
    if let Some(round) = machine.run.round().filter(|round| made_on.is_none() && !round.items.is_empty()) {
        machine.note(format!("Round {} has {}.", round.number, count(round.items.len(), "item")));
    }
    advance(machine);
}

/// Takes the round's next step, up to the proof.
pub(crate) fn advance(machine: &mut Machine) {
    if !begin_next(machine) {
        prove::begin(machine, false);
    }
}

/// False once every item has been worked on.
pub(crate) fn begin_next(machine: &mut Machine) -> bool {
    let present = tree(&machine.run);
    let Some(round) = &mut machine.run.follow.round else { return false };
    round.current = None;
    let with = |todo| round.items.iter().find(|item| item.todo == todo && !item.left_out).cloned();
    let base = round.items.iter().find(|item| item.takes_base() && !item.left_out).map(|item| item.id);
    // A merge is made on the bare head, and undone by going back there.
    let on_head = round.footing.as_ref().is_some_and(|footing| footing.tree == present);
    let misplaced = if round.merge.is_some() { base.is_none() } else { base.is_some() && !on_head };

    if round.footing.is_none() || misplaced {
        machine.work(Stage::FollowUp, Effect::Gather);
    } else if with(Todo::Diagnose).is_some() {
        machine.work(Stage::FollowUp, Effect::Diagnose);
    } else if with(Todo::Triage).is_some() {
        let note = prompt::to_triage(round);
        turn::begin(machine, TurnKind::Triage, Some(note));
    } else if base.is_some() && round.merge.is_none() {
        machine.work(Stage::Fix, Effect::Reshape { how: Reshape::Merge });
    } else if let Some(merge) = round.merge.as_ref().filter(|merge| merge.resolved.is_none()) {
        let note = format!("{}\n\n{NO_MARKERS}", inspect::conflict_note(&merge.conflicts));
        round.current = base;
        turn::begin(machine, TurnKind::Repair, Some(note));
    } else if let Some(change) = round.carry.clone() {
        machine.work(Stage::Fix, Effect::Reshape { how: Reshape::Carry { change } });
    } else if let Some((item, edit)) = with(Todo::Apply).and_then(|item| Some((item.id, edit_for(&item)?))) {
        machine.work(Stage::Fix, Effect::Reshape { how: Reshape::Apply { item, edit } });
    } else if let Some(item) = with(Todo::Repair) {
        let note = prompt::to_repair(round, &item);
        round.current = Some(item.id);
        machine.run.repairs = 0;
        turn::begin(machine, TurnKind::Repair, Some(note));
    } else {
        return false;
    }
    true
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
    let Some((round, footing)) = run.round().and_then(|round| Some((round, round.footing.as_ref()?))) else {
        return false;
    };
    footing.tree != tree(run) || round.merge.as_ref().is_some_and(|merge| merge.replay || !merge.up_to_date)
}

/// A proposal that would push is made again once somebody else has pushed.
pub(super) fn keep_up(machine: &mut Machine) {
    let run = &machine.run;
    let (Some(footing), Some(pull)) = (run.round().and_then(|round| round.footing.as_ref()), &run.pull) else { return };
    let moved = ![&footing.head, &footing.reported].contains(&&pull.head_commit);
    if moved && run.state == RunState::NeedsYou && run.proposal.is_some() && has_change(run) {
        overtaken(machine);
    }
}

pub(crate) fn overtaken(machine: &mut Machine) {
    machine.note("The branch has changed on GitHub. Darn puts this round's changes on what it holds now.");
    machine.void_results();
    machine.run.by_hand = false;
    machine.work(Stage::FollowUp, Effect::Gather);
}

/// An outage needs nobody: the step waits, and is tried again.
pub(crate) fn interrupted(machine: &mut Machine, effect: Effect, error: Error) {
    if !matches!(error.code, Code::Network | Code::RateLimited | Code::Github) {
        return machine.fail(Some(effect), error);
    }
    if machine.run.follow.stale.is_none() {
        machine.note(format!("{} The round goes on once GitHub answers.", error.message));
    }
    machine.run.follow.stale = Some(error);
    machine.work(Stage::FollowUp, effect);
    machine.pause_until(machine.now + GITHUB_PAUSE);
}

pub(crate) fn published(machine: &mut Machine, approved: &Approved, done: Published) {
    let run = &mut machine.run;
    for action in approved.actions() {
        match action {
            Action::Rerun { check, .. } => {
                // GitHub runs every failed job of the workflow again.
                let all = run.follow.seen.iter().flat_map(|seen| &seen.checks);
                let failed = all.filter(|it| it.state == CheckState::Failed && it.workflow_run == check.workflow_run);
                run.follow.reruns.extend(failed.chain([check]).map(|job| (job.commit.clone(), job.name.clone())));
            }
            Action::Comment { marker, body, .. } if marker == DECISIONS_MARKER => {
                run.follow.decisions = body.replace(DECISIONS_MARKER, "").trim().to_owned();
            }
            _ => {}
        }
    }
    if let (Some(commit), Some(pull)) = (done.commit, &mut run.pull) {
        // All that was known of the old head says nothing of the new one.
        run.follow.waiting.retain(|item| item.thread().is_some());
        if let Some(seen) = &mut run.follow.seen {
            (seen.checks, seen.conflicts, seen.etags) = Default::default();
        }
        run.follow.round.iter_mut().for_each(|round| round.head_proof = run.proof.clone().map(Box::new));
        pull.head_commit.clone_from(&commit);
        run.commit = Some(commit);
    }
    (run.follow.changed_at, run.follow.synced_at) = (machine.now, Some(machine.now));
    let unasked = run.follow.uses.last().is_some_and(|last| last.digest == approved.digest());
    let edited = done.left.is_some_and(|left| left != tree(run));
    finish(machine, describe(&Proposal { actions: approved.actions().to_vec() }));
    machine.tell = Some(unasked);
    if edited {
        machine.note("The worktree has edits that were not pushed, so another round starts.");
        start(machine, None);
    }
}

/// Ends the round. The user hears of one that sent nothing only if it leaves them something to know.
pub(crate) fn finish(machine: &mut Machine, sent: Vec<String>) {
    let Some(mut round) = machine.run.follow.round.take() else { return };
    machine.void_results();
    let present = tree(&machine.run);
    let run = &mut machine.run;
    run.proof = round.head_proof.take().map(|proof| *proof).filter(|proof| proof.split.green_tree == present);
    (run.edits, run.turn, run.by_hand, run.stage) = (Edits::default(), None, false, Stage::FollowUp);

    let past = run.follow.past.iter().flat_map(|round| &round.items).filter(|item| item.sort == Some(Sort::Base));
    let known: Vec<_> = past.filter_map(|item| Some(&item.check()?.0.name)).collect();
    let is_news = |item: &Item| match item.check() {
        Some((check, _)) => item.sort != Some(Sort::Base) || !known.contains(&&check.name),
        None => item.thread().is_none(),
    };
    machine.tell = Some(round.items.iter().any(is_news));
    machine.enter(RunState::InReview);
    if round.items.is_empty() {
        return;
    }
    let what = if sent.is_empty() { "Nothing was sent.".to_owned() } else { sent.join(" ") };
    machine.note(format!("Round {} is over. {what}", round.number));
    (round.sent, round.earlier, round.messages, round.current) = (sent, Vec::new(), Vec::new(), None);
    let past = &mut machine.run.follow.past;
    past.push(round);
    past.drain(..past.len().saturating_sub(KEPT_ROUNDS));
}
