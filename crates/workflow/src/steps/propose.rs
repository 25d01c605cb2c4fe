//! Puts a proposal before the user, and takes their edits and their approval.

use darn_model::{
    Approval, Choice, Code, Edits, Effect, Error, Intent, PartlySent, Proposal, Result, Run, RunState, Stage, Topic,
    Verdict,
};

use super::{
    inspect,
    prove::{self, MAX_REPAIRS},
};
use crate::{actions, outcome::Outcome, text::short_id, transition::Transition, wording};

pub(crate) fn propose(next: &mut Transition) -> Outcome {
    let run = &mut next.run;
    run.publication.proposal = actions::proposal(run);
    if run.proposal().is_none() {
        return next.fail(None, Error::internal("The run has nothing to propose."));
    }
    let (text, choices): (_, &[_]) = match run.publication.intent {
        Intent::Change | Intent::TestOnly => {
            let (topic, text, choices) = of_change(run);
            run.stage = if topic == Topic::Proposal { Stage::Approve } else { Stage::Prove };
            return next.ask(topic, text, &choices);
        }
        Intent::AskReporter(_) => ("Darn would ask the reporter, and go on when they answer.", &[Choice::Back]),
        Intent::CloseAsFixed(_) => ("Darn would comment on the issue, and close it.", &[Choice::Back]),
        Intent::FileIssue => ("Darn would file this issue, and then start on it.", &[]),
    };
    next.ask(Topic::Proposal, text, choices)
}

/// What the user is asked about a proved and inspected change.
pub(crate) fn of_change(run: &Run) -> (Topic, String, Vec<Choice>) {
    let (secrets, conflicts) = (inspect::secrets(run), inspect::conflicts(run));
    let (verdict, reasons) = run.proof().map_or((Verdict::Failed, String::new()), |p| (p.verdict, p.reasons.join(" ")));
    if !inspect::unfiltered(run).is_empty() {
        return (
            Topic::Filter,
            inspect::describe_unfiltered(inspect::unfiltered(run)),
            vec![Choice::TryAgain, Choice::Discard],
        );
    }
    if !secrets.is_empty() {
        let text = format!("{} Nothing is published while a secret is in the change.", inspect::describe(&secrets));
        return (Topic::Secret, text, vec![Choice::TryAgain, Choice::NotASecret, Choice::Discard]);
    }
    if !conflicts.is_empty() {
        let text = format!("Conflict markers remain in `{}`.", conflicts.join("`, `"));
        return (Topic::Conflict, text, vec![Choice::TryAgain, Choice::Discard]);
    }
    let text = match (verdict, inspect::refusing_hooks(run)) {
        (Verdict::Failed, _) => {
            let when = if run.workspace.by_hand {
                "after your change".to_owned()
            } else {
                format!("after {MAX_REPAIRS} repairs")
            };
            return (
                Topic::ProofFails,
                format!("The proof fails {when}. {reasons}"),
                vec![Choice::TryAgain, Choice::Discard],
            );
        }
        (_, Some(hooks)) => {
            let text = format!("The repository's commit hooks refuse the change.\n{}", hooks.tail);
            return (Topic::Hooks, text, vec![Choice::TryAgain, Choice::SkipHooks, Choice::Discard]);
        }
        (Verdict::Proven, None) => "The fix is proven: its test fails without it and passes with it.".to_owned(),
        (Verdict::Weak, None) => format!("The change is ready, but its proof is weak. {reasons}"),
        (Verdict::Unproven, None) => format!("The change is ready, but not proven. {reasons}"),
    };
    let mut options = Vec::from_iter(prove::doubted_tests(run).next().map(|_| Choice::TestsChangedOnPurpose));
    if run.inspection().is_none_or(|inspection| inspection.new_base.is_none()) {
        return (Topic::Proposal, text, options);
    }
    options.push(Choice::UpdateBase);
    (Topic::Proposal, format!("{text} The base branch has moved since."), options)
}

pub(crate) fn open_proposal(run: &Run) -> Result<&Proposal> {
    run.proposal().filter(|_| run.state() == RunState::NeedsYou).ok_or_else(|| {
        Error::new(
            Code::NoProposal,
            format!("Run {} is {}, and has no proposal that waits for you.", run.id, run.state()),
            format!("See what it needs with `darn show {}`.", run.id),
        )
    })
}

