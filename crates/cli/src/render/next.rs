//! The commands that a run's state invites.

use darn_model::{Approval, Choice, CommandKind, Hold, NextAction, RunKind, RunState, Stage, Topic};
use darn_protocol::RunView;

use super::{quote, review};
use crate::style::Style;

/// Enough that two proposals never share it.
const SHOWN_DIGEST: usize = 16;

/// A command, and what it is for.
pub type Step = [String; 2];

/// `darn VERB RUN REST`. `words` is the verb, then the rest.
pub fn step(run: &RunView, words: &str, purpose: &str) -> Step {
    let (verb, rest) = words.split_once(' ').unwrap_or((words, ""));
    line(format!("darn {verb} {} {rest}", run.id), purpose)
}

pub fn line(command: String, purpose: &str) -> Step {
    [
        command.trim_end().to_owned(),
        if purpose.is_empty() { String::new() } else { Style::Faint.on(&format!("# {purpose}")) },
    ]
}

pub fn steps(run: &RunView) -> Vec<Step> {
    let step = |words: &str, purpose: &str| step(run, words, purpose);
    let mut steps = match run.status.next_action {
        NextAction::Watch if run.stalled => {
            vec![step("log", "see what it did last"), step("interrupt", "end its turn"), step("wait", "leave it be")]
        }
        NextAction::Watch if run.resumes_at.is_some() => {
            // At these stages it is GitHub that the run waits for.
            let waits_for_agent = !matches!(run.stage, Stage::Check | Stage::Publish);
            let handoff = waits_for_agent.then(|| step("handoff AGENT", "use another agent"));
            [step("wait", "wait for the reset"), step("retry", "try now")].into_iter().chain(handoff).collect()
        }
        NextAction::Watch => vec![step("log --follow", "watch it"), step("wait", "wait until it stops")],
        NextAction::Answer | NextAction::GiveHint | NextAction::Review | NextAction::Permit => answers(run),
        NextAction::Retry => vec![step("retry", "go on from where it stopped"), step("log", "read what happened")],
        NextAction::Dismiss => vec![step("dismiss", "mark it as seen")],
        NextAction::ViewPr if run.state == RunState::InReview => vec![step("sync", "ask GitHub now")],
        NextAction::MarkReady => vec![step("ready", "mark the draft ready for review")],
        NextAction::FollowUp => {
            vec![
                line(format!("darn round show {}", run.id), "see the checks and comments"),
                step("sync", "ask GitHub now"),
            ]
        }
        NextAction::Restore => vec![step("restore", "bring its worktree back")],
        NextAction::ViewPr | NextAction::View if run.commit.is_some() => vec![step("diff", "read the changes")],
        NextAction::ViewPr | NextAction::View => vec![step("log", "read what happened")],
    };
    if let Some(pull) = run.follow_up.as_ref().filter(|_| !run.state.is_busy()) {
        let round = |verb: &str, item: &dyn std::fmt::Display, purpose| {
            line(format!("darn round {verb} {} {item}", run.id), purpose)
        };
        if run.proposal.is_some() && run.allowed.contains(&CommandKind::EditItem) {
            steps.extend([
                round("exclude", &"N", "leave an item out"),
                round("reply", &"N TEXT", "write its reply yourself"),
            ]);
        }
        if let Some(held) = pull.waiting.iter().find(|item| item.hold == Some(Hold::Stranger)) {
            steps.extend([
                round("take", &held.id, "work on the stranger's comment"),
                round("ignore", &held.id, "set it aside"),
            ]);
        }
        if let Some(lesson) = pull.lessons.iter().find(|lesson| lesson.fate.is_none()) {
            steps.push(step(
                &format!("lesson {} --keep", lesson.id),
                "keep the line in your notes; --add puts it in the pull request",
            ));
        }
    }
    steps.extend(run.race.as_ref().filter(|_| run.commit.is_none()).map(|_| step("race", "compare the attempts")));
    let may_repair = run.allowed.contains(&CommandKind::RepairFindings);
    if let Some(finding) = run.findings.iter().find(|finding| may_repair && review::stands(finding)) {
        steps.push(line(format!("darn finding repair {} {}", run.id, finding.id), "have a finding repaired"));
        steps.push(line(format!("darn finding dismiss {} {}", run.id, finding.id), "set it aside"));
    }
    if run.kind == RunKind::Review && run.review.is_some() && !run.state.is_busy() {
        steps.insert(0, step("report", "the review as Markdown"));
    }
    steps
}

