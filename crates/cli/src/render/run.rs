//! Runs.

use darn_model::{AskKind, IssueId, Lane, Millis, PullId, RunState};
use darn_protocol::{RunLine, RunView};

use super::{
    clip, facts, headed, length, next, now, one_line, proof, proposal, pulls, race, review, section, spending, table,
    warnings, when, work,
};
use crate::style::Style;

pub fn list(runs: &[RunLine]) -> String {
    let Some(first) = runs.iter().find(|run| run.lane == Lane::NeedsYou).or(runs.first()) else {
        return "There are no runs.\n\nNext: darn fix ISSUE".to_owned();
    };
    format!("{}\nNext: darn show {}", rows(runs), first.id)
}

pub fn rows(runs: &[RunLine]) -> String {
    let row = |run: &RunLine| {
        let due = run.resumes_at.map(|at| format!(", {}", when(at))).unwrap_or_default();
        let (state, subject) =
            (state(run.state, run.stale_since), subject(&run.repo_name, run.issue.as_ref(), run.pr_number));
        [run.id.to_string(), state, subject, clip(&run.title, 50), clip(&run.blocker, 60) + &place(run.place) + &due]
    };
    headed(["RUN", "STATE", "WHERE", "TITLE", "STATUS"], runs.iter().map(row))
}

/// What follows the blocker of a queued run.
fn place(place: Option<u32>) -> String {
    place.map(|place| format!(", number {place} in the queue")).unwrap_or_default()
}

/// What a busy run is doing, for a line that replaces itself.
pub fn progress(run: &RunView) -> String {
    let stretch = |since: Millis| (now() - since).max(0);
    let time: Millis = run.stages.iter().map(|stage| stage.elapsed_ms + stage.running_since.map_or(0, stretch)).sum();
    let cost = run.usage.cost_usd.map(|cost| format!(" · ${cost:.2}")).unwrap_or_default();
    format!("{} · {}{cost} · {}{}", run.stage, length(time), run.status.blocker, place(run.place))
}

/// Where the run stands, and what to do about it.
pub fn brief(run: &RunView) -> String {
    // Nothing else has shown a new run's warnings yet, such as that no notification can reach the user.
    let is_new = run.state.is_busy() && run.worktree.is_none();
    brief_with(run, &if is_new { warnings(&run.warnings) } else { String::new() })
}

pub fn with_hunks(run: &RunView) -> String {
    brief_with(run, &work::hunks(run))
}

pub fn with_review(run: &RunView) -> String {
    brief_with(run, &review::review(run))
}

pub fn with_round(run: &RunView) -> String {
    let proposal = run.proposal.as_ref().filter(|_| run.state == RunState::NeedsYou).map(proposal::proposal);
    heading(run)
        + &pulls::follow_up(run)
        + &proposal.unwrap_or_default()
        + &need(run)
        + &section("Next", &table(next::steps(run)))
}

pub fn with_race(run: &RunView) -> String {
    if run.race.is_none() {
        return heading(run)
            + "\nIt is not a race. Start one with `darn fix --attempts N`, or several `--agent` flags.";
    }
    heading(run) + &race::race(run) + &need(run) + &section("Next", &table(race::steps(run)))
}

pub fn with_commands(run: &RunView) -> String {
    brief_with(run, &work::commands(run))
}

fn brief_with(run: &RunView, part: &str) -> String {
    let next = match run.proposal {
        Some(_) if run.state == RunState::NeedsYou => vec![next::step(run, "show", "read the proof and the proposal")],
        _ => next::steps(run),
    };
    heading(run) + part + &need(run) + &section("Next", &table(next))
}

pub fn full(run: &RunView) -> String {
    evidence(run) + &section("Next", &table(next::steps(run)))
}

/// All that is known of it.
pub fn evidence(run: &RunView) -> String {
    let mut text = format!("{}\n{}{}", heading(run), about(run), work::commands(run));
    if let Some(analysis) = &run.analysis {
        text += &section("Root cause, as the agent reports it", &analysis.root_cause);
    }
    text += &race::race(run);
    text += &work::checkpoints(run);
    text.extend(run.proof.as_ref().map(|found| proof::proof(found, &run.id)));
    text += &work::hunks(run);
    text += &review::review(run);
    let of_proof = run.proof.iter().flat_map(|proof| &proof.warnings).filter(|warning| !run.warnings.contains(warning));
    text += &warnings(run.warnings.iter().chain(of_proof));
    text += &pulls::follow_up(run);
    text.extend(run.proposal.as_ref().map(proposal::proposal));
    text + &need(run)
}

