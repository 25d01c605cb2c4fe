//! Following a pull request to its merge: what GitHub says of it, and the rounds of work that this calls for.

mod actions;
pub mod ci;
pub(crate) mod commands;
mod commits;
mod feedback;
mod lessons;
pub mod logs;
pub(crate) mod prompt;
pub(crate) mod propose;
pub(crate) mod replies;
pub(crate) mod round;
mod signals;
pub(crate) mod status;
pub mod suggestion;
pub(crate) mod work;

use darn_model::{
    ChangeReport, CheckState, Checked, Code, CommitId, Effect, Error, IssueId, Millis, Phase, PullId, PullReading,
    PullRequest, PullState, Run, RunState, Spec, Stage, TestClaim, Warning, WarningKind, Watched,
};

pub use self::{
    actions::reruns,
    lessons::{requests, with_lesson},
    status::{ci, unproved_head},
};
use crate::{outcome::Outcome, receipt, steps::check, text::clip, transition::Transition};

/// While nothing changes, the time of GitHub's last answer is saved this often.
const SYNC_STAMP: Millis = 5 * 60_000;
/// However many signals follow each other, the first waits no longer than this many quiet spells.
const MOST_SPELLS: Millis = 10;
/// How long a failed check waits for those that still run, so that they make one round.
const CHECKS_WAIT: Millis = 15 * 60_000;

/// Whether GitHub is asked about the run's pull request.
pub fn is_followed(run: &Run) -> bool {
    let open = run.pull().is_some_and(|pull| pull.state == PullState::Open);
    open && run.state().is_open()
}

/// Whether it is followed, and has no round under way.
pub(crate) fn is_at_rest(run: &Run) -> bool {
    run.state() == RunState::InReview && is_followed(run)
}

/// When the next round is to start: once no signal has come for `quiet`.
pub fn due_at(run: &Run, quiet: Millis) -> Option<Millis> {
    let due = || run.follow.waiting.iter().filter(|item| item.hold.is_none() && is_at_rest(run));
    let (first, last) = (due().map(|item| item.since).min()?, due().map(|item| item.since).max()?);
    let mut checks = run.follow.seen.iter().flat_map(|seen| &seen.checks);
    if due().all(|item| item.check().is_some()) && checks.any(|check| check.state == CheckState::Pending) {
        return Some(first + CHECKS_WAIT);
    }
    Some((last + quiet).min(first + quiet * MOST_SPELLS))
}

pub(crate) fn watched(next: &mut Transition, found: Watched) -> Outcome {
    if !is_followed(&next.run) {
        return Outcome::Waiting;
    }
    let is_due = due_at(&next.run, 0).is_some();
    let (follow, now) = (&mut next.run.follow, next.now);
    match found {
        // A round has read the pull request since this reading began.
        Watched::Read(news) if follow.synced_at.is_some_and(|at| news.at < at && at <= now) => {}
        Watched::Read(news) => {
            signals::take_in(next, *news);
            return round::keep_up(next);
        }
        Watched::Same { base_tip, conflicts } => {
            let recent = follow.synced_at.is_some_and(|at| (0..SYNC_STAMP).contains(&(now - at)));
            if follow.stale.take().is_some() || !recent {
                follow.synced_at = Some(now);
            }
            signals::take_in_base(next, base_tip, conflicts);
        }
        // The same trouble is saved once, though its wording may count down.
        Watched::Unreachable(error) if follow.stale.as_ref().is_some_and(|known| known.code == error.code) => {}
        Watched::Unreachable(error) => {
            let is_news = status::needs_user(&error) && !follow.stale.as_ref().is_some_and(status::needs_user);
            follow.stale = Some(error);
            if is_news && is_at_rest(&next.run) {
                next.notify = Some(true);
            }
        }
        Watched::Due if is_due => return round::start(next, None),
        Watched::Due => {}
        Watched::Policy(policy) => follow.policy = policy,
    }
    Outcome::Waiting
}

/// What was seen before the supervisor stopped is not shown as current.
pub(crate) fn restarted(next: &mut Transition) {
    let old = next.run.follow.synced_at.is_some_and(|at| next.now - at > 2 * SYNC_STAMP);
    if old && is_followed(&next.run) {
        let error =
            Error::new(Code::NotSynced, "GitHub has not been asked since Darn started.", "Darn is asking it now.");
        next.run.follow.stale.get_or_insert(error);
    }
}

