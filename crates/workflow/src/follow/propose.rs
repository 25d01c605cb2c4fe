//! Puts a round before the user, unless their standing permission covers all of it.

use darn_model::{
    Action, Choice, Code, Effect, Error, Item, PermissionUse, Proposal, Run, Signal, Sort, Stage, Todo, Topic, Verdict,
};

use super::{actions, replies, round};
use crate::{
    actions::describe,
    outcome::Outcome,
    steps::propose::of_change,
    text::{clip, one_line},
    transition::Transition,
    wording,
};

/// The first item that only the user can settle.
pub(super) fn undecided(run: &Run) -> Option<&Item> {
    run.round()?.items.iter().find(|item| item.todo == Todo::Decide && !item.left_out)
}

pub(crate) fn propose(next: &mut Transition) -> Outcome {
    let run = &mut next.run;
    if !round::has_change(run) {
        run.evidence.proof = round::head_proof(run);
        run.evidence.inspection = None;
    }
    replies::check(run);
    remember_message(run);
    if let Some((item, thread)) = undecided(run).and_then(|item| Some((item, item.thread()?))) {
        let (author, words) =
            (thread.last.author.as_deref().unwrap_or("A deleted account"), one_line(&thread.last.body));
        let how = if item.sort == Some(Sort::Insists) {
            "still wants what Darn has declined once"
        } else {
            "wrote something that the agent did not sort"
        };
        let text = format!("{author} {how}: “{}”", clip(&words, 600));
        run.publication.proposal = None;
        run.stage = Stage::FollowUp;
        return next.ask(Topic::Feedback, text, &[Choice::MakeChange, Choice::LeaveIt, Choice::Discard]);
    }
    let Some(proposal) = actions::proposal(run) else {
        let hint = "Take the change as a patch with `darn diff`, or discard the round.";
        return next.fail(Some(Effect::Gather), Error::new(Code::NoBranch, "The pull request's fork is gone.", hint));
    };
    let asked = run.round().is_some_and(|round| round.asked);
    if proposal.actions.is_empty() && !asked {
        round::finish(next, Vec::new());
        return Outcome::Waiting;
    }
    let (topic, text, mut options) = match proposal.tip() {
        Some(_) => of_change(run),
        None => (Topic::Proposal, "This round changes no code.".to_owned(), Vec::new()),
    };
    let text = [Some(text), replies::notice(run)].into_iter().flatten().collect::<Vec<_>>().join(" ");
    if let Some(narrow) = permitted(run, &proposal).filter(|_| topic == Topic::Proposal && !asked) {
        return send_unasked(next, narrow);
    }
    if let Some(round) = &mut run.follow.round {
        round.asked = true;
    }
    run.publication.proposal = Some(proposal);
    run.stage = if topic == Topic::Proposal { Stage::Approve } else { Stage::Prove };
    if !options.contains(&Choice::Discard) {
        options.push(Choice::Discard);
    }
    next.ask(topic, text, &options)
}

fn remember_message(run: &mut Run) {
    let parts = wording::message_parts(run, &run.progress);
    if let Some(round) = run.follow.round.as_mut().filter(|round| !round.messages.contains(&parts)) {
        round.messages.push(parts);
    }
}

/// The proposal without its decision log, if the user's standing permission covers all else that it does.
fn permitted(run: &Run, proposal: &Proposal) -> Option<Proposal> {
    let (policy, round) = (run.follow.policy, run.round()?);
    let only_ci = round.merge.is_none()
        && round
            .items
            .iter()
            .all(|item| item.change.is_none() || matches!(item.signal, Signal::Check { .. } | Signal::Proof))
        && round.items.iter().any(|item| item.change.is_some() && item.check().is_some());
    let proven = run.proof().is_some_and(|proof| proof.verdict == Verdict::Proven && proof.warnings.is_empty());
    let mut actions = proposal.actions.clone();
    actions.retain(|action| !matches!(action, Action::PullComment { number: None, .. }));
    let covered = actions.iter().all(|action| match action {
        Action::Rerun { .. } => policy.rerun_flaky,
        // The old receipt would tell of a tree that the push replaces.
        Action::PushRound { .. } | Action::Receipt { .. } => policy.push_ci_repairs && only_ci && proven,
        _ => false,
    });
    (covered && !actions.is_empty() && run.follow.uses.len() < policy.max_rounds as usize)
        .then_some(Proposal { actions })
}

fn send_unasked(next: &mut Transition, proposal: Proposal) -> Outcome {
    let approved = match proposal.approve(&proposal.digest()) {
        Ok(approved) => approved,
        Err(error) => return next.fail(None, error),
    };
    let (run, at) = (&mut next.run, next.now);
    let round = run.round().map_or(0, |round| round.number);
    run.follow.uses.push(PermissionUse { round, at, digest: proposal.digest(), actions: describe(&proposal) });
    let note = format!(
        "Your standing permission covers this round: use {} of {}.",
        run.follow.uses.len(),
        run.follow.policy.max_rounds
    );
    run.publication.proposal = Some(proposal);
    next.note(note);
    next.work(Stage::Publish, Effect::Publish { approved })
}