fn about(run: &RunView) -> String {
    let has_agent = !run.agent.is_empty();
    let model = run.model.as_ref().map(|model| format!(", with {model}")).unwrap_or_default();
    let safe = if run.safe { "; each command asks" } else { "" };
    facts([
        ("Issue", run.issue_url.clone()),
        ("Batch", run.batch.as_ref().map(ToString::to_string)),
        ("Agent", has_agent.then(|| format!("{}{model}{safe}", run.agent))),
        ("Usage", spending::usage(run.usage)),
        ("Budget", spending::limits(run.budget).filter(|_| has_agent)),
        ("Subscription", run.window.as_ref().map(spending::window)),
        ("Base", run.base.clone()),
        ("Branch", run.branch.clone()),
        ("Commit", run.commit.as_deref().map(str::to_owned)),
        ("Worktree", if run.discarded { Some("discarded".to_owned()) } else { run.worktree.clone() }),
        ("Shelved", run.shelved.then(|| format!("`darn restore {}` brings its files back", run.id))),
        ("Copied in", Some(run.included.join(", "))),
        ("Hosts", Some(run.hosts.join(", "))),
    ])
}

fn state(state: RunState, stale_since: Option<Millis>) -> String {
    let name = state.to_string().replace('_', " ");
    let style = match state {
        _ if stale_since.is_some() => Style::Faint,
        RunState::NeedsYou => Style::Waiting,
        RunState::Failed => Style::Bad,
        RunState::Working => Style::Accent,
        RunState::InReview => Style::Good,
        RunState::Queued | RunState::Done | RunState::Cancelled => Style::Faint,
    };
    style.on(&stale_since.map_or(name.clone(), |at| format!("{name} ({})", when(at))))
}

fn subject(repo: &str, issue: Option<&IssueId>, pull: Option<PullId>) -> String {
    let number = issue.map(IssueId::mention).or(pull.map(|pull| format!("#{pull}")));
    format!("{repo}{}", number.unwrap_or_default())
}

fn heading(run: &RunView) -> String {
    // A failed run's blocker is the start of its error, which is shown whole.
    let blocker = if run.error.is_some() { String::new() } else { format!(": {}", one_line(&run.status.blocker)) };
    let title = one_line(&format!("{} {}", subject(&run.repo_name, run.issue.as_ref(), run.pr_number), run.title));
    let (title, state) = (Style::Strong.on(&format!("Run {}  {title}", run.id)), state(run.state, run.stale_since));
    let notes = [
        run.machine
            .as_ref()
            .filter(|_| run.stale_since.is_some())
            .map(|name| format!("{name} is offline, so this may be out of date. `darn machine list` says why.")),
        run.pr_url.clone(),
        Some(format!("Failing: {}", run.failing_checks.join(", "))).filter(|_| !run.failing_checks.is_empty()),
        run.follow_up
            .as_ref()
            .and_then(|pull| pull.stale.as_ref().and(pull.synced_at))
            .map(|at| format!("GitHub last answered {}.", when(at))),
        run.stalled.then(|| "The agent has been silent for a long time. It is still running.".to_owned()),
        run.resumes_at.map(|at| format!("It is due to go on {}.", when(at))),
        run.cancel_reason.as_ref().filter(|why| !blocker.contains(*why)).map(|why| format!("Your reason: {why}")),
    ];
    let notes: String = notes.iter().flatten().map(|note| one_line(note) + "\n").collect();
    format!("{title}\n{state}, at {}{blocker}{}\n{notes}", run.stage, place(run.place))
}

fn need(run: &RunView) -> String {
    let error =
        run.error.as_ref().map(|error| section(&Style::Bad.on("Error"), &format!("{}\n{}", error.message, error.hint)));
    let ask = run.ask.as_ref().and_then(|ask| {
        let heading = match ask.kind {
            AskKind::Approval if ask.options.iter().all(|option| option == "discard_round") => return None,
            AskKind::Question => "The agent asks",
            AskKind::Permission => "The agent wants to run",
            _ => "Darn asks",
        };
        Some(section(heading, &ask.text))
    });
    error.into_iter().chain(run.handback.as_ref().map(proposal::handback)).chain(ask).collect()
}
