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
    process::{Output, Process},
    setup::Setup,
    talk::Talk,
    turn::{Control, Decision, Input, Turn, TurnOutcome},
};

/// How long an interrupted agent gets to wind up its turn, and then again to exit.
const WIND_UP: Duration = Duration::from_secs(2);
/// How long a turn waits for [`RENEWAL`] before it goes ahead without it.
const RENEWAL_WAIT: Duration = Duration::from_secs(60);

/// Held by the turn whose agent may be spending a refresh token that works once.
static RENEWAL: Mutex<()> = Mutex::const_new(());

/// One protocol's side of one process's life. It does no I/O: what it has to say goes into the [`Talk`].
pub(crate) trait Dialogue: Default + Send {
    /// Says how to start the agent, and what to tell it first.
    fn open(&mut self, talk: &mut Talk) -> Result<Setup>;

    /// Whether the agent may yet renew a shared sign-in, with no lock of its own.
    fn may_renew(&self) -> bool {
        false
    }

    fn hear(&mut self, line: &Value, talk: &mut Talk) -> Next;

    /// Passes on the talk's asides, if this is a moment at which the agent can take them.
    fn steer(&mut self, talk: &mut Talk);

    /// `context` is what [`Talk::ask`] was given.
    fn permit(&mut self, context: Value, decision: Decision, talk: &mut Talk);

    /// Asks the agent to wind up its turn. `false` if it is better killed.
    fn interrupt(&mut self, talk: &mut Talk) -> bool;
}

pub(crate) enum Next {
    Listen,
    /// The agent has ended its turn.
    Done(Result<String>),
    /// It has, but it holds words that should start it again. If they do not, this message stands.
    Pause(String),
    /// It would go on trying.
    GiveUp(Error),
}

pub(crate) async fn run<D: Dialogue>(mut turn: Turn<'_>) -> TurnOutcome {
    let session = turn.request.session.as_deref().and_then(|text| serde_json::from_str(text).ok());
    let mut talk = Talk::new(turn.request.clone(), session);
    let mut message = attempt::<D>(&mut turn, &mut talk).await;
    // It failed before the model said anything, in a way that the saved conversation could be the cause of.
    if talk.resumes && !talk.model_spoke && message.as_ref().is_err_and(|it| it.is(Code::AgentCrashed) || talk.refused)
    {
        let mut fresh = talk.start_over();
        message = attempt::<D>(&mut turn, &mut fresh).await;
        talk = fresh;
    }
    TurnOutcome {
        resets_at: talk.resets_at.filter(|_| message.as_ref().is_err_and(|error| error.is(Code::UsageLimit))),
        // If a new conversation did no better, the old one was not at fault.
        session: talk.saved_session().or(turn.request.session),
        usage: talk.usage,
        message,
    }
}

async fn attempt<D: Dialogue>(turn: &mut Turn<'_>, talk: &mut Talk) -> Result<String> {
    let mut dialogue = D::default();
    let setup = dialogue.open(talk)?;
    let renewal = if dialogue.may_renew() { wait_to_renew(turn, talk).await? } else { None };
    let mut started = setup.start(turn.launcher, &talk.request).await?;
    let message = follow(&mut dialogue, &mut started.process, renewal, turn, talk).await;
    started.process.stop().await;
    turn.pass_on(&mut talk.transcript, false).await;
    message
}

async fn wait_to_renew(turn: &mut Turn<'_>, talk: &mut Talk) -> Result<Option<MutexGuard<'static, ()>>> {
    let mut waiting = std::pin::pin!(tokio::time::timeout(RENEWAL_WAIT, RENEWAL.lock()));
    loop {
        tokio::select! {
            guard = &mut waiting => return Ok(guard.ok()),
            Some(control) = turn.controls.recv() => match control {
                Control::Interrupt => return Err(failure::interrupted(&talk.request)),
                Control::Steer(words) => talk.steer(&words),
                Control::Permit { .. } => {}
            },
        }
    }
}

async fn follow(
    dialogue: &mut impl Dialogue,
    process: &mut Process,
    mut renewal: Option<MutexGuard<'static, ()>>,
    turn: &mut Turn<'_>,
    talk: &mut Talk,
) -> Result<String> {
    let mut lines = JsonLines::default();
    let mut stop_at: Option<Instant> = None;
    let mut paused: Option<(Instant, String)> = None;
    let mut printed = false;
    let (message, grace) = 'turn: loop {
        renewal.take_if(|_| !dialogue.may_renew());
        if stop_at.is_none() {
            dialogue.steer(talk);
        }
        for line in talk.unsent.drain(..) {
            process.send(format!("{line}\n").as_bytes());
        }
        turn.pass_on(&mut talk.transcript, printed).await;

        let input = turn.next(process, stop_at.or(paused.as_ref().map(|(until, _)| *until))).await;
        printed = matches!(input, Input::Printed(_));
        match input {
            Input::Control(_) if stop_at.is_some() => {}
            Input::Control(Control::Steer(words)) => talk.steer(&words),
            Input::Control(Control::Permit { id, decision }) => {
                if let Some(context) = talk.permissions.remove(&id) {
                    dialogue.permit(context, decision, talk);
                }
            }
            Input::Control(Control::Interrupt) => {
                let wait = if dialogue.interrupt(talk) { WIND_UP } else { Duration::ZERO };
                stop_at = Some(Instant::now() + wait);
            }
            Input::Printed(Output::Noise) => {}
            Input::Printed(Output::Ended | Output::Due) => {
                let message = paused.map(|(_, message)| message);
                break (
                    message.ok_or_else(|| process.crashed(&talk.request.spec.label, &talk.request.masker)),
                    Duration::ZERO,
                );
            }
            Input::Printed(Output::Data(chunk)) => {
                for line in lines.push(&chunk) {
                    match dialogue.hear(&line, talk) {
                        Next::Listen if talk.has_sent_asides() => {}
                        Next::Listen => paused = None,
                        Next::Pause(message) if stop_at.is_some() => break 'turn (Ok(message), Duration::ZERO),
                        Next::Pause(message) => paused = Some((Instant::now() + turn.limits.grace, message)),
                        Next::GiveUp(error) => break 'turn (Err(error), Duration::ZERO),
                        Next::Done(message) => break 'turn (message, turn.limits.grace),
                    }
                }
            }
        }
    };
    turn.pass_on(&mut talk.transcript, false).await;
    // An agent may save its conversation as it exits. One that holds words for a further turn would start on them.
    let grace = if talk.has_sent_asides() { Duration::ZERO } else { grace };
    process.finish(if stop_at.is_some() { grace.min(WIND_UP) } else { grace }).await;
    if stop_at.is_some() { Err(failure::interrupted(&talk.request)) } else { message }
}
