//! Everything that a round would send. The push comes first, so no reply tells of a change that is not there.

use darn_model::{Action, FeedbackKind, Item, Proposal, Run, Sort};

use super::{commits, feedback::marker, round::has_change};
use crate::{
    actions::DECISIONS_MARKER,
    receipt,
    text::{bullets, clip, one_line, unhidden},
    wording::{self, references::quiet_markdown},
};

/// With its marker, this stays under GitHub's 65,536 characters.
const LONGEST_LOG: usize = 60_000;

/// Whether the item's job is to run again. A push starts every job anew.
pub fn reruns(run: &Run, item: &Item) -> bool {
    let base = run.round().and_then(|round| round.base.as_ref());
    let on_head = item.check().zip(base).is_some_and(|((check, _), on)| on.can_rerun && check.commit == on.head);
    item.sort == Some(Sort::Flaky) && on_head && !has_change(run)
}

/// `None` if there are commits and no branch to take them.
pub(super) fn proposal(run: &Run) -> Option<Proposal> {
    let (round, number, repo) = (run.round()?, run.pull()?.number, run.forge()?.info.repo.clone());
    let mut actions = Vec::new();
    if let Some((onto, commits)) = commits::plan(run) {
        let (seen, lease) = (run.follow.seen.as_ref()?, round.base.as_ref()?.head.clone());
        let (head, branch) = (seen.head_repo.clone()?, seen.head_branch.clone());
        actions.push(Action::PushRound { repo: head.repo, url: head.clone_url, branch, lease, onto, commits });
        let proof = run.proof().filter(|_| run.follow.has_receipt);
        actions.extend(proof.map(|proof| Action::Receipt {
            repo: repo.clone(),
            number,
            receipt: receipt::write(run, proof, wording::RECEIPT_ROOM),
            measured: Some(wording::measured(run)),
        }));
    }
    let pushes = !actions.is_empty();
    for item in round.items.iter().filter(|item| !item.left_out) {
        let (repo, reply) = (repo.clone(), item.reply.as_deref().filter(|_| !item.is_reply_held()).map(unhidden));
        if let Some(last) = item.thread().map(|thread| &thread.last) {
            let marker = marker(last.id, item.sort == Some(Sort::Disagreement));
            actions.extend(reply.map(|text| Action::Reply {
                repo: repo.clone(),
                number,
                to: last.id,
                author: last.author.clone(),
                body: format!("{text}\n\n{marker}"),
                marker,
            }));
            let resolves = item.resolve && last.kind == FeedbackKind::Line;
            actions.extend(resolves.then_some(Action::Resolve { repo, number, comment: last.id }));
        } else if let Some((check, _)) = item.check().filter(|_| !pushes) {
            let marker = format!("<!-- darn:rerun:{} -->", check.id);
            actions.extend(reruns(run, item).then(|| Action::Rerun { repo: repo.clone(), check: check.clone() }));
            let body = reply.map(|text| format!("{text}\n\n{marker}"));
            actions.extend(body.map(|body| Action::PullComment { repo, number: Some(number), marker, body }));
        }
    }
    let log = run.publication.edits.decision_log.clone().or_else(|| decision_log(run)).filter(|log| !log.is_empty());
    actions.extend(log.map(|log| Action::PullComment {
        repo,
        number: None,
        marker: DECISIONS_MARKER.to_owned(),
        body: format!("{log}\n\n{DECISIONS_MARKER}"),
    }));
    Some(Proposal { actions })
}

/// The log with this round's decisions, and those of rounds that went out on standing permission, if there are any.
fn decision_log(run: &Run) -> Option<String> {
    let (follow, round) = (&run.follow, run.round()?);
    let unasked = follow.past.iter().filter(|past| follow.uses.iter().any(|used| used.round == past.number));
    let items =
        unasked.chain([round]).flat_map(|round| &round.items).filter(|item| !item.left_out && item.gap.is_none());
    let mut new: Vec<String> = Vec::new();
    for decision in items.flat_map(|item| &item.decisions).map(|text| quiet_markdown(&one_line(text))) {
        if !follow.decisions.contains(&decision) && !new.contains(&decision) {
            new.push(decision);
        }
    }
    let old = if follow.decisions.is_empty() { "### Decision log" } else { &follow.decisions };
    let log = format!("{old}\n\n**Round {}**\n\n{}", round.number, bullets(&new));
    (!new.is_empty()).then(|| clip(&log, LONGEST_LOG).into_owned())
}
