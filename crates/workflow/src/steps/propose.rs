//! Puts a proposal before the user, and takes their edits and their approval.

use darn_model::{
    Code, Error, Result,
    ask::Topic,
    effect::Effect,
    proof::Verdict,
    proposal::{Intent, Proposal},
    run::{Bookmark, Edits, Run, RunState, Stage},
};

use super::{
    inspect,
    prove::{self, MAX_REPAIRS},
};
use crate::{
    actions, follow,
    machine::Machine,
    options::{BACK, DISCARD, NOT_A_SECRET, SKIP_HOOKS, TESTS_CHANGED_ON_PURPOSE, TRY_AGAIN, UPDATE_BASE},
    wording,
    words::short_id,
};

pub(crate) fn propose(machine: &mut Machine) {
    if machine.run.round().is_some() {
        return follow::propose::propose(machine);
    }
    let run = &mut machine.run;
    run.proposal = actions::proposal(run);
    if run.proposal.is_none() {
        return machine.fail(None, Error::internal("The run has nothing to propose."));
    }
    let (topic, text, options) = match run.intent {
        Intent::Change | Intent::TestOnly => of_change(run),
        Intent::AskReporter => {
            (Topic::Proposal, "Darn would ask the reporter, and go on when they answer.".into(), vec![BACK])
        }
        Intent::CloseAsFixed => (Topic::Proposal, "Darn would comment on the issue, and close it.".into(), vec![BACK]),
        Intent::FileIssue => (Topic::Proposal, "Darn would file this issue, and then start on it.".into(), vec![]),
    };
    if matches!(run.intent, Intent::Change | Intent::TestOnly) {
        run.stage = if topic == Topic::Proposal { Stage::Approve } else { Stage::Prove };
    }
    machine.ask(topic, text, &options);
}

pub(crate) fn of_change(run: &Run) -> (Topic, String, Vec<&'static str>) {
    let (secrets, conflicts) = (inspect::secrets(run), inspect::conflicts(run));
    let (verdict, reasons) =
        run.proof.as_ref().map_or((Verdict::Failed, String::new()), |p| (p.verdict, p.reasons.join(" ")));
    if !inspect::unfiltered(run).is_empty() {
        return (Topic::Filter, inspect::describe_unfiltered(inspect::unfiltered(run)), vec![TRY_AGAIN, DISCARD]);
    }
    if !secrets.is_empty() {
        let text = format!("{} Nothing is published while a secret is in the change.", inspect::describe(&secrets));
        return (Topic::Secret, text, vec![TRY_AGAIN, NOT_A_SECRET, DISCARD]);
    }
    if !conflicts.is_empty() {
        let text = format!("Conflict markers remain in `{}`.", conflicts.join("`, `"));
        return (Topic::Conflict, text, vec![TRY_AGAIN, DISCARD]);
    }
    let text = match (verdict, inspect::refusing_hooks(run)) {
        (Verdict::Failed, _) => {
            let when =
                if run.by_hand { "after your change".to_owned() } else { format!("after {MAX_REPAIRS} repairs") };
            return (Topic::ProofFails, format!("The proof fails {when}. {reasons}"), vec![TRY_AGAIN, DISCARD]);
        }
        (_, Some(hooks)) => {
            let text = format!("The repository's commit hooks refuse the change.\n{}", hooks.tail);
            return (Topic::Hooks, text, vec![TRY_AGAIN, SKIP_HOOKS, DISCARD]);
        }
        (Verdict::Proven, None) => "The fix is proven: its test fails without it and passes with it.".to_owned(),
        (Verdict::Weak, None) => format!("The change is ready, but its proof is weak. {reasons}"),
        (Verdict::Unproven, None) => format!("The change is ready, but not proven. {reasons}"),
    };
    let mut options = Vec::from_iter(prove::doubted_tests(run).next().map(|_| TESTS_CHANGED_ON_PURPOSE));
    if run.inspection.as_ref().is_none_or(|inspection| inspection.new_base.is_none()) {
        return (Topic::Proposal, text, options);
    }
    options.push(UPDATE_BASE);
    (Topic::Proposal, format!("{text} The base branch has moved since."), options)
}

