//! Where each answer to an ask leads, whether it is an option or words.

use darn_model::{
    Code, Error, Result,
    ask::Topic,
    effect::{Effect, Reshape},
    log::LogItem,
    proposal::Intent,
    run::{Ask, Bookmark, RunKind, RunState, TurnKind},
    target::BranchChoice,
};

use crate::{
    budget, follow, kinds,
    machine::Machine,
    options::*,
    steps::{analyse, check, control, inspect, propose, prove, reproduce, reshape, review, shelve, turn},
};

pub(crate) fn choose(machine: &mut Machine, option: &str) -> Result<()> {
    // A fix of an issue that has a pull request follows it, and still takes the answer that adds a commit to it.
    if option == UPDATE_PR && machine.run.state == RunState::InReview && follow::is_followed(&machine.run) {
        return reply(machine, "Work on the issue once more, and add to the pull request what it still lacks.".into());
    }
    let (ask, chosen) = offered(machine, option)?;
    match (ask.topic, chosen.as_str()) {
        (Topic::Question, _) => return reply(machine, chosen),
        (Topic::Permission, option) => {
            let denied = (option == DENY).then(|| control::NO_REASON.to_owned());
            control::permit(machine, denied, option == ALLOW_FOR_RUN);
            return Ok(());
        }
        _ => machine.note(format!("{}. You chose to {}.", crate::status(&machine.run).blocker, in_words(&chosen))),
    }
    machine.run.repairs = 0;
    match chosen.as_str() {
        DISCARD => return shelve::discard(machine),
        DISCARD_ROUND => return follow::wishes::discard(machine),
        MAKE_CHANGE | LEAVE_IT => follow::wishes::decide(machine, chosen == MAKE_CHANGE),
        UPDATE_PR => check::choose_branch(machine, BranchChoice::UpdatePull),
        LOCAL_BRANCH => check::keep_local(machine),
        CONTINUE if ask.topic == Topic::Security => check::disclose(machine),
        REUSE => check::choose_branch(machine, BranchChoice::Reuse),
        RECREATE => check::choose_branch(machine, BranchChoice::Recreate),
        FIX_ANYWAY => {
            reproduce::skip(machine, "The bug was not reproduced, so no test shows that this change fixes it.")
        }
        ASK_REPORTER => reproduce::write_to_issue(machine, Intent::AskReporter, ask),
        CLOSE_AS_FIXED => reproduce::write_to_issue(machine, Intent::CloseAsFixed, ask),
        TEST_ONLY => reproduce::propose_test_only(machine),
        BACK => propose::go_back(machine),
        UNDO => reshape::undo_rewind(machine),
        UPDATE_BASE => reshape::begin(machine, Reshape::UpdateBase),
        TESTS_CHANGED_ON_PURPOSE => prove::mean_changed_tests(machine),
        SKIP_REVIEW => review::skip(machine),
        SKIP_HOOKS => {
            machine.run.choices.skip_hooks = true;
            inspect::settle(machine);
        }
        NOT_A_SECRET => {
            let named = inspect::secrets(&machine.run).into_iter().take(inspect::MOST_NAMED);
            let blobs: Vec<_> = named.map(|secret| secret.blob.clone()).collect();
            machine.run.choices.not_secrets.extend(blobs);
            inspect::settle(machine);
        }
        // The user may have set the filter up since.
        TRY_AGAIN if ask.topic == Topic::Filter => inspect::begin(machine),
        // A fresh proof gives the agent the whole output again, and may pass if the machine was at fault.
        _ if ask.topic == Topic::ProofFails => {
            machine.run.by_hand = false;
            prove::begin(machine, true);
        }
        _ => go_on(machine, &ask, false),
    }
    Ok(())
}

fn offered(machine: &Machine, option: &str) -> Result<(Ask, String)> {
    let id = &machine.run.id;
    let Some(ask) = &machine.run.ask else {
        let message = format!("Run {id} is {}, and asks nothing.", machine.run.state.name());
        return Err(Error::new(Code::NoQuestion, message, format!("See where it stands with `darn show {id}`.")));
    };
    let exact = ask.options.iter().find(|known| *known == option);
    if let Some(chosen) = exact.or_else(|| ask.options.iter().find(|known| known.eq_ignore_ascii_case(option.trim()))) {
        return Ok((ask.clone(), chosen.clone()));
    }
    let hint = match (ask.topic, ask.options.as_slice()) {
        (Topic::Proposal, []) => {
            format!("Approve with `darn approve {id}`, or ask for changes with `darn reply {id}`.")
        }
        (_, []) => format!("Answer in words, with `darn reply {id}`."),
        (_, options) => format!("Choose one of `{}`, or answer in words with `darn reply {id}`.", options.join("`, `")),
    };
    Err(Error::new(Code::BadOption, format!("`{option}` is not one of the options."), hint))
}

