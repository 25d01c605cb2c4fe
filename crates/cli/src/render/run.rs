//! Runs.

use darn_model::{
    diff::FileStatus,
    proof::Verdict,
    run::{AskKind, RunState},
    status::{Lane, NextAction},
};
use darn_protocol::runs::{Changes, Destination, ProposalView, RunView};

use super::{clip, headed, one_line, proof, quote, section, table};

/// Enough that two proposals never share it.
const SHOWN_DIGEST: usize = 16;

pub fn list(runs: &[RunView]) -> String {
    let Some(first) = runs.iter().find(|run| run.status.lane == Lane::NeedsYou).or(runs.first()) else {
        return "There are no runs.\n\nNext: darn fix ISSUE".to_owned();
    };
    let row =
        |run: &RunView| [run.id.clone(), state(run), subject(run), clip(&run.title, 50), clip(&run.status.blocker, 60)];
    let rows = headed(["RUN", "STATE", "WHERE", "TITLE", "STATUS"], runs.iter().map(row));
    format!("{rows}\nNext: darn show {}", first.id)
}

/// Where the run stands, and what to do about it.
pub fn brief(run: &RunView) -> String {
    let next = match run.proposal {
        Some(_) if run.state == RunState::NeedsYou => vec![step(run, "show", "read the proof and the proposal")],
        _ => next_steps(run),
    };
    heading(run) + &need(run) + &section("Next", &table(next))
}

pub fn full(run: &RunView) -> String {
    let usage = run.usage;
    let cost = usage.cost_usd.map(|cost| format!(", ${cost:.2}")).unwrap_or_default();
    let tokens = format!("{} tokens in, {} out{cost}", usage.input_tokens, usage.output_tokens);
    let facts = [
        ("Issue", run.issue_url.clone()),
        ("Agent", Some(run.agent.clone())),
        ("Usage", (usage != Default::default()).then_some(tokens)),
        ("Base", run.base.clone()),
        ("Branch", run.branch.clone()),
        ("Commit", run.commit.clone()),
        ("Worktree", if run.discarded { Some("discarded".to_owned()) } else { run.worktree.clone() }),
        ("Hosts", Some(run.hosts.join(", "))),
    ];
    let facts = facts.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value.filter(|v| !v.is_empty())?]));
    let mut text = format!("{}\n{}", heading(run), table(facts));
    if let Some(analysis) = &run.analysis {
        text += &section("Root cause, as the agent reports it", &analysis.root_cause);
    }
    text.extend(run.proof.as_ref().map(|found| proof::proof(found, &run.id)));
    let mut warnings: Vec<_> = run.warnings.iter().collect();
    warnings
        .extend(run.proof.iter().flat_map(|proof| &proof.warnings).filter(|warning| !run.warnings.contains(warning)));
    text += &section("Warnings", &warnings.iter().map(|warning| one_line(&warning.text) + "\n").collect::<String>());
    text.extend(run.proposal.as_ref().map(proposal));
    text + &need(run) + &section("Next", &table(next_steps(run)))
}

pub fn changes(changes: &Changes) -> String {
    if changes.files.is_empty() {
        return "Nothing has changed.".to_owned();
    }
    table(changes.files.iter().map(|file| {
        let status = match file.status {
            FileStatus::Added => "added",
            FileStatus::Modified => "modified",
            FileStatus::Deleted => "deleted",
            FileStatus::Renamed => "renamed",
        };
        let size = if file.binary { "binary".to_owned() } else { format!("+{} -{}", file.additions, file.deletions) };
        let from = file.old_path.as_ref().map(|old| format!("{old} -> ")).unwrap_or_default();
        [status.to_owned(), size, format!("{from}{}", file.path)]
    }))
}

fn state(run: &RunView) -> String {
    run.state.name().replace('_', " ")
}

fn subject(run: &RunView) -> String {
    format!("{}{}", run.repo_name, run.issue.map(|number| format!("#{number}")).unwrap_or_default())
}