fn open_proposal(run: &Run) -> Result<&Proposal> {
    run.proposal.as_ref().filter(|_| run.state == RunState::NeedsYou).ok_or_else(|| {
        Error::new(
            Code::NoProposal,
            format!("Run {} is {}, and has no proposal that waits for you.", run.id, run.state.name()),
            format!("See what it needs with `darn show {}`.", run.id),
        )
    })
}

pub(crate) fn edit(machine: &mut Machine, edits: Edits) -> Result<()> {
    let proposed = open_proposal(&machine.run)?.tip().map(|commit| commit.message);
    let edits = wording::tidy(edits)?;
    if machine.run.round().is_some() && (edits.title.is_some() || edits.body.is_some()) {
        let hint = "Edit the pull request's title and text on GitHub.";
        return Err(Error::new(Code::NotProposed, "A round proposes no title or text.", hint));
    }
    let new_message = edits.commit_message.is_some() && edits.commit_message != proposed;
    let run = &mut machine.run;
    run.edits.commit_message = edits.commit_message.or(run.edits.commit_message.take());
    run.edits.title = edits.title.or(run.edits.title.take());
    run.edits.body = edits.body.or(run.edits.body.take());
    run.edits.decision_log = edits.decision_log.or(run.edits.decision_log.take());
    let hooked = run.inspection.as_mut().filter(|_| new_message).and_then(|found| found.hooks.take()).is_some();
    propose(machine);
    // The hooks judge the message too.
    if hooked {
        inspect::begin(machine);
    }
    Ok(())
}

/// Leaves a comment that was proposed, for the question that it was chosen from.
pub(crate) fn go_back(machine: &mut Machine) {
    if let Some(ask) = machine.leave_aside() {
        machine.put(ask);
    }
}

pub(crate) fn hand_back(machine: &mut Machine) -> Result<()> {
    let run = &mut machine.run;
    let could_not_publish = matches!(run.bookmark, Some(Bookmark::Effect { effect: Effect::Publish { .. } }));
    if !could_not_publish {
        open_proposal(run)?;
    }
    if run.request.project.path.is_none() || run.pull.is_some() || run.proof.is_none() || run.discarded {
        let hint = format!("Take the change as a patch with `darn diff {}`.", run.id);
        return Err(Error::new(
            Code::NoClone,
            "A local branch needs a change that has no pull request, and a clone of the repository.",
            hint,
        ));
    }
    run.choices.hand_back = true;
    propose(machine);
    Ok(())
}

pub(crate) fn approve(machine: &mut Machine, digest: &str, force: bool) -> Result<()> {
    let run = &machine.run;
    let approved = open_proposal(run)?.approve(digest.trim())?;
    let insist = "Ask for changes, or approve with `--force` to publish it as it is.";
    let refusal = match run.ask.as_ref().map(|ask| ask.topic) {
        Some(Topic::Proposal) => None,
        Some(Topic::Secret) => {
            let message = format!("{} Nothing was published.", inspect::describe(&inspect::secrets(run)));
            Some(Error::new(Code::Secret, message, "Drop the file or hunk, or ask the agent to take the secret out."))
        }
        Some(Topic::Filter) => {
            let message = format!("{} Nothing was published.", inspect::describe_unfiltered(inspect::unfiltered(run)));
            Some(Error::new(Code::Filter, message, "Drop the file, or make the filter work and answer `try_again`."))
        }
        _ if force => None,
        Some(Topic::Conflict) => {
            Some(Error::new(Code::Conflict, "Conflict markers remain, so nothing was published.", insist))
        }
        Some(Topic::Hooks) => {
            Some(Error::new(Code::HooksFailed, "The hooks refuse this proposal, so nothing was published.", insist))
        }
        _ => {
            Some(Error::new(Code::ProofFailed, "The proof of this proposal failed, so nothing was published.", insist))
        }
    };
    if let Some(error) = refusal {
        return Err(error);
    }
    let stage = if run.proof.is_some() || run.round().is_some() { Stage::Publish } else { run.stage };
    machine.note(format!("You approved proposal `{}`.", short_id(approved.digest())));
    machine.run.partly_sent = (false, false);
    machine.work(stage, Effect::Publish { approved });
    Ok(())
}