pub(crate) fn reply(machine: &mut Machine, text: String) -> Result<()> {
    let run = &machine.run;
    if run.request.kind == RunKind::Verify || run.intent == Intent::FileIssue {
        let hint = "Edit the proposal's text, or start a new run.";
        return Err(Error::new(Code::NotListening, format!("Run {} has no agent to tell.", run.id), hint));
    }
    if shelve::can_retry(run) && !run.is_published() {
        match run.bookmark {
            Some(Bookmark::Effect { effect: Effect::Publish { .. } }) => propose::propose(machine),
            Some(Bookmark::Effect { .. }) => {
                tell(machine, text, None);
                return shelve::retry(machine);
            }
            _ => shelve::retry(machine)?,
        }
    }
    if machine.run.aside.is_some() && machine.run.state == RunState::NeedsYou {
        propose::go_back(machine);
    }
    match (machine.run.ask.clone(), machine.run.state) {
        (Some(ask), _) if ask.topic == Topic::Permission => control::permit(machine, Some(text), false),
        (Some(ask), _) if ask.topic == Topic::Proposal && machine.run.round().is_some() => {
            tell(machine, text.clone(), None);
            follow::wishes::request(machine, text)?;
        }
        (Some(ask), _) => {
            tell(machine, text, (ask.topic == Topic::Question).then_some(&ask.text));
            go_on(machine, &ask, true);
        }
        (None, state) if state.is_busy() => tell(machine, text, None),
        (None, RunState::InReview) if machine.run.awaits_reply.take().is_some() => {
            tell(machine, text, None);
            reproduce::again(machine, "The reporter has not answered yet.");
        }
        (None, RunState::InReview) if machine.run.pull.is_some() => {
            tell(machine, text.clone(), None);
            follow::wishes::request(machine, text)?;
        }
        (None, state) => {
            let message = format!("Run {} is {}, so its agent takes no message.", machine.run.id, state.name());
            let hint = if machine.run.discarded { "Restore it first, or start a new run." } else { "Start a new run." };
            return Err(Error::new(Code::NotListening, message, hint));
        }
    }
    Ok(())
}

pub(crate) fn tell(machine: &mut Machine, text: String, question: Option<&String>) {
    let run = &mut machine.run;
    run.repairs = 0;
    let words = question.map_or_else(|| text.clone(), |question| format!("You asked: {question}\nThe answer: {text}"));
    match &mut run.turn {
        // The answer to a reviewer's question is nothing to the author.
        Some(turn) if turn.kind.only_reads() && question.is_some() => turn.notes.push(words),
        _ => run.instructions.push(words),
    }
    machine.say(LogItem::User { text });
}

/// Leaves `ask` by the way that keeps the work going. With `words`, a step that was up for approval is done again.
fn go_on(machine: &mut Machine, ask: &Ask, words: bool) {
    let revise = || Some("The user wants this step revised: see their last message.".to_owned());
    match ask.topic {
        Topic::Concerns => check::start_anyway(machine),
        // Only one of its options settles where the fix may go.
        Topic::Security => check::gate(machine),
        Topic::BranchExists => check::choose_branch(machine, BranchChoice::NewName),
        Topic::ManyFiles => check::prepare(machine),
        Topic::Plan if words => turn::begin(machine, TurnKind::Analyse, revise()),
        Topic::Plan | Topic::Doubt => analyse::go_on(machine),
        Topic::Test if words => turn::begin(machine, TurnKind::Reproduce, revise()),
        Topic::Test => turn::begin(machine, TurnKind::Fix, None),
        Topic::Fix => prove::begin(machine, false),
        Topic::NotReproduced => reproduce::again(machine, &ask.text),
        Topic::Feedback => follow::wishes::decide(machine, true),
        Topic::Rewound => kinds::carry_on(machine),
        Topic::Switched => reshape::begin(machine, Reshape::SwitchBack),
        Topic::Budget => {
            budget::grant(machine);
            turn::resume(machine);
        }
        Topic::Question | Topic::Permission | Topic::Interrupted | Topic::NoReport | Topic::Crashed => {
            turn::resume(machine)
        }
        Topic::Proposal
        | Topic::ProofFails
        | Topic::NoChange
        | Topic::Hooks
        | Topic::Secret
        | Topic::Filter
        | Topic::Conflict => {
            prove::rework(machine);
        }
    }
}
