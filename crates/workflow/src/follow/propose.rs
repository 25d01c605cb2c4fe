//! Puts a round before the user, unless their standing permission covers all of it.

use darn_model::{
    Code, Error,
    ask::Topic,
    effect::Effect,
    follow::PermissionUse,
    item::{Item, Signal, Sort, Todo},
    proof::Verdict,
    proposal::{Action, Proposal},
    run::{Run, Stage},
};

use super::{actions, replies, round};
use crate::{
    actions::describe,
    machine::Machine,
    options::{DISCARD, LEAVE_IT, MAKE_CHANGE},
    steps::propose::of_change,
    wording,
    words::{clip, one_line},
};

/// The first item that only the user can settle.
pub(super) fn undecided(run: &Run) -> Option<&Item> {
    run.round()?.items.iter().find(|item| item.todo == Todo::Decide && !item.left_out)
}

pub(crate) fn propose(machine: &mut Machine) {
    let run = &mut machine.run;
    if !round::has_change(run) {
        let (present, proof) = (round::tree(run), run.round().and_then(|round| round.head_proof.clone()));
        (run.proof, run.inspection) =
            (proof.map(|proof| *proof).filter(|proof| proof.split.green_tree == present), None);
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
        (run.proposal, run.stage) = (None, Stage::FollowUp);
        return machine.ask(Topic::Feedback, text, &[MAKE_CHANGE, LEAVE_IT, DISCARD]);
    }
    let Some(proposal) = actions::proposal(run) else {
        let hint = "Take the change as a patch with `darn diff`, or discard the round.";
        return machine
            .fail(Some(Effect::Gather), Error::new(Code::NoBranch, "The pull request's fork is gone.", hint));
    };
    let asked = run.round().is_some_and(|round| round.asked);
    if proposal.actions.is_empty() && !asked {
        return round::finish(machine, Vec::new());
    }
    let (topic, text, mut options) = match proposal.tip() {
        Some(_) => of_change(run),
        None => (Topic::Proposal, "This round changes no code.".to_owned(), Vec::new()),
    };
    let text = [Some(text), replies::notice(run)].into_iter().flatten().collect::<Vec<_>>().join(" ");
    if let Some(narrow) = permitted(run, &proposal).filter(|_| topic == Topic::Proposal && !asked) {
        return send_unasked(machine, narrow);
    }
    run.follow.round.iter_mut().for_each(|round| round.asked = true);
    (run.proposal, run.stage) = (Some(proposal), if topic == Topic::Proposal { Stage::Approve } else { Stage::Prove });
    if !options.contains(&DISCARD) {
        options.push(DISCARD);
    }
    machine.ask(topic, text, &options);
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
    let proven = run.proof.as_ref().is_some_and(|proof| proof.verdict == Verdict::Proven && proof.warnings.is_empty());
    let mut actions = proposal.actions.clone();
    actions.retain(|action| !matches!(action, Action::Comment { number: None, .. }));
    let covered = actions.iter().all(|action| match action {
        Action::Rerun { .. } => policy.rerun_flaky,
        // The old receipt would tell of a tree that the push replaces.
        Action::PushRound { .. } | Action::Receipt { .. } => policy.push_ci_repairs && only_ci && proven,
        _ => false,
    });
    (covered && !actions.is_empty() && run.follow.uses.len() < policy.max_rounds as usize)
        .then_some(Proposal { actions })
}

fn send_unasked(machine: &mut Machine, proposal: Proposal) {
    let Ok(approved) = proposal.approve(&proposal.digest()) else { return };
    let (run, at) = (&mut machine.run, machine.now);
    let round = run.round().map_or(0, |round| round.number);
    run.follow.uses.push(PermissionUse { round, at, digest: proposal.digest(), actions: describe(&proposal) });
    let note = format!(
        "Your standing permission covers this round: use {} of {}.",
        run.follow.uses.len(),
        run.follow.policy.max_rounds
    );
    run.proposal = Some(proposal);
    machine.note(note);
    machine.work(Stage::Publish, Effect::Publish { approved });
}
