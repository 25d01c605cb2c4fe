//! Where each answer to an ask leads, whether it is an option or words.

use darn_model::{
    Ask, AskOption, BranchChoice, Choice, Code, Command, Effect, Error, Intent, LogItem, Reshape, Result, Run,
    RunState, Topic, TurnKind,
};

use crate::{
    budget, follow,
    kinds::{self, Lead},
    outcome::Outcome,
    steps::{check, control, inspect, propose, prove, reproduce, reshape, review, stop, turn},
    transition::Transition,
};

/// A fix of an issue that has a pull request follows it and asks nothing. There, `update_pr` asks for one more commit.
pub(crate) fn as_meant(run: &Run, command: Command) -> Command {
    let is_following = run.state() == RunState::InReview && follow::is_followed(run);
    match command {
        Command::Answer(option) if is_following && option == Choice::UpdatePr.to_string() => {
            Command::Reply("Work on the issue once more, and add to the pull request what it still lacks.".into())
        }
        other => other,
    }
}

pub(crate) fn open_ask(run: &Run) -> Result<&Ask> {
    run.ask().ok_or_else(|| {
        let message = format!("Run {} is {}, and asks nothing.", run.id, run.state());
        Error::new(Code::NoQuestion, message, format!("See where it stands with `darn show {}`.", run.id))
    })
}

/// The option of the run's ask that `typed` names.
pub(crate) fn find_option<'a>(run: &'a Run, typed: &str) -> Result<&'a AskOption> {
    let (ask, id) = (open_ask(run)?, &run.id);
    let names: Vec<_> = ask.options.iter().map(AskOption::to_string).collect();
    let exact = names.iter().position(|name| name == typed);
    if let Some(index) = exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(typed.trim()))) {
        return Ok(&ask.options[index]);
    }
    let hint = match (ask.topic, names.is_empty()) {
        (Topic::Proposal, true) => {
            format!("Approve with `darn approve {id}`, or ask for changes with `darn reply {id}`.")
        }
        (_, true) => format!("Answer in words, with `darn reply {id}`."),
        (_, false) => format!("Choose one of `{}`, or answer in words with `darn reply {id}`.", names.join("`, `")),
    };
    Err(Error::new(Code::BadOption, format!("`{typed}` is not one of the options."), hint))
}

pub(crate) fn choose(next: &mut Transition, typed: &str) -> Result<Outcome> {
    let ask = open_ask(&next.run)?.clone();
    let choice = match find_option(&next.run, typed)? {
        AskOption::Fixed(choice) => *choice,
        AskOption::Suggested(words) => return reply(next, words.clone()),
    };
    if ask.topic != Topic::Permission {
        next.note(format!("{}. You chose to {}.", crate::status(&next.run).blocker, in_words(choice)));
        next.run.conversation.repairs = 0;
    }
    Ok(match (choice, ask.topic) {
        (Choice::AllowOnce, _) => control::allow(next, false),
        (Choice::AllowForRun, _) => control::allow(next, true),
        (Choice::Deny, _) => control::deny(next, None),
        (Choice::Discard, _) => stop::discard(next),
        (Choice::DiscardRound, _) => follow::commands::discard(next),
        (Choice::MakeChange, _) => follow::commands::decide(next, true),
        (Choice::LeaveIt, _) => follow::commands::decide(next, false),
        (Choice::UpdatePr, _) => check::choose_branch(next, BranchChoice::UpdatePull),
        (Choice::Reuse, _) => check::choose_branch(next, BranchChoice::Reuse),
        (Choice::Recreate, _) => check::choose_branch(next, BranchChoice::Recreate),
        (Choice::LocalBranch, _) => {
            next.run.choices.hand_back = true;
            Outcome::Checked
        }
        (Choice::Continue, Topic::Security) => {
            next.run.choices.disclose = true;
            Outcome::Checked
        }
        (Choice::FixAnyway, _) => {
            reproduce::skip(next, "The bug was not reproduced, so no test shows that this change fixes it.")
        }
        (Choice::AskReporter, _) => reproduce::write_to_issue(next, Intent::AskReporter(ask)),
        (Choice::CloseAsFixed, _) => reproduce::write_to_issue(next, Intent::CloseAsFixed(ask)),
        (Choice::TestOnly, _) => reproduce::propose_test_only(next),
        (Choice::Back, _) => propose::go_back(next),
        (Choice::Undo, _) => reshape::undo_rewind(next),
        (Choice::UpdateBase, _) => next.reshape(next.run.stage, Reshape::UpdateBase),
        (Choice::TestsChangedOnPurpose, _) => prove::mean_changed_tests(next),
        (Choice::SkipReview, _) => review::skip(next),
        (Choice::SkipHooks, _) => {
            next.run.choices.skip_hooks = true;
            Outcome::Inspected
        }
        (Choice::NotASecret, _) => inspect::clear_secrets(next),
        // The user may have set the filter up since.
        (Choice::TryAgain, Topic::Filter) => inspect::begin(next),
        // A fresh proof gives the agent the whole output again, and may pass if the machine was at fault.
        (Choice::TryAgain, Topic::ProofFails) => {
            next.run.workspace.by_hand = false;
            Outcome::NeedsProof { fresh: true }
        }
        (Choice::Continue | Choice::TryAgain | Choice::NewName | Choice::SwitchBack, _) => go_on(next, &ask, false),
    })
}

