//! Runs a turn of any agent that speaks lines of JSON in both directions.

use std::time::Duration;

use darn_model::{Code, Error, Result};
use serde_json::Value;
use tokio::{
    sync::{Mutex, MutexGuard},
    time::Instant,
};

use crate::{
    decode::JsonLines,
    failure,
    process::{Process, ProcessEvent},
    setup::Setup,
    state::TurnState,
    turn::{Control, Decision, Input, Turn, TurnOutcome},
};

/// How long an interrupted agent gets to wind up its turn, and then again to exit.
const WIND_UP: Duration = Duration::from_secs(2);
/// How long a turn waits for [`RENEWAL`] before it goes ahead without it.
const RENEWAL_WAIT: Duration = Duration::from_secs(60);

/// Held by the turn whose agent may be spending a refresh token that works once.
static RENEWAL: Mutex<()> = Mutex::const_new(());

/// Speaks to one agent process. It does no I/O: it puts the lines to send into the [`TurnState`].
pub(crate) trait Protocol: Default + Send {
    /// Says how to start the agent, and what to tell it first.
    fn open(&mut self, state: &mut TurnState) -> Result<Setup>;

    /// Whether the agent may yet renew a shared sign-in, with no lock of its own.
    fn may_renew(&self) -> bool {
        false
    }

    fn receive(&mut self, line: &Value, state: &mut TurnState) -> Next;

    /// Passes on the queued messages, if this is a moment at which the agent can take them.
    fn steer(&mut self, state: &mut TurnState);

    /// `context` is what [`TurnState::ask`] was given.
    fn permit(&mut self, context: Value, decision: Decision, state: &mut TurnState);

    /// Asks the agent to wind up its turn. `false` if it is better killed.
    fn interrupt(&mut self, state: &mut TurnState) -> bool;
}

pub(crate) enum Next {
    Listen,
    /// The agent has ended its turn.
    Done(Result<String>),
    /// The agent has stopped, but a queued message should restart it. If it does not, this is the final message.
    Pause(String),
    /// The turn has failed, although the agent would keep retrying.
    GiveUp(Error),
}

pub(crate) async fn run<D: Protocol>(mut turn: Turn<'_>) -> TurnOutcome {
    let session = turn.request.session.as_deref().and_then(|text| serde_json::from_str(text).ok());
    let mut state = TurnState::new(turn.request.clone(), session);
    let mut message = attempt::<D>(&mut turn, &mut state).await;
    // A crash or a refused request before the model's first word may be the saved conversation's fault.
    let may_blame_session = message.as_ref().is_err_and(|error| error.is(Code::AgentCrashed) || state.refused);
    if state.resumes && !state.model_spoke && may_blame_session {
        let mut fresh = state.start_over();
        message = attempt::<D>(&mut turn, &mut fresh).await;
        state = fresh;
    }
    TurnOutcome {
        resets_at: state.resets_at.filter(|_| message.as_ref().is_err_and(|error| error.is(Code::UsageLimit))),
        // If a new conversation did no better, the old one was not at fault.
        session: state.saved_session().or(turn.request.session),
        usage: state.usage,
        message,
    }
}

async fn attempt<D: Protocol>(turn: &mut Turn<'_>, state: &mut TurnState) -> Result<String> {
    let mut protocol = D::default();
    let setup = protocol.open(state)?;
    let renewal = if protocol.may_renew() { wait_to_renew(turn, state).await? } else { None };
    let mut started = setup.start(turn.launcher, &state.request).await?;
    let message = follow(&mut protocol, &mut started.process, renewal, turn, state).await;
    started.process.stop().await;
    turn.pass_on(&mut state.transcript, false).await;
    message
}

async fn wait_to_renew(turn: &mut Turn<'_>, state: &mut TurnState) -> Result<Option<MutexGuard<'static, ()>>> {
    let mut waiting = std::pin::pin!(tokio::time::timeout(RENEWAL_WAIT, RENEWAL.lock()));
    loop {
        tokio::select! {
            guard = &mut waiting => return Ok(guard.ok()),
            Some(control) = turn.controls.recv() => match control {
                Control::Interrupt => return Err(failure::interrupted(&state.request)),
                Control::Steer(words) => state.steer(&words),
                Control::Permit { .. } => {}
            },
        }
    }
}

async fn follow(
    protocol: &mut impl Protocol,
    process: &mut Process,
    mut renewal: Option<MutexGuard<'static, ()>>,
    turn: &mut Turn<'_>,
    state: &mut TurnState,
) -> Result<String> {
    let mut lines = JsonLines::default();
    let mut stop_at: Option<Instant> = None;
    let mut paused: Option<(Instant, String)> = None;
    let mut printed = false;
    let (message, grace) = 'turn: loop {
        renewal.take_if(|_| !protocol.may_renew());
        if stop_at.is_none() {
            protocol.steer(state);
        }
        for line in state.unsent.drain(..) {
            process.send(format!("{line}\n").as_bytes());
        }
        turn.pass_on(&mut state.transcript, printed).await;

        let input = turn.next(process, stop_at.or(paused.as_ref().map(|(until, _)| *until))).await;
        printed = matches!(input, Input::Process(_));
        match input {
            Input::Control(_) if stop_at.is_some() => {}
            Input::Control(Control::Steer(words)) => state.steer(&words),
            Input::Control(Control::Permit { id, decision }) => {
                if let Some(context) = state.permissions.remove(&id) {
                    protocol.permit(context, decision, state);
                }
            }
            Input::Control(Control::Interrupt) => {
                let wait = if protocol.interrupt(state) { WIND_UP } else { Duration::ZERO };
                stop_at = Some(Instant::now() + wait);
            }
            Input::Process(ProcessEvent::Stderr) => {}
            Input::Process(ProcessEvent::Exited | ProcessEvent::TimedOut) => {
                let crashed = || process.crashed(&state.request.spec.label, &state.request.masker);
                break (paused.map(|(_, message)| message).ok_or_else(crashed), Duration::ZERO);
            }
            Input::Process(ProcessEvent::Stdout(chunk)) => {
                for line in lines.push(&chunk) {
                    match protocol.receive(&line, state) {
                        Next::Listen if state.has_unacknowledged() => {}
                        Next::Listen => paused = None,
                        Next::Pause(message) if stop_at.is_some() => break 'turn (Ok(message), Duration::ZERO),
                        Next::Pause(message) => paused = Some((Instant::now() + turn.grace, message)),
                        Next::GiveUp(error) => break 'turn (Err(error), Duration::ZERO),
                        Next::Done(message) => break 'turn (message, turn.grace),
                    }
                }
            }
        }
    };
    turn.pass_on(&mut state.transcript, false).await;
    // An agent may save its conversation as it exits. One with a message still queued would start another turn.
    let grace = if state.has_unacknowledged() { Duration::ZERO } else { grace };
    process.finish(if stop_at.is_some() { grace.min(WIND_UP) } else { grace }).await;
    if stop_at.is_some() { Err(failure::interrupted(&state.request)) } else { message }
}