/// Makes the run the follower of a pull request that it did not open.
pub(crate) fn adopt(next: &mut Transition, found: Checked, reading: PullReading) -> Outcome {
    let Checked { target, warnings, .. } = found;
    let (pull, title) = (reading.pull.number, reading.seen.title.clone());
    next.run.warnings = warnings;
    next.warn(match &target.issue {
        Some(context) => check::text_warnings(&context.issue, &context.comments),
        None => check::warnings_on(&title, &reading.body, &[]),
    });
    next.run.request.spec = Spec::FollowUp { pull, issue: target.issue.as_ref().map(|it| it.issue.id.clone()) };
    let suite = target.rules.commands.test.clone().map(TestClaim::whole);
    let known = &mut next.run.progress;
    known.claim = receipt::claim(&reading.body).filter(|claim| !claim.tests.is_empty()).or(suite);
    known.untested = known.claim.is_none().then(|| "No test command was found.".to_owned());
    let summary = clip(receipt::split(&reading.body).0, 4_000).into_owned();
    known.change = Some(ChangeReport { title, summary, ..ChangeReport::default() });
    next.run.target = Some(target);
    next.note(format!("Following pull request #{pull}."));
    signals::take_in(next, reading);
    Outcome::Checked
}

/// Whether a pull request's code may be a stranger's: anyone's but that of the user who is signed in as `login`.
pub fn is_foreign(pull: &PullRequest, login: Option<&str>) -> bool {
    !pull.author.as_deref().zip(login).is_some_and(|(author, login)| author.eq_ignore_ascii_case(login))
}

/// What holds after every step: a pull request that is over ends its run, and one that is ready says so.
pub(crate) fn settle(next: &mut Transition) {
    let run = &next.run;
    let Some(pull) = run.publication.pull.clone().filter(|_| run.state().is_open()) else {
        return;
    };
    if pull.state == PullState::Open {
        if is_at_rest(run) && status::is_ready(run) && run.follow.told_ready.as_ref() != Some(&pull.head_commit) {
            next.run.follow.told_ready = Some(pull.head_commit);
            next.note(format!("Pull request #{} is {}.", pull.number, status::readiness(&next.run)));
            next.notify = Some(true);
        }
        return;
    }
    let changes_files = |effect: &Effect| {
        matches!(effect, Effect::Publish { .. } | Effect::Reshape { .. } | Effect::Gather | Effect::Restore)
    };
    let under_way = run.pending().filter(|pending| pending.id <= next.effects_before);
    if run.state() != RunState::Queued && under_way.is_some_and(|pending| changes_files(&pending.effect)) {
        return;
    }
    if let Some(text) = left_behind(&next.run, &pull.head_commit) {
        next.note(&text);
        next.warn([Warning::new(WarningKind::LeftBehind, text)]);
    }
    if next.run.round().is_some() {
        round::finish(next, Vec::new());
    }
    let how = if pull.state == PullState::Merged { "merged" } else { "closed without a merge" };
    next.note(format!("Pull request #{} was {how}.", pull.number));
    next.run.follow.waiting.clear();
    next.run.phase = Phase::DONE;
    next.notify = Some(true);
    if next.run.worktree().is_some() {
        next.start_archiving(Effect::Archive);
    }
}

/// What became of changes that a pull request, which ended at `head`, does not hold.
fn left_behind(run: &Run, head: &CommitId) -> Option<String> {
    let is_pushed = run.stage == Stage::Publish && run.publication.partly_sent.pushed;
    if let Some(round) = run.round().filter(|_| round::has_change(run) && !is_pushed) {
        return Some(format!(
            "Round {} was never sent. `darn restore {}` brings back its files.",
            round.number, run.id
        ));
    }
    let (last, branch) = (run.follow.past.last()?, &run.target.as_ref()?.branch);
    let changed = last.items.iter().any(|item| !item.left_out && (item.change.is_some() || item.takes_base()));
    let pushed = changed && !last.sent.is_empty() && run.publication.commit.as_ref() != Some(head);
    (pushed && last.base.as_ref()?.head == *head).then(|| {
        format!(
            "The pull request ended before the push of round {}, whose commits are only on {}.",
            last.number,
            receipt::code(branch)
        )
    })
}

/// The pull request that the run follows, or is about to.
pub fn pull_of(run: &Run) -> Option<PullId> {
    run.pull().map(|pull| pull.number).or(run.request.spec.followed_pull())
}

/// Whether a new fix with this `spec` goes on with `follower` instead: it names that run's pull request, or its issue.
pub fn continues(spec: &Spec, follower: &Run) -> bool {
    match spec {
        Spec::FollowUp { pull, .. } => pull_of(follower) == Some(*pull),
        Spec::Fix { issue: Some(issue), afresh, .. } => {
            let names_pull = pull_of(follower).is_some_and(|pull| *issue == IssueId::Number(pull.0));
            names_pull || (!afresh && follower.issue_id() == Some(issue))
        }
        _ => false,
    }
}
