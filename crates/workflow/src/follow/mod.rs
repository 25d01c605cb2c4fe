//! Following a pull request to its merge: what GitHub says of it, and the rounds of work that this calls for.

mod actions;
pub mod ci;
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
pub(crate) mod wishes;
pub(crate) mod work;

use darn_model::{
    Code, Error, Millis,
    effect::Effect,
    fact::Watched,
    proof::Warning,
    pull::{CheckState, News},
    repo::PullState,
    report::{ChangeReport, TestClaim},
    run::{Run, RunState, Stage, Target},
};

pub use self::{
    actions::reruns,
    lessons::{requests, with_lesson},
    status::{ci, unproved_head},
};
use crate::{machine::Machine, receipt, words::clip};

/// While nothing changes, the time of GitHub's last answer is saved this often.
const SYNC_STAMP: Millis = 5 * 60_000;
/// However many signals follow each other, the first waits no longer than this many quiet spells.
const MOST_SPELLS: Millis = 10;
/// How long a failed check waits for those that still run, so that they make one round.
const CHECKS_WAIT: Millis = 15 * 60_000;

/// Whether GitHub is asked about the run's pull request.
pub fn is_followed(run: &Run) -> bool {
    let open = run.pull.as_ref().is_some_and(|pull| pull.state == PullState::Open);
    open && !matches!(run.state, RunState::Done | RunState::Cancelled)
}

fn is_at_rest(run: &Run) -> bool {
    run.state == RunState::InReview && is_followed(run) && run.pending.is_none()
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

pub(crate) fn watched(machine: &mut Machine, found: Watched) {
    if !is_followed(&machine.run) {
        return;
    }
    let is_due = due_at(&machine.run, 0).is_some();
    let (follow, now) = (&mut machine.run.follow, machine.now);
    match found {
        // A round has read the pull request since this reading began.
        Watched::News(news) if follow.synced_at.is_some_and(|at| news.at < at && at <= now) => {}
        Watched::News(news) => {
            signals::take_in(machine, *news);
            round::keep_up(machine);
        }
        Watched::Same { base_tip, conflicts } => {
            let recent = follow.synced_at.is_some_and(|at| (0..SYNC_STAMP).contains(&(now - at)));
            if follow.stale.take().is_some() || !recent {
                follow.synced_at = Some(now);
            }
            signals::take_in_base(machine, base_tip, conflicts);
        }
        // The same trouble is saved once, though its wording may count down.
        Watched::Unreachable(error) if follow.stale.as_ref().is_some_and(|known| known.code == error.code) => {}
        Watched::Unreachable(error) => {
            let is_news = status::needs_user(&error) && !follow.stale.as_ref().is_some_and(status::needs_user);
            follow.stale = Some(error);
            if is_news && is_at_rest(&machine.run) {
                machine.tell = Some(true);
            }
        }
        Watched::Due if is_due => round::start(machine, None),
        Watched::Due => {}
        Watched::Policy(policy) => follow.policy = policy,
    }
}

/// What was seen before the supervisor stopped is not shown as current.
pub(crate) fn restarted(machine: &mut Machine) {
    let old = machine.run.follow.synced_at.is_some_and(|at| machine.now - at > 2 * SYNC_STAMP);
    if old && is_followed(&machine.run) {
        let error =
            Error::new(Code::NotSynced, "GitHub has not been asked since Darn started.", "Darn is asking it now.");
        machine.run.follow.stale.get_or_insert(error);
    }
}

/// Makes the run the follower of a pull request that it did not open.
pub(crate) fn adopt(machine: &mut Machine, target: Target, news: News, issue: Option<u64>) {
    let run = &mut machine.run;
    (run.request.pull, run.request.issue) = (Some(news.pull.number), issue);
    let whole = target.commands.test.clone().map(|command| TestClaim { command, tests: Vec::new(), flaky: false });
    let known = &mut run.progress;
    known.claim = receipt::claim(&news.body).filter(|claim| !claim.tests.is_empty()).or(whole);
    known.untested = known.claim.is_none().then(|| "No test command was found.".to_owned());
    let summary = clip(receipt::split(&news.body).0, 4_000).into_owned();
    let (decisions, pitfalls, follow_ups) = Default::default();
    known.change = Some(ChangeReport { title: news.seen.title.clone(), summary, decisions, pitfalls, follow_ups });
    run.target = Some(target);
    machine.note(format!("Following pull request #{}.", news.pull.number));
    signals::take_in(machine, news);
    machine.work(Stage::Prepare, Effect::Prepare);
}

/// What holds after every step: a pull request that is over ends its run, and one that is ready says so.
pub(crate) fn settle(machine: &mut Machine) {
    let run = &machine.run;
    let Some(pull) = run.pull.clone().filter(|_| !matches!(run.state, RunState::Done | RunState::Cancelled)) else {
        return;
    };
    if pull.state == PullState::Open {
        if is_at_rest(run) && status::is_ready(run) && run.follow.told_ready.as_ref() != Some(&pull.head_commit) {
            machine.run.follow.told_ready = Some(pull.head_commit);
            machine.note(format!("Pull request #{} is {}.", pull.number, status::readiness(&machine.run)));
            machine.tell = Some(true);
        }
        return;
    }
    let changes_files = |effect: &Effect| {
        matches!(effect, Effect::Publish { .. } | Effect::Reshape { .. } | Effect::Gather | Effect::Restore)
    };
    let under_way = run.pending.as_ref().filter(|pending| pending.id <= machine.effects_before);
    if run.state != RunState::Queued && under_way.is_some_and(|pending| changes_files(&pending.effect)) {
        return;
    }
    if let Some(text) = left_behind(&machine.run, &pull.head_commit) {
        machine.note(&text);
        machine.warn([Warning::new("left_behind", text)]);
    }
    if machine.run.round().is_some() {
        round::finish(machine, Vec::new());
    }
    let how = if pull.state == PullState::Merged { "merged" } else { "closed without a merge" };
    machine.note(format!("Pull request #{} was {how}.", pull.number));
    machine.run.follow.waiting.clear();
    machine.enter(RunState::Done);
    machine.tell = Some(true);
    if machine.run.worktree.is_some() {
        machine.issue(Effect::PutAway);
    }
}

/// What became of changes that a pull request, which ended at `head`, does not hold.
fn left_behind(run: &Run, head: &str) -> Option<String> {
    let is_pushed = run.stage == Stage::Publish && run.partly_sent.0;
    if let Some(round) = run.round().filter(|_| round::has_change(run) && !is_pushed) {
        return Some(format!(
            "Round {} was never sent. `darn restore {}` brings back its files.",
            round.number, run.id
        ));
    }
    let (last, branch) = (run.follow.past.last()?, &run.target.as_ref()?.branch);
    let changed = last.items.iter().any(|item| !item.left_out && (item.change.is_some() || item.takes_base()));
    let pushed = changed && !last.sent.is_empty() && run.commit.as_deref() != Some(head);
    (pushed && last.footing.as_ref()?.head == head).then(|| {
        format!(
            "The pull request ended before the push of round {}, whose commits are only on {}.",
            last.number,
            receipt::code(branch)
        )
    })
}
