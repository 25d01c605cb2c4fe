//! When the user is notified, of what, and for how long that stays true.

use darn_model::{Notice, Permission, Run, RunState, Stage, Topic};

use crate::{
    in_turn, is_stalled, race, status,
    text::{clip, one_line},
    transition::Transition,
};

/// The most characters of a detail that a notification shows.
const LONGEST: usize = 200;

/// Whether the step from `before` calls the user. What they did themselves does not.
pub(crate) fn is_due(before: &Run, next: &Transition, by_user: bool) -> bool {
    let after = &next.run;
    let shown_command = |run| asked_command(run).filter(|_| run.ask().is_some()).map(|asked| &asked.id);
    if shown_command(after).is_some() && shown_command(after) != shown_command(before) {
        return true;
    }
    let was_moving = before.state().is_busy() || before.state() == RunState::InReview || in_turn(before);
    let has_changed = after.state() != before.state() || after.topic() != before.topic();
    let has_stopped = was_moving && has_changed && !after.state().is_busy();
    let has_stalled = is_stalled(after) && !is_stalled(before);
    let chosen = next.notify.filter(|_| matches!(after.state(), RunState::InReview | RunState::Done));
    !by_user && chosen.unwrap_or(has_stopped || has_stalled)
}

fn asked_command(run: &Run) -> Option<&Permission> {
    run.turn()?.process.asking.first()
}

/// Whether a notice that was made of the run as `told` is still true of it `now`.
pub fn still_holds(told: &Run, now: &Run) -> bool {
    // A merge is still news once its worktree has been cleaned up.
    let is_merged = |run: &Run| run.state() == RunState::Done && run.pull().is_some();
    let is_set_aside = |run: &Run| run.phase.is_dismissed() || (run.is_archived() && !is_merged(run));
    // A span begins whenever the run goes back to work, so the same question asked again needs a new notice.
    let need = |run: &Run| (run.state(), run.spans.len(), run.topic(), is_stalled(run), is_set_aside(run));
    need(told) == need(now) && asked_command(told) == asked_command(now)
}

pub(crate) fn write(run: &Run) -> Notice {
    let pull = run.request.spec.followed_pull().map(|pull| format!("#{pull}"));
    let number = run.issue_id().map(|issue| issue.mention()).or(pull).unwrap_or_default();
    let subject = one_line(&format!("{}{number}: {}", run.project().name(), run.title()));
    let ask = run.ask().filter(|ask| ask.topic != Topic::Proposal);
    let (title, detail) = match run.error().filter(|_| run.state() != RunState::InReview) {
        Some(error) => ("A run failed".to_owned(), Some(error.message.clone())),
        None => (status(run).blocker, ask.map(|ask| ask.text.clone()).or_else(|| why_ranked_first(run))),
    };
    let detail = detail.map(|detail| format!("\n{}", clip(&one_line(&detail), LONGEST))).unwrap_or_default();
    // A command is allowed from a notification only where all of it can be read there.
    let is_legible = |text: &str| text.chars().count() <= LONGEST && !text.trim().contains('\n');
    let offered = ask.iter().filter(|ask| ask.topic == Topic::Permission && is_legible(&ask.text));
    let options = offered.flat_map(|ask| ask.choices()).collect();
    Notice { title, body: format!("{subject}{detail}"), options, batch: None }
}

/// The ranking's reason, if the run proposes the attempt that won its race.
fn why_ranked_first(run: &Run) -> Option<String> {
    let ranking =
        race::rank::ranking(run.race.as_ref().filter(|_| run.stage == Stage::Approve && run.pull().is_none())?);
    let is_first = ranking.places.first().map(|place| place.attempt) == run.progress.pick.map(|pick| pick.attempt);
    is_first.then(|| ranking.reason.replace('`', ""))
}
