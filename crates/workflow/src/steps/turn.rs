//! One turn of the agent, up to a report that Darn can read.

use darn_model::{
    AgentChoice, Ask, AskOption, ChangeReport, Choice, Code, Effect, Error, Millis, ProcessState, Run, Stage, Topic,
    TurnEnd, TurnKind, TurnState,
};

use super::{control, reproduce, review};
use crate::{
    follow::work,
    kinds::{self, Lead},
    outcome::Outcome,
    prompt,
    report::{self, Report},
    transition::Transition,
};

/// How often a missing or wrong report is explained before the user is asked.
const MAX_CORRECTIONS: u32 = 2;
/// How long a usage limit is taken to last when the agent does not say.
const LIMIT_GUESS: Millis = 30 * 60 * 1000;
/// How long to wait when it names a time that has passed, as two clocks may differ.
const CLOCK_SLACK: Millis = 60 * 1000;

/// Who takes a turn of this kind.
pub fn agent_for(run: &Run, kind: TurnKind) -> AgentChoice {
    match run.request.reviewer.clone().filter(|_| kind == TurnKind::Review) {
        Some(agent) => AgentChoice { agent, model: None },
        None => run.agent().clone(),
    }
}

/// Whether the user's messages are for a turn of this kind. During the review of a change they are for its author.
pub fn takes_messages(run: &Run, kind: TurnKind) -> bool {
    !kind.only_reads() || kinds::of(run).lead == Lead::Reviewer
}

pub(crate) fn begin(next: &mut Transition, kind: TurnKind, note: Option<String>) -> Outcome {
    send(next, TurnState { kind, notes: note.into_iter().collect(), ..TurnState::default() })
}

/// Takes the present turn up again, with whatever the user has said since.
pub(crate) fn resume(next: &mut Transition) -> Outcome {
    let TurnState { kind, notes, .. } = next.run.conversation.turn.take().unwrap_or_default();
    send(next, TurnState { kind, notes, ..TurnState::default() })
}

fn stage_of(kind: TurnKind) -> Stage {
    match kind {
        TurnKind::Analyse => Stage::Analyse,
        TurnKind::Reproduce => Stage::Reproduce,
        TurnKind::Fix | TurnKind::Repair => Stage::Fix,
        TurnKind::Review => Stage::Review,
        TurnKind::Triage => Stage::FollowUp,
    }
}

fn send(next: &mut Transition, turn: TurnState) -> Outcome {
    let stage = stage_of(turn.kind);
    let effect = effect_for(next, turn);
    next.work(stage, effect)
}

/// Makes `turn` the run's present turn.
fn effect_for(next: &mut Transition, turn: TurnState) -> Effect {
    let effect = Effect::Turn(prompt::build(&next.run, &turn));
    if takes_messages(&next.run, turn.kind) {
        next.run.conversation.mark_sent();
    }
    next.run.publication.proposal = None;
    if !turn.kind.only_reads() {
        next.run.workspace.by_hand = false;
        next.run.evidence.hook_rounds = 0;
        next.drop_comment();
        next.void_results();
    }
    next.run.conversation.turn = Some(TurnState { process: ProcessState::default(), ..turn });
    effect
}