/// Keeps the user's wording. Returns whether the hooks must judge a new commit message.
pub(crate) fn edit(next: &mut Transition, edits: Edits) -> Result<bool> {
    let run = &mut next.run;
    let proposed = open_proposal(run)?.tip().map(|commit| commit.message);
    let edits = wording::tidy(edits)?;
    if run.round().is_some() && (edits.title.is_some() || edits.body.is_some()) {
        let hint = "Edit the pull request's title and text on GitHub.";
        return Err(Error::new(Code::NotProposed, "A round proposes no title or text.", hint));
    }
    let is_new_message = edits.commit_message.is_some() && edits.commit_message != proposed;
    let old = std::mem::take(&mut run.publication.edits);
    run.publication.edits = Edits {
        commit_message: edits.commit_message.or(old.commit_message),
        title: edits.title.or(old.title),
        body: edits.body.or(old.body),
        decision_log: edits.decision_log.or(old.decision_log),
    };
    Ok(is_new_message && run.evidence.inspection.as_mut().and_then(|found| found.hooks.take()).is_some())
}

/// Leaves a proposed comment on the issue, if there is one, for the question that led to it.
pub(crate) fn go_back(next: &mut Transition) -> Outcome {
    next.drop_comment().map_or(Outcome::Waiting, |ask| next.put(ask))
}

pub(crate) fn may_hand_back(run: &Run) -> Result<()> {
    if !matches!(run.phase.stopped_effect(), Some(Effect::Publish { .. })) {
        open_proposal(run)?;
    }
    if run.project().path.is_none() || run.pull().is_some() || run.proof().is_none() || run.is_archived() {
        let message = "A local branch needs a change that has no pull request, and a clone of the repository.";
        return Err(Error::new(
            Code::NoClone,
            message,
            format!("Take the change as a patch with `darn diff {}`.", run.id),
        ));
    }
    Ok(())
}

/// What an approval takes, if a proposal waits for one.
pub fn approval(run: &Run) -> Option<Approval> {
    open_proposal(run).ok()?;
    Some(match (refusal(run, false), refusal(run, true)) {
        (None, _) => Approval::Plain,
        (Some(_), None) => Approval::Forced,
        (Some(_), Some(_)) => Approval::Refused,
    })
}

fn refusal(run: &Run, force: bool) -> Option<Error> {
    let insist = "Ask for changes, or approve with `--force` to publish it as it is.";
    Some(match run.topic() {
        Some(Topic::Proposal) => return None,
        Some(Topic::Secret) => {
            let message = format!("{} Nothing was published.", inspect::describe(&inspect::secrets(run)));
            Error::new(Code::Secret, message, "Drop the file or hunk, or ask the agent to take the secret out.")
        }
        Some(Topic::Filter) => {
            let message = format!("{} Nothing was published.", inspect::describe_unfiltered(inspect::unfiltered(run)));
            Error::new(Code::Filter, message, "Drop the file, or make the filter work and answer `try_again`.")
        }
        _ if force => return None,
        Some(Topic::Conflict) => {
            Error::new(Code::Conflict, "Conflict markers remain, so nothing was published.", insist)
        }
        Some(Topic::Hooks) => {
            Error::new(Code::HooksFailed, "The hooks refuse this proposal, so nothing was published.", insist)
        }
        _ => Error::new(Code::ProofFailed, "The proof of this proposal failed, so nothing was published.", insist),
    })
}

pub(crate) fn approve(next: &mut Transition, digest: &str, force: bool) -> Result<Outcome> {
    let run = &next.run;
    let approved = open_proposal(run)?.approve(digest.trim())?;
    if let Some(error) = refusal(run, force) {
        return Err(error);
    }
    let stage = if run.proof().is_some() || run.round().is_some() { Stage::Publish } else { run.stage };
    next.note(format!("You approved proposal `{}`.", short_id(approved.digest())));
    next.run.publication.partly_sent = PartlySent::default();
    Ok(next.work(stage, Effect::Publish { approved }))
}
