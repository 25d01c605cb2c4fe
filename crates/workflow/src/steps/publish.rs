//! What follows an approval.

use darn_model::{
    Action, Approved, BranchChoice, Code, Edits, Effect, Error, Intent, LogItem, PartlySent, Phase, Publication,
    Published, Reshape, RunId, RunState, Spec, Stage, TaskIssue,
};

use super::inspect;
use crate::{
    branch,
    follow::{self, round},
    outcome::Outcome,
    text::short_id,
    transition::Transition,
    wording::Wording,
};

pub(crate) fn only_marks_ready(approved: &Approved) -> bool {
    matches!(approved.actions(), [Action::MarkReady { .. }])
}

pub(crate) fn ended(next: &mut Transition, approved: Approved, published: Published) -> Outcome {
    if only_marks_ready(&approved) {
        return follow::commands::marked_ready(next, published.error);
    }
    if let Some(error) = published.error {
        next.run.publication.partly_sent =
            PartlySent { pushed: published.commit.is_some(), opened: published.pull.is_some() };
        return failed(next, approved, error);
    }
    if next.run.round().is_some() {
        return round::published(next, &approved, published);
    }
    match next.run.publication.intent {
        Intent::Change | Intent::TestOnly => landed(next, published),
        Intent::FileIssue => filed(next, published),
        Intent::AskReporter(_) => {
            next.drop_comment();
            next.run.publication.awaits_reply = published.comment;
            next.note("Asked the reporter. The run goes on when they answer.");
            next.enter(Phase::IN_REVIEW)
        }
        Intent::CloseAsFixed(_) => {
            next.note("Commented on the issue, and closed it.");
            next.enter(Phase::DONE)
        }
    }
}

fn landed(next: &mut Transition, published: Published) -> Outcome {
    let branch = next.run.target.as_ref().map(|target| target.branch.clone()).unwrap_or_default();
    let id = published.commit.as_deref().map(short_id).unwrap_or_default().to_owned();
    next.run.publication.commit = published.commit;
    let Some(pull) = published.pull else {
        next.note(format!("Made the branch `{branch}` at `{id}` in your repository."));
        return next.enter(Phase::DONE);
    };
    next.note(format!("Pushed `{id}` to `{branch}`, for pull request #{}.", pull.number));
    next.run.stage = Stage::FollowUp;
    next.run.follow.synced_at = Some(next.now);
    next.run.follow.changed_at = next.now;
    next.run.publication.pull = Some(pull);
    next.enter(Phase::IN_REVIEW)
}

fn filed(next: &mut Transition, published: Published) -> Outcome {
    let Some(issue) = published.issue else { return next.fail(None, Error::internal("No issue was filed.")) };
    next.note(format!("Filed issue {}.", issue.mention()));
    let run = &mut next.run;
    if let Some(filed) = Wording::proposed(run).filter(|_| run.publication.edits != Edits::default()) {
        run.request.text = format!("{}\n\n{}", filed.title, filed.description);
    }
    run.request.spec = Spec::Task(TaskIssue::Filed(issue));
    run.publication = Publication::default();
    run.choices.started_anyway = true;
    next.work(Stage::Check, Effect::Check)
}

pub(crate) fn failed(next: &mut Transition, approved: Approved, error: Error) -> Outcome {
    let run = &mut next.run;
    let in_round = run.round().is_some();
    let rights_unknown = run.forge().is_some_and(|forge| forge.info.can_push.is_none());
    match error.code {
        Code::InspectionOutdated => {
            next.say(LogItem::Problem { error });
            inspect::begin(next)
        }
        // The words hold a secret, and only a proposal that waits for the user can be edited.
        Code::Secret => {
            if let Some(round) = &mut run.follow.round {
                round.asked = true;
            }
            next.say(LogItem::Problem { error });
            Outcome::NeedsProposal
        }
        Code::BranchMoved if in_round => round::overtaken(next),
        // The approval named the branch, so another name needs another approval.
        Code::BranchExists | Code::BranchMoved if !in_round => take_other_branch(next),
        // Only the run's own change moves, so what was removed from the forge stays removed.
        Code::BaseGone if !in_round => {
            if matches!(run.choices.branch, Some(BranchChoice::Reuse | BranchChoice::UpdatePull)) {
                run.choices.branch = Some(BranchChoice::NewName);
            }
            next.say(LogItem::Problem { error });
            next.reshape(Stage::Prove, Reshape::UpdateBase)
        }
        // The user signed in after the proposal was made, and may need a fork.
        Code::PushDenied if rights_unknown && !in_round => {
            next.say(LogItem::Problem { error });
            inspect::begin(next)
        }
        Code::DraftsUnsupported if !run.request.ready && run.publication.intent == Intent::Change => {
            run.request.ready = true;
            next.note("The repository takes no draft pull requests, so Darn proposes an ordinary one.");
            Outcome::NeedsProposal
        }
        _ => next.pause_or_fail(Effect::Publish { approved }, error),
    }
}

fn take_other_branch(next: &mut Transition) -> Outcome {
    if next.run.choices.branch == Some(BranchChoice::UpdatePull) {
        next.run.choices.branch = Some(BranchChoice::Reuse);
    }
    if let Some(target) = &mut next.run.target {
        let other = branch::next(&target.branch);
        let taken = std::mem::replace(&mut target.branch, other.clone());
        target.branch_tip = None;
        next.note(format!("The branch `{taken}` holds other work, and was left alone. Darn proposes `{other}`."));
    }
    Outcome::NeedsProposal
}

pub(crate) fn taken_over(next: &mut Transition, by: &RunId) {
    if next.run.state() == RunState::InReview && next.run.pull().is_some() {
        next.note(format!("Run `{by}` has taken the pull request over."));
        next.run.phase = Phase::DONE;
    }
}
