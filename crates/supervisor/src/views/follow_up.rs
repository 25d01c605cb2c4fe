//! A run's pull request and its rounds, as the API sends them.

use darn_model::{Action, CheckState, FeedbackKind, Item, Proposal, Round, Run, Signal, Todo};
use darn_protocol::{Destination, FollowView, ItemSource, ItemStatus, ItemView, RoundView};
use darn_workflow::follow;

pub fn failing_checks(run: &Run) -> Vec<String> {
    let checks = run.follow.seen.iter().flat_map(|seen| &seen.checks);
    checks.filter(|check| check.state == CheckState::Failed).map(|check| check.name.clone()).collect()
}

pub fn view(run: &Run) -> Option<FollowView> {
    let (pull, follow) = (run.pull()?, &run.follow);
    let seen = follow.seen.as_ref();
    let who =
        |approves| follow.verdicts.iter().filter(|(_, own)| **own == approves).map(|(name, _)| name.clone()).collect();
    let opened_as = || Some(run.proposal()?.pull()?.title.clone());
    Some(FollowView {
        title: seen.map(|seen| seen.title.clone()).or_else(opened_as).unwrap_or_else(|| run.title()),
        draft: pull.draft,
        head: pull.head_commit.clone(),
        synced_at: follow.synced_at,
        stale: follow.stale.clone(),
        ci: follow::ci(run),
        checks: seen.map(|seen| seen.checks.clone()).unwrap_or_default(),
        conflicts: seen.map(|seen| seen.conflicts.clone()).unwrap_or_default(),
        open_threads: follow.open_threads,
        approved_by: who(true),
        changes_requested_by: who(false),
        waiting: follow
            .waiting
            .iter()
            .map(|waiting| ItemView { status: ItemStatus::Waiting, ..item(None, waiting) })
            .collect(),
        round: follow.round.as_ref().map(|own| round(Some(run), own)),
        past: follow.past.iter().rev().map(|past| round(None, past)).collect(),
        lessons: follow.lessons.clone(),
        permission_uses: follow.uses.clone(),
    })
}

/// `run` is given for the round that is under way.
fn round(run: Option<&Run>, round: &Round) -> RoundView {
    let (mut items, sent): (Vec<_>, _) = (round.items.iter().map(|own| item(run, own)).collect(), round.sent.clone());
    for (view, own) in items.iter_mut().zip(&round.items).filter(|(_, own)| own.takes_base()) {
        if round.merge.as_ref().is_none_or(|merge| merge.resolved.is_none()) && !own.left_out {
            view.status = ItemStatus::Waiting;
        }
    }
    RoundView { number: round.number, started_at: round.started_at, items, sent }
}

fn item(run: Option<&Run>, item: &Item) -> ItemView {
    let source = match item.signal.clone() {
        Signal::Check { check, diagnosis } => {
            let found = diagnosis.unwrap_or_default();
            let proof = run.and_then(|run| run.proof()).filter(|_| item.change.is_some() && !item.left_out);
            ItemSource::Check {
                mended: proof.is_some_and(|proof| follow::ci::is_mended(proof, &found)),
                name: check.name,
                url: check.url,
                log: if found.log.is_empty() { check.summary } else { found.log },
                reproduced_with: found.reproduced.map(|(command, _)| command),
            }
        }
        Signal::Feedback(thread) => {
            let (last, before) = (thread.last, thread.before);
            let (author, bot, path, line) = (last.author, last.bot, last.path, last.line);
            ItemSource::Comment { comment: last.id, author, bot, path, line, body: last.body, url: last.url, before }
        }
        Signal::Base { files } => ItemSource::Conflict { files },
        Signal::History(edit) => ItemSource::History { edit },
        Signal::Request { text } => ItemSource::Request { text },
        Signal::Lesson { text, .. } => ItemSource::Lesson { text },
        Signal::Edits => ItemSource::Edits,
        Signal::Proof => ItemSource::Proof,
    };
    ItemView {
        id: item.id,
        source,
        hold: item.hold,
        sort: item.sort,
        status: match item.todo {
            Todo::Done => ItemStatus::Drafted,
            Todo::Decide => ItemStatus::Undecided,
            _ => ItemStatus::Waiting,
        },
        title: item.title.clone(),
        summary: item.summary.clone(),
        change: item.change.clone(),
        gap: item.gap,
        reply: item.reply.clone(),
        reply_held: item.is_reply_held(),
        resolve: item.thread().filter(|thread| thread.last.kind == FeedbackKind::Line).map(|_| item.resolve),
        rerun: run.is_some_and(|run| follow::reruns(run, item)),
        included: !item.left_out,
    }
}

pub fn destination(run: &Run, proposal: &Proposal) -> Option<Destination> {
    let forge = run.forge()?;
    let rewrites = |action: &Action| matches!(action, Action::PushRound { lease, onto, .. } if lease != onto);
    Some(Destination::FollowUp {
        repo: forge.info.repo.full_name(),
        number: run.pull()?.number,
        branch: run.target.as_ref()?.branch.clone(),
        rewrites: proposal.actions.iter().any(rewrites),
        login: forge.login.clone(),
    })
}
