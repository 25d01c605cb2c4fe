//! The new test, run before any fix exists, and the ways on when it shows nothing.

use darn_model::{
    ChangeReport, Choice, Comment, Edits, Effect, Error, Intent, IssueKind, LogItem, RedFinding, Reproduction, Run,
    RunState, Spec, Stage, Topic, TurnKind,
};

use super::{check, turn};
use crate::{outcome::Outcome, prompt::quote, text::short_id, transition::Transition};

/// How often a test command that ran no test goes back to the agent.
const MAX_RETRIES: u32 = 2;

/// Why the run needs no test that fails first, if it needs none.
pub(crate) fn why_no_test(run: &Run) -> Option<&'static str> {
    if matches!(run.request.spec, Spec::Fix { no_test_first: true, .. }) {
        return Some("No failing test was asked for.");
    }
    match run.progress.analysis.as_ref()?.kind {
        IssueKind::Docs => Some("A change to documentation has no behaviour to test."),
        IssueKind::Chore => Some("A chore has no behaviour to test."),
        _ => None,
    }
}

pub(crate) fn measure(next: &mut Transition) -> Outcome {
    match next.run.tree().cloned() {
        Some(tree) => next.work(Stage::Reproduce, Effect::Reproduce { tree }),
        None => next.fail(None, Error::internal("The run has no files to test.")),
    }
}

pub(crate) fn ended(next: &mut Transition, found: Reproduction) -> Outcome {
    let Reproduction { finding, detail, output, tail, reproduced } = found;
    next.run.progress.reproduced = reproduced;
    let title = match finding {
        RedFinding::Fails => "The new test fails without a fix",
        RedFinding::Passes => "The new test passes without a fix",
        RedFinding::DidNotRun => "The new test did not run",
    };
    let ok = finding == RedFinding::Fails;
    next.say(LogItem::Measured { ok, title: title.to_owned(), detail: detail.clone(), output: Some(output) });
    match finding {
        RedFinding::Fails => Outcome::Reproduced { detail },
        RedFinding::Passes => {
            let why = "The new test passes without any fix, so it does not show the bug.".to_owned();
            Outcome::NotReproduced { why, test_passes: true }
        }
        RedFinding::DidNotRun if next.run.conversation.repairs < MAX_RETRIES => {
            next.run.conversation.repairs += 1;
            let output = quote(&format!("{detail}\n\n{tail}"));
            let note = format!("Darn ran your command, and none of the tests that you named ran:\n\n{output}");
            turn::begin(next, TurnKind::Reproduce, Some(note))
        }
        RedFinding::DidNotRun => {
            Outcome::NotReproduced { why: format!("The agent's test does not run. {detail}"), test_passes: false }
        }
    }
}

pub(crate) fn ask_what_next(next: &mut Transition, mut text: String, test_passes: bool) -> Outcome {
    let mut choices = vec![Choice::TryAgain, Choice::FixAnyway];
    if let Some(context) = next.run.issue() {
        choices.push(Choice::AskReporter);
        if test_passes && next.run.changed_tree().is_some() {
            choices.push(Choice::TestOnly);
        }
        if let Some((id, subject)) = context.earlier_fixes.first().filter(|_| test_passes && context.issue.open) {
            text += &format!(" Commit `{}` ({subject}) names the issue, and may have fixed it.", short_id(id));
            choices.push(Choice::CloseAsFixed);
        }
    }
    choices.push(Choice::Discard);
    next.ask(Topic::NotReproduced, text, &choices)
}

pub(crate) fn again(next: &mut Transition, why: &str) -> Outcome {
    let note = format!("Your last attempt did not show the problem. Try another way.\n\n{}", quote(why));
    turn::begin(next, TurnKind::Reproduce, Some(note))
}

/// Goes on with no test to prove the change by.
pub(crate) fn skip(next: &mut Transition, why: &str) -> Outcome {
    next.run.progress.claim = None;
    next.run.progress.untested = Some(why.to_owned());
    Outcome::Untested
}

pub(crate) fn write_to_issue(next: &mut Transition, intent: Intent) -> Outcome {
    next.run.publication.intent = intent;
    next.run.publication.edits = Edits::default();
    Outcome::NeedsProposal
}

pub(crate) fn propose_test_only(next: &mut Transition) -> Outcome {
    next.run.publication.intent = Intent::TestOnly;
    let progress = &mut next.run.progress;
    progress.test_only = true;
    progress.claim = None;
    progress.untested = Some("The test passes here, and no fix is included.".to_owned());
    progress.change = Some(ChangeReport {
        title: "Add a test for the reported problem".to_owned(),
        summary: "This draft adds only a test. It passes on Linux, so the draft lets CI try it elsewhere.".to_owned(),
        ..ChangeReport::default()
    });
    Outcome::CHANGED
}

/// Resumes a run that waits for the reporter, once they have answered.
pub(crate) fn comments_read(next: &mut Transition, comments: Vec<Comment>) -> Outcome {
    let run = &mut next.run;
    let asked = run.publication.awaits_reply.filter(|_| run.state() == RunState::InReview);
    let (Some(asked), Some(context)) = (asked, run.target.as_mut().and_then(|target| target.issue.as_mut())) else {
        return Outcome::Waiting;
    };
    // A stranger's comment starts no paid work.
    let is_answer = |comment: &&Comment| {
        let is_reporters = comment.author.is_some() && comment.author == context.issue.author;
        comment.id > asked && (is_reporters || comment.role.is_maintainer()) && !comment.body.contains("<!-- darn:")
    };
    let words: Vec<_> = comments.iter().filter(is_answer).map(|it| it.body.clone()).collect();
    if words.is_empty() {
        return Outcome::Waiting;
    }
    let warnings = check::text_warnings(&context.issue, &comments);
    context.comments = comments;
    run.publication.awaits_reply = None;
    next.warn(warnings);
    next.note("The question on the issue was answered.");
    let answer = quote(&words.join("\n\n"));
    let note = format!("The reporter was asked for details. Try again with the answer:\n\n{answer}");
    turn::begin(next, TurnKind::Reproduce, Some(note))
}
