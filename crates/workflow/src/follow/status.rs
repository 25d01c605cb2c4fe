//! Where a pull request stands, in a few words. What is unknown or out of date never reads as success.

use darn_model::{
    CheckInfo, CheckState, Ci, Code, Error, Hold, Millis, NextAction, PullRequest, Run, Sort, Warning, WarningKind,
};

use crate::{
    receipt::code,
    text::{count, short_id},
};

/// A head on which no check has reported for this long has no CI to wait for.
const NO_CI_AFTER: Millis = 4 * 60_000;

/// Whether a failure to reach GitHub lasts until the user acts.
pub(super) fn needs_user(error: &Error) -> bool {
    matches!(error.code, Code::BadToken | Code::NotSignedIn | Code::Forbidden | Code::NotFound | Code::UnknownHost)
}

fn checks(run: &Run) -> &[CheckInfo] {
    run.follow.seen.as_ref().map_or(&[], |seen| &seen.checks)
}

pub fn ci(run: &Run) -> Ci {
    let has = |state| checks(run).iter().any(|check| check.state == state);
    match &run.follow.seen {
        _ if has(CheckState::Failed) => Ci::Failed,
        Some(seen) if !seen.checks_hidden && run.follow.stale.is_none() => match seen.checks.len() {
            0 => Ci::None,
            _ if has(CheckState::Pending) => Ci::Pending,
            _ => Ci::Passed,
        },
        _ => Ci::Unknown,
    }
}

/// The published proof is of the run's own last push, and somebody may have pushed since. Only a new change is proved again.
pub fn unproved_head(run: &Run) -> Option<Warning> {
    let (pull, own) = (run.pull()?, run.publication.commit.as_ref()?);
    (pull.head_commit != *own && !super::round::has_change(run)).then(|| {
        let (head, own, number) = (short_id(&pull.head_commit), short_id(own), pull.number);
        let text = format!(
            "The proof is of `{own}`, and the pull request is at `{head}`. `darn verify {number}` checks that commit."
        );
        Warning::new(WarningKind::UnprovedHead, text)
    })
}

fn has_conflicts(run: &Run) -> bool {
    run.follow.seen.as_ref().is_some_and(|seen| !seen.conflicts.is_empty())
}

fn has_no_ci(run: &Run) -> bool {
    ci(run) == Ci::None && run.follow.synced_at.is_some_and(|at| at - run.follow.changed_at >= NO_CI_AFTER)
}

/// The state of a pull request that [`is_ready`].
pub(super) fn readiness(run: &Run) -> &'static str {
    if has_no_ci(run) { "approved, and has no checks" } else { "green and approved" }
}

/// Approved, with no check to wait for and nothing left to do.
pub(super) fn is_ready(run: &Run) -> bool {
    let (verdicts, mut waiting) = (&run.follow.verdicts, run.follow.waiting.iter());
    let approved = !verdicts.is_empty() && verdicts.values().all(|approves| *approves);
    (ci(run) == Ci::Passed || has_no_ci(run))
        && approved
        && !has_conflicts(run)
        && waiting.all(|item| item.hold.is_some())
}

pub(crate) fn in_review(run: &Run, pull: &PullRequest) -> (String, NextAction) {
    let (follow, number) = (&run.follow, pull.number);
    let with = |hold| follow.waiting.iter().filter(|item| item.hold == hold).count();
    let failed: Vec<_> = checks(run).iter().filter(|check| check.state == CheckState::Failed).collect();
    let last = follow.past.last().map_or(&[][..], |round| &round.items);
    let on_base = |check: &&CheckInfo| {
        last.iter().any(|item| item.sort == Some(Sort::Base) && item.check().is_some_and(|(own, _)| own.id == check.id))
    };
    let unasked = follow.uses.last().zip(follow.past.last()).is_some_and(|(used, round)| used.round == round.number);
    let text = match (ci(run), with(Some(Hold::Stranger))) {
        _ if let Some(error) = follow.stale.as_ref().filter(|error| needs_user(error)) => {
            format!("Darn cannot follow #{number}. {}", error.message.trim_end_matches('.'))
        }
        _ if follow.stale.is_some() => format!("Out of date: GitHub is not answering for #{number}"),
        (_, 1) => "A stranger's comment waits for your say".to_owned(),
        (_, strangers @ 2..) => format!("{strangers} comments by strangers wait for your say"),
        (Ci::Failed, _) => {
            let names: Vec<_> = failed.iter().take(3).map(|check| code(&check.name)).collect();
            let how = if failed.iter().all(on_base) { "failed, as on the base" } else { "failed" };
            format!("{} {how}: {}", count(failed.len(), "check"), names.join(", "))
        }
        _ if has_conflicts(run) => format!("Pull request #{number} conflicts with its base"),
        _ if with(None) > 0 => "New feedback; a round starts soon".to_owned(),
        _ if is_ready(run) && pull.draft => {
            return (format!("The draft #{number} is {}", readiness(run)), NextAction::MarkReady);
        }
        _ if is_ready(run) => return (format!("Pull request #{number} is {}", readiness(run)), NextAction::ViewPr),
        (Ci::Passed, _) if pull.draft => return (format!("The draft #{number} is green"), NextAction::MarkReady),
        _ if pull.draft && has_no_ci(run) => {
            return (format!("The draft #{number} has no checks to wait for"), NextAction::MarkReady);
        }
        (Ci::Passed, _) => {
            return (format!("Pull request #{number} is green, and waits for a review"), NextAction::ViewPr);
        }
        _ if unasked => format!("A round went out to #{number} on your standing permission"),
        (Ci::Pending, _) => return (format!("The checks of #{number} are running"), NextAction::ViewPr),
        _ => return (format!("Pull request #{number} is open"), NextAction::ViewPr),
    };
    (text, NextAction::FollowUp)
}

/// What a round's proposal is about, as in "Round 2: a failed check and 3 comments".
pub(crate) fn of_round(run: &Run) -> Option<String> {
    let round = run.round()?;
    let items = || round.items.iter().filter(|item| !item.left_out);
    let (checks, comments) =
        (items().filter_map(|item| item.check()).count(), items().filter_map(|item| item.thread()).count());
    let conflicts = round.merge.as_ref().is_some_and(|merge| !merge.conflicts.is_empty());
    let parts = [
        (checks > 0).then(|| count(checks, "failed check")),
        conflicts.then(|| "a conflict".to_owned()),
        (comments > 0).then(|| count(comments, "comment")),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    let about = if parts.is_empty() { String::new() } else { format!(": {}", crate::text::and_list(&parts)) };
    Some(format!("Round {} is ready{about}", round.number))
}