/// A choice as it follows "You chose to".
fn in_words(choice: Choice) -> String {
    let words = match choice {
        Choice::UpdatePr => "update your pull request",
        Choice::LocalBranch => "keep the fix in a local branch",
        Choice::NewName => "take a new name",
        Choice::AskReporter => "ask the reporter",
        Choice::TestOnly => "propose only the test",
        Choice::Back => "go back",
        Choice::UpdateBase => "update the base",
        Choice::NotASecret => "treat it as no secret",
        Choice::TestsChangedOnPurpose => "take the changes to old tests as meant",
        Choice::MakeChange => "make the change",
        Choice::DiscardRound => "discard the round",
        plain => return plain.to_string().replace('_', " "),
    };
    words.to_owned()
}

pub(crate) fn may_reply(run: &Run) -> Result<()> {
    if kinds::of(run).lead == Lead::Nobody || run.publication.intent == Intent::FileIssue {
        let hint = "Edit the proposal's text, or start a new run.";
        return Err(Error::new(Code::NotListening, format!("Run {} has no agent to tell.", run.id), hint));
    }
    let has_stopped = matches!(run.state(), RunState::Done | RunState::Failed | RunState::Cancelled);
    if has_stopped && !is_resumed_by_reply(run) {
        let message = format!("Run {} is {}, so its agent takes no message.", run.id, run.state());
        let hint = if run.is_archived() { "Restore it first, or start a new run." } else { "Start a new run." };
        return Err(Error::new(Code::NotListening, message, hint));
    }
    Ok(())
}

fn is_resumed_by_reply(run: &Run) -> bool {
    stop::can_retry(run) && !run.is_published()
}

pub(crate) fn reply(next: &mut Transition, text: String) -> Result<Outcome> {
    if is_resumed_by_reply(&next.run) {
        let outcome = match next.run.phase.stopped_effect() {
            // A message asks for changes, so what was approved is not sent after all.
            Some(Effect::Publish { .. }) => Outcome::NeedsProposal,
            Some(_) => {
                tell(next, text, None);
                return Ok(stop::retry(next));
            }
            None => stop::retry(next),
        };
        kinds::follow(next, outcome);
    }
    if next.run.ask().is_some() {
        let outcome = propose::go_back(next);
        kinds::follow(next, outcome);
    }
    let ask = next.run.ask().cloned();
    if ask.as_ref().is_some_and(|ask| ask.topic == Topic::Permission) {
        return Ok(control::deny(next, Some(text)));
    }
    let question = ask.as_ref().filter(|ask| ask.topic == Topic::Question).map(|ask| &*ask.text);
    tell(next, text.clone(), question);
    match ask {
        Some(ask) if ask.topic == Topic::Proposal && next.run.round().is_some() => {
            follow::commands::request(next, text)
        }
        Some(ask) => Ok(go_on(next, &ask, true)),
        None if next.run.state() != RunState::InReview => Ok(Outcome::Waiting),
        None => match next.run.publication.awaits_reply.take() {
            Some(_) => Ok(reproduce::again(next, "The reporter has not answered yet.")),
            None => follow::commands::request(next, text),
        },
    }
}

/// Keeps the user's words for the agent. `question` is the agent's, if they answer one.
pub(crate) fn tell(next: &mut Transition, text: String, question: Option<&str>) {
    let conversation = &mut next.run.conversation;
    conversation.repairs = 0;
    let words = question.map_or_else(|| text.clone(), |question| format!("You asked: {question}\nThe answer: {text}"));
    match &mut conversation.turn {
        // The answer to a reviewer's question is nothing to the author.
        Some(turn) if turn.kind.only_reads() && question.is_some() => turn.notes.push(words),
        _ => conversation.instructions.push(words),
    }
    next.say(LogItem::User { text });
}

/// Leaves `ask` by the way that keeps the work going. After `words`, a step that was up for approval is done again.
fn go_on(next: &mut Transition, ask: &Ask, words: bool) -> Outcome {
    let revise = || Some("The user wants this step revised: see their last message.".to_owned());
    match ask.topic {
        Topic::Concerns => {
            next.run.choices.started_anyway = true;
            Outcome::Checked
        }
        // Only one of its options settles where the fix may go, so it is asked again.
        Topic::Security => Outcome::Checked,
        Topic::BranchExists => check::choose_branch(next, BranchChoice::NewName),
        Topic::Plan if words => turn::begin(next, TurnKind::Analyse, revise()),
        Topic::Test if words => turn::begin(next, TurnKind::Reproduce, revise()),
        Topic::ManyFiles | Topic::Plan | Topic::Doubt | Topic::Test | Topic::Fix => Outcome::Confirmed(ask.topic),
        Topic::NotReproduced => reproduce::again(next, &ask.text),
        Topic::Feedback => follow::commands::decide(next, true),
        Topic::Rewound => Outcome::Ready,
        Topic::Switched => next.reshape(next.run.stage, Reshape::SwitchBack),
        Topic::Budget => {
            budget::grant(next);
            budget::resume(next)
        }
        Topic::Question | Topic::Permission | Topic::Interrupted | Topic::NoReport | Topic::Crashed => {
            turn::resume(next)
        }
        Topic::Proposal
        | Topic::ProofFails
        | Topic::NoChange
        | Topic::Hooks
        | Topic::Secret
        | Topic::Filter
        | Topic::Conflict => Outcome::SentBack,
    }
}
