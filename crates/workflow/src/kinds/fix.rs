//! A fix: find the cause, show it with a test, then cure it.

use darn_model::{Choice, Effect, IssueId, IssueKind, Spec, Stage, Topic, TurnKind};

use super::{Kind, change};
use crate::{
    outcome::Outcome,
    prompt::quote,
    race,
    steps::{reproduce, turn},
    transition::Transition,
};

const GO_ON: &[Choice] = &[Choice::Continue, Choice::Discard];

pub(super) const KIND: Kind = Kind {
    stages: &[
        Stage::Check,
        Stage::Prepare,
        Stage::Analyse,
        Stage::Reproduce,
        Stage::Fix,
        Stage::Prove,
        Stage::Review,
        Stage::Approve,
        Stage::Publish,
    ],
    after,
    change_prompt: include_str!("../../prompts/fix.md"),
    ..change::KIND
};

fn after(next: &mut Transition, outcome: Outcome) -> Outcome {
    match outcome {
        Outcome::PullFound(pull) => {
            // On a forge whose issues and pull requests share numbers, the user may have named the pull request.
            let issue = next.run.issue_id().filter(|issue| **issue != IssueId::Number(pull.0)).cloned();
            next.run.request.spec = Spec::FollowUp { pull, issue };
            next.run.request.text = format!("Pull request #{pull}");
            next.work(Stage::Check, Effect::Check)
        }
        Outcome::Prepared => race::begin(next).unwrap_or(Outcome::Ready),
        Outcome::Ready => resume(next),
        Outcome::Analysed => match question_on_analysis(next) {
            Some((topic, text)) => next.ask(topic, text, GO_ON),
            None => write_test(next),
        },
        Outcome::Confirmed(Topic::Plan | Topic::Doubt) => write_test(next),
        Outcome::Reproduced { detail } if next.run.request.step => {
            next.ask(Topic::Test, format!("The new test fails without a fix: {detail}"), GO_ON)
        }
        Outcome::Reproduced { detail } => {
            next.run.conversation.repairs = 0;
            let note = format!("Darn ran your test without a fix, and it failed:\n\n{}", quote(&detail));
            turn::begin(next, TurnKind::Fix, Some(note))
        }
        Outcome::Confirmed(Topic::Test) => turn::begin(next, TurnKind::Fix, None),
        Outcome::NotReproduced { why, test_passes } => reproduce::ask_what_next(next, why, test_passes),
        other => change::after(next, other),
    }
}

fn resume(next: &mut Transition) -> Outcome {
    let known = &next.run.progress;
    if known.change.is_some() {
        Outcome::CHANGED
    } else if known.untested.is_some() {
        Outcome::Untested
    } else if known.claim.is_some() {
        reproduce::measure(next)
    } else if known.analysis.is_some() {
        write_test(next)
    } else {
        turn::begin(next, TurnKind::Analyse, None)
    }
}

fn question_on_analysis(next: &Transition) -> Option<(Topic, String)> {
    let analysis = next.run.progress.analysis.as_ref()?;
    let (cause, files) = (&analysis.root_cause, analysis.files.join("`, `"));
    match analysis.kind {
        IssueKind::Question => {
            Some((Topic::Doubt, format!("The agent reads this as a question, not as something to change. {cause}")))
        }
        IssueKind::NeedsDesign => {
            Some((Topic::Doubt, format!("The agent thinks that this needs a design decision first. {cause}")))
        }
        _ if next.run.request.step => {
            Some((Topic::Plan, format!("The cause: {cause}\n\nThe plan, in `{files}`: {}", analysis.strategy)))
        }
        _ => None,
    }
}

fn write_test(next: &mut Transition) -> Outcome {
    match reproduce::why_no_test(&next.run) {
        Some(why) => reproduce::skip(next, why),
        None => turn::begin(next, TurnKind::Reproduce, None),
    }
}
