//! What follows an approval.

use darn_model::{
    Code, Error,
    effect::{Effect, Reshape},
    fact::Published,
    log::LogItem,
    proposal::Intent,
    run::{Edits, RunState, Stage},
    target::BranchChoice,
};

use super::{inspect, propose};
use crate::{branch, follow::round, machine::Machine, wording::Wording, words::short_id};

pub(crate) fn failed(machine: &mut Machine, effect: Effect, error: Error) {
    if error.is(Code::InspectionOutdated) {
        machine.say(LogItem::Problem { error });
        return inspect::begin(machine);
    }
    // The words hold a secret, and only a proposal that waits for the user can be edited.
    if error.is(Code::Secret) {
        machine.say(LogItem::Problem { error });
        machine.run.follow.round.iter_mut().for_each(|round| round.asked = true);
        return propose::propose(machine);
    }
    if machine.run.round().is_some() {
        return if error.is(Code::BranchMoved) { round::overtaken(machine) } else { machine.fail(Some(effect), error) };
    }
    let run = &mut machine.run;
    let rights_unknown = run.github().is_some_and(|github| github.info.can_push.is_none());
    match (error.code, &mut run.target) {
        // The approval named the branch, so another name needs another approval.
        (Code::BranchExists | Code::BranchMoved, Some(target)) => {
            let taken = target.branch.clone();
            (target.branch, target.branch_tip) = (branch::next(&taken), None);
            let note = format!(
                "The branch `{taken}` holds other work, and was left alone. Darn proposes `{}`.",
                target.branch
            );
            if run.choices.branch == Some(BranchChoice::UpdatePull) {
                run.choices.branch = Some(BranchChoice::Reuse);
            }
            machine.note(note);
            propose::propose(machine);
        }
        // Only the run's own change moves, so what was removed from GitHub stays removed.
        (Code::BaseGone, _) => {
            if matches!(run.choices.branch, Some(BranchChoice::Reuse | BranchChoice::UpdatePull)) {
                run.choices.branch = Some(BranchChoice::NewName);
            }
            machine.say(LogItem::Problem { error });
            machine.work(Stage::Prove, Effect::Reshape { how: Reshape::UpdateBase });
        }
        // The user signed in after the proposal was made, and may need a fork.
        (Code::PushDenied, _) if rights_unknown => {
            machine.say(LogItem::Problem { error });
            inspect::begin(machine);
        }
        (Code::DraftsUnsupported, _) if !run.request.ready && run.intent == Intent::Change => {
            run.request.ready = true;
            machine.note("The repository takes no draft pull requests, so Darn proposes an ordinary one.");
            propose::propose(machine);
        }
        _ => machine.fail(Some(effect), error),
    }
}

pub(crate) fn ended(machine: &mut Machine, published: Published) {
    let run = &mut machine.run;
    let intent = run.intent;
    if let Some(filed) = Wording::proposed(run).filter(|_| intent == Intent::FileIssue && run.edits != Edits::default())
    {
        run.request.text = format!("{}\n\n{}", filed.title, filed.description);
    }
    if matches!(intent, Intent::FileIssue | Intent::AskReporter) {
        (run.intent, run.proposal, run.aside, run.edits) = (Intent::Change, None, None, Edits::default());
    }
    match intent {
        Intent::Change | Intent::TestOnly => landed(machine, published),
        Intent::FileIssue => {
            run.filed = published.issue;
            run.choices.started_anyway = true;
            machine.note(format!("Filed issue #{}.", published.issue.unwrap_or_default()));
            machine.work(Stage::Check, Effect::Check);
        }
        Intent::AskReporter => {
            run.awaits_reply = published.comment;
            machine.note("Asked the reporter. The run goes on when they answer.");
            machine.enter(RunState::InReview);
        }
        Intent::CloseAsFixed => {
            machine.note("Commented on the issue, and closed it.");
            machine.enter(RunState::Done);
        }
    }
}

fn landed(machine: &mut Machine, published: Published) {
    let branch = machine.run.target.as_ref().map(|target| target.branch.clone()).unwrap_or_default();
    let id = published.commit.as_deref().map(short_id).unwrap_or_default().to_owned();
    machine.run.commit = published.commit;
    match published.pull {
        Some(pull) => {
            machine.note(format!("Pushed `{id}` to `{branch}`, for pull request #{}.", pull.number));
            machine.run.stage = Stage::FollowUp;
            machine.enter(RunState::InReview);
            (machine.run.follow.synced_at, machine.run.follow.changed_at) = (Some(machine.now), machine.now);
            machine.run.pull = Some(pull);
        }
        None => {
            machine.note(format!("Made the branch `{branch}` at `{id}` in your repository."));
            machine.enter(RunState::Done);
        }
    }
}

pub(crate) fn taken_over(machine: &mut Machine, by: &str) {
    if machine.run.state == RunState::InReview && machine.run.pull.is_some() {
        machine.note(format!("Run `{by}` has taken the pull request over."));
        machine.enter(RunState::Done);
    }
}