pub(crate) fn ended(next: &mut Transition, effect: Effect, end: TurnEnd) -> Outcome {
    control::spend(next, end.usage);
    next.warn(end.warnings);
    let Some(mut turn) = next.run.conversation.turn.take() else { return resume(next) };
    turn.process = ProcessState::default();
    if end.session.is_some() && !turn.kind.only_reads() {
        next.run.conversation.session = end.session;
    }
    if let Some(snapshot) = end.snapshot {
        next.checkpoint(snapshot, format!("After the {} turn", turn.kind), stage_of(turn.kind));
    }
    review::note_changes(next, &end.changed);
    if turn.interrupting {
        return interrupted(next, turn);
    }
    let message = match end.message {
        Ok(message) => message,
        Err(error) => return broke_off(next, turn, effect, error, end.resets_at),
    };
    match report::parse(turn.kind, &message) {
        Ok(Report::Analysis(analysis)) => {
            next.run.progress.analysis = Some(analysis);
            Outcome::Analysed
        }
        Ok(Report::Claim(claim)) => {
            next.run.progress.claim = Some(claim);
            reproduce::measure(next)
        }
        Ok(Report::CannotReproduce(why)) => {
            Outcome::NotReproduced { why: format!("The agent could not reproduce the bug. {why}"), test_passes: false }
        }
        Ok(Report::NoTestFramework(why)) => {
            match next.run.target.as_ref().and_then(|it| it.rules.commands.test.clone()) {
                Some(suite) if turn.corrections == 0 => {
                    correct(next, turn, &format!("The project does have tests: they run with `{suite}`."))
                }
                Some(_) => reproduce::skip(next, &format!("The agent found no way to add a test. {why}")),
                None => reproduce::skip(next, &format!("The project has no test framework. {why}")),
            }
        }
        Ok(Report::Change { change, claim }) => {
            next.run.progress.author = Some(next.run.agent().clone());
            // A run with no test to prove it by stays so: the user chose that, or the kind of work did.
            if claim.is_some() && next.run.progress.claim.is_some() {
                next.run.progress.claim = claim;
            }
            Outcome::Reported { turn: turn.kind, change, replies: report::replies(&message) }
        }
        Ok(Report::Triage(items)) => work::triaged(next, items),
        Ok(Report::Review(review)) => Outcome::Reviewed { review, sites: end.sites },
        Ok(Report::Question { text, options }) => {
            next.run.conversation.turn = Some(turn);
            next.put(Ask {
                topic: Topic::Question,
                text,
                options: options.into_iter().map(AskOption::Suggested).collect(),
            })
        }
        Err(fault) => correct(next, turn, &fault),
    }
}

pub(crate) fn record_change(next: &mut Transition, mut change: ChangeReport) {
    // What an earlier turn rejected stays rejected, though a later report leaves it out.
    let mut kept = next.run.progress.change.take().map(|earlier| earlier.decisions).unwrap_or_default();
    kept.retain(|decision| !change.decisions.contains(decision));
    change.decisions.splice(0..0, kept);
    next.run.progress.change = Some(change);
    review::repaired(next);
}

pub(crate) fn interrupted(next: &mut Transition, turn: TurnState) -> Outcome {
    next.run.conversation.turn = Some(TurnState { interrupting: false, ..turn });
    let text = "You interrupted the agent. Its work is kept. Tell it what to do, or let it go on.";
    next.ask(Topic::Interrupted, text, &[Choice::Continue, Choice::Discard])
}

fn broke_off(
    next: &mut Transition,
    turn: TurnState,
    effect: Effect,
    error: Error,
    resets_at: Option<Millis>,
) -> Outcome {
    next.run.conversation.turn = Some(turn.clone());
    match error.code {
        Code::AgentCrashed if turn.crashes == 0 => {
            next.note(format!("The agent crashed, and Darn resumes it once. {}", error.message));
            send(next, TurnState { crashes: 1, ..turn })
        }
        Code::AgentCrashed => stuck(next, Topic::Crashed, format!("The agent crashed twice. {}", error.message)),
        Code::Budget | Code::DayBudget => {
            next.ask(Topic::Budget, error.to_string(), &[Choice::Continue, Choice::Discard])
        }
        Code::UsageLimit => {
            next.note(format!("{} The run goes on by itself once the limit is reset.", error.message));
            let until = match resets_at {
                Some(at) if at > next.now => at,
                Some(_) => next.now + CLOCK_SLACK,
                None => next.now + LIMIT_GUESS,
            };
            let effect = effect_for(next, turn);
            next.work_at(until, next.run.stage, effect)
        }
        _ => next.fail(Some(effect), error),
    }
}

fn stuck(next: &mut Transition, topic: Topic, text: String) -> Outcome {
    let is_reviewing = next.run.turn().is_some_and(|turn| turn.kind == TurnKind::Review);
    if is_reviewing && kinds::of(&next.run).lead != Lead::Reviewer {
        return next.ask(topic, text, &[Choice::TryAgain, Choice::SkipReview, Choice::Discard]);
    }
    next.ask(topic, text, &[Choice::TryAgain, Choice::Discard])
}

fn correct(next: &mut Transition, mut turn: TurnState, fault: &str) -> Outcome {
    if turn.corrections >= MAX_CORRECTIONS {
        next.run.conversation.turn = Some(turn);
        let text = format!("The agent keeps ending without a report that Darn can read. {fault} Its work is kept.");
        return stuck(next, Topic::NoReport, text);
    }
    next.note(format!("Darn could not use the agent's report, and asked again. {fault}"));
    turn.corrections += 1;
    turn.notes.push(format!(
        "Darn could not use the report of your last message. {fault} Your work is still in the worktree. \
         Finish it if need be, and send the report again."
    ));
    send(next, turn)
}