fn heading(run: &RunView) -> String {
    // A failed run's blocker is the start of its error, which is shown whole.
    let blocker = if run.error.is_some() { String::new() } else { format!(": {}", one_line(&run.status.blocker)) };
    let title = one_line(&format!("{} {}", subject(run), run.title));
    let link = run.pr_url.as_ref().map(|url| one_line(url) + "\n").unwrap_or_default();
    format!("Run {}  {title}\n{}, at {}{blocker}\n{link}", run.id, state(run), run.stage.name())
}

fn need(run: &RunView) -> String {
    let error = run.error.as_ref().map(|error| section("Error", &format!("{}\n{}", error.message, error.hint)));
    let ask = run
        .ask
        .as_ref()
        .filter(|ask| ask.kind != AskKind::Approval)
        .map(|ask| section(if ask.kind == AskKind::Question { "The agent asks" } else { "Darn asks" }, &ask.text));
    error.into_iter().chain(ask).collect()
}

fn proposal(proposal: &ProposalView) -> String {
    let (action, pull) = match &proposal.destination {
        Destination::PullRequest { repo, branch, base, draft, login } => {
            let kind = if *draft { "draft pull request" } else { "pull request" };
            let author = login.as_ref().map(|login| format!(" as {login}")).unwrap_or_default();
            let action = format!("Push one commit to {branch} of {repo}, and open a {kind} into {base}{author}.");
            (action, section("Pull request", &format!("{}\n\n{}", proposal.title, proposal.body)))
        }
        Destination::LocalBranch { path, branch } => (format!("Create the branch {branch} in {path}."), String::new()),
    };
    section("Proposal", &format!("{action}\nDigest: {}", proposal.digest))
        + &section("Commit message", &proposal.commit_message)
        + &pull
}

/// `darn VERB RUN REST`, and what it is for. `words` is the verb, then the rest.
fn step(run: &RunView, words: &str, purpose: &str) -> [String; 2] {
    let (verb, rest) = words.split_once(' ').unwrap_or((words, ""));
    let comment = if purpose.is_empty() { String::new() } else { format!("# {purpose}") };
    [format!("darn {verb} {} {rest}", run.id).trim_end().to_owned(), comment]
}

fn next_steps(run: &RunView) -> Vec<[String; 2]> {
    let step = |words: &str, purpose: &str| step(run, words, purpose);
    match run.status.next_action {
        NextAction::Watch => vec![step("log --follow", "watch it"), step("wait", "wait until it stops")],
        NextAction::Answer | NextAction::GiveHint | NextAction::Review => {
            let mut steps = Vec::new();
            if let Some(proposal) = &run.proposal {
                let digest: String = proposal.digest.chars().take(SHOWN_DIGEST).collect();
                steps.push(step("diff", "read the changes"));
                steps.push(match run.proof.as_ref().map(|proof| proof.verdict) {
                    Some(Verdict::Failed) => step(&format!("approve --digest {digest} --force"), "publish it anyway"),
                    _ => step(&format!("approve --digest {digest}"), "publish it"),
                });
            }
            for option in run.ask.iter().flat_map(|ask| &ask.options) {
                let guard = if option.starts_with('-') { "-- " } else { "" };
                steps.push(step(&format!("answer {guard}{}", quote(option)), ""));
            }
            steps.push(step("reply TEXT", if run.proposal.is_some() { "ask for changes" } else { "answer in words" }));
            steps
        }
        NextAction::Retry => vec![step("retry", "go on from where it stopped"), step("log", "read what happened")],
        NextAction::Dismiss => vec![step("dismiss", "mark it as seen")],
        NextAction::ViewPr if run.state == RunState::InReview => vec![step("sync", "ask GitHub whether it is merged")],
        NextAction::Restore => vec![step("restore", "bring its worktree back")],
        NextAction::ViewPr | NextAction::View if run.commit.is_some() => vec![step("diff", "read the changes")],
        NextAction::ViewPr | NextAction::View => vec![step("log", "read what happened")],
    }
}