fn answers(run: &RunView) -> Vec<Step> {
    let step = |words: &str, purpose: &str| step(run, words, purpose);
    let topic = run.ask.as_ref().map(|ask| ask.topic);
    let mut steps = Vec::new();
    let has_changes = run.proposal.as_ref().is_some_and(|proposal| !proposal.tree.is_empty());
    if has_changes || matches!(topic, Some(Topic::Test | Topic::Fix | Topic::Secret | Topic::Hooks)) {
        steps.push(step("diff", "read the changes"));
    }
    if let Some(proposal) = &run.proposal {
        let digest: String = proposal.digest.chars().take(SHOWN_DIGEST).collect();
        let purpose = if proposal.actions.is_empty() { "end the round" } else { "publish it" };
        match proposal.approval {
            Some(Approval::Plain) => steps.push(step(&format!("approve --digest {digest}"), purpose)),
            Some(Approval::Forced) => {
                steps.push(step(&format!("approve --digest {digest} --force"), "publish it anyway"))
            }
            Some(Approval::Refused) | None => {}
        }
    }
    if let Some(ask) = &run.ask {
        steps.extend(ask.options.iter().enumerate().map(|(index, option)| {
            let guard = if option.starts_with('-') { "-- " } else { "" };
            step(
                &format!("answer {guard}{}", quote(option)),
                ask.choices.get(index).map_or("", |choice| meaning(ask.topic, *choice)),
            )
        }));
    }
    if matches!(topic, Some(Topic::Secret | Topic::Filter)) && run.allowed.contains(&CommandKind::Drop) {
        steps.push(step("drop PATH", "take the file out"));
    }
    let reply = match topic {
        Some(
            Topic::Concerns
            | Topic::Security
            | Topic::BranchExists
            | Topic::ManyFiles
            | Topic::Budget
            | Topic::Switched,
        ) => None,
        Some(Topic::Permission) => Some("refuse it, and say why"),
        Some(Topic::NotReproduced) => Some("try again with a hint"),
        Some(Topic::Question) => Some("answer in words"),
        _ if run.proposal.is_some() => (has_changes || run.follow_up.is_some()).then_some("ask for changes"),
        _ => Some("tell the agent what to do"),
    };
    steps
        .extend(reply.filter(|_| run.allowed.contains(&CommandKind::Reply)).map(|purpose| step("reply TEXT", purpose)));
    steps
}

fn meaning(topic: Topic, choice: Choice) -> &'static str {
    match choice {
        Choice::Continue if topic == Topic::Security => "go on towards a pull request",
        Choice::TryAgain if topic == Topic::Filter => "try the filter again",
        Choice::MakeChange => "have the change made",
        Choice::LeaveIt => "send nothing for it",
        Choice::DiscardRound => "end the round with nothing sent",
        Choice::Continue => "go on",
        Choice::TryAgain => "try once more",
        Choice::Discard => "end the run and remove its worktree",
        Choice::LocalBranch => "fix it in a branch of your clone, and push nothing",
        Choice::UpdatePr => "update your open pull request",
        Choice::Reuse => "build on the branch as it is",
        Choice::Recreate => "start the branch afresh; its old tip is kept",
        Choice::NewName => "use another branch name",
        Choice::FixAnyway => "fix it with no test; the verdict is unproven",
        Choice::AskReporter => "propose a question to the reporter",
        Choice::TestOnly => "propose a draft with just the test, for CI to run",
        Choice::CloseAsFixed => "propose to comment and close the issue",
        Choice::Back => "return to the other choices",
        Choice::AllowOnce => "let it run this time",
        Choice::AllowForRun => "let it run for the rest of the run",
        Choice::Deny => "refuse it",
        Choice::Undo => "take it back",
        Choice::SwitchBack => "return the worktree to the run's branch",
        Choice::UpdateBase => "move to the new base and prove again",
        Choice::SkipReview => "go on without a review",
        Choice::SkipHooks => "go on without the repository's hooks",
        Choice::TestsChangedOnPurpose => "the old tests are meant to change; the receipt says so",
        Choice::NotASecret => "it is no secret; go on",
    }
}
