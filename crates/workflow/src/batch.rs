//! A batch: which runs it carries along, and what it tells the user in their place.

use darn_model::{
    BatchCounts, BatchId, Budget, Cap, CommandKind, Event, Lane, Membership, Notice, Phase, Request, Run, RunId,
    RunState,
};

use crate::{Step, budget, status, text::count};

/// What a step comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Darn,
    /// The user has acted on this run alone.
    Alone,
    /// The user has given one command to several runs.
    Together,
}

impl Cause {
    /// For an event that only one run gets.
    pub fn of(event: &Event) -> Self {
        if matches!(event, Event::User(_) | Event::Edited { .. }) { Self::Alone } else { Self::Darn }
    }
}

/// Makes a batch of the requests of one command. One request makes one only to have the batch's budget.
pub fn form(requests: &mut [(RunId, Request)], budget: Budget) {
    let alone = requests.len() == 1;
    let Some((first, _)) = requests.first().filter(|_| !alone || budget != Budget::default()) else { return };
    let id = BatchId::starting_with(first);
    for (number, (_, request)) in (0..).zip(requests) {
        request.batch = Some(Membership { id: id.clone(), number, budget, alone, cap: Cap::Open });
    }
}

/// The batch that the run queues with, and that notifies for it.
pub fn carrier(run: &Run) -> Option<&Membership> {
    run.batch().filter(|member| !member.alone)
}

/// The batch whose notification waits for this run.
pub fn waiting_for(run: &Run) -> Option<&BatchId> {
    carrier(run).filter(|_| is_under_way(run) && !run.is_attempt()).map(|member| &member.id)
}

fn is_under_way(run: &Run) -> bool {
    matches!(run.phase, Phase::Queued { .. } | Phase::Working { .. } | Phase::Blocked { .. })
}

/// Settles whether the run goes on with its batch or alone, and takes away a notice that the batch will cover. A run
/// that is blocked or stalled keeps its own, since it holds a slot. `before` is the run as it was, if it waited for an
/// effect. Returns the batch, if this step ends its wait for the run.
pub fn adjust(step: &mut Step, before: Option<&Run>, cause: Cause) -> Option<BatchId> {
    let waited = before.and_then(waiting_for);
    let was_at_work = before.is_some_and(|run| is_under_way(run) && run.state() != RunState::Queued);
    let (goes_on, is_published) = (is_under_way(&step.run), step.run.is_published());
    let is_in_review = step.run.state() == RunState::InReview;
    let member = step.run.request.batch.as_mut()?;
    match cause {
        // What happens to a pull request is news of its own.
        _ if is_in_review => member.alone = true,
        Cause::Alone if goes_on && !was_at_work => member.alone = true,
        Cause::Together if goes_on && !is_published => member.alone = false,
        _ => {}
    }
    if waited.is_some() && !goes_on {
        step.notice = None;
    }
    waited.filter(|_| waiting_for(&step.run).is_none()).cloned()
}

/// Whether a command to the whole batch is meant for this run. It leaves open pull requests followed, and it does not
/// cut a pause short.
pub fn is_reached_by(run: &Run, command: CommandKind) -> bool {
    let is_spared = match command {
        CommandKind::Retry => is_under_way(run),
        _ => run.state().is_open() && (run.pull().is_some() || run.state() == RunState::InReview),
    };
    !is_spared && !run.is_attempt() && crate::allowed(run).contains(&command)
}

/// As in "200 runs: 3 working, 185 queued, 10 need you, 2 failed".
pub fn progress(counts: &BatchCounts) -> String {
    let parts = [
        (counts.working, "working"),
        (counts.queued, "queued"),
        (counts.needs_you, if counts.needs_you == 1 { "needs you" } else { "need you" }),
        (counts.failed, "failed"),
        (counts.in_review, "in review"),
        (counts.done, "done"),
        (counts.cancelled, "stopped"),
    ];
    let parts: Vec<_> =
        parts.iter().filter(|(size, _)| *size > 0).map(|(size, what)| format!("{size} {what}")).collect();
    format!("{}: {}", count(counts.total() as usize, "run"), parts.join(", "))
}

/// What the user is told once the batch waits for none of its `runs`. If they brought that about, they know of it.
pub fn notice(runs: &[&Run], cause: Cause) -> Option<Notice> {
    let runs = || runs.iter().filter(|run| !run.is_attempt());
    let is_due = match cause {
        Cause::Darn => true,
        Cause::Alone => runs().any(|run| carrier(run).is_some() && status(run).lane == Lane::NeedsYou),
        Cause::Together => false,
    };
    let counts = runs().map(|run| run.state()).collect();
    let title = match runs().any(|run| budget::is_held_by_batch(run)) {
        true => "A batch has reached its budget",
        false => "A batch has finished",
    };
    // A reference that could not be read has no repository.
    let mut repos: Vec<_> = runs().filter(|run| run.project().repo.is_some()).map(|run| run.project().name()).collect();
    repos.sort();
    repos.dedup();
    let place = if let [only] = &repos[..] { format!("{only}, ") } else { String::new() };
    let body = format!("{place}{}", progress(&counts));
    is_due.then(|| Notice { title: title.to_owned(), body, options: Vec::new(), batch: Some(counts) })
}
