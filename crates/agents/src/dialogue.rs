//! Runs a turn of any agent that speaks lines of JSON in both directions.

use std::time::Duration;

use darn_model::{Error, Result};
use serde_json::Value;
use tokio::time::Instant;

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

/// One protocol's side of one process's life. It does no I/O: what it has to say goes into the [`Talk`].
pub(crate) trait Dialogue: Default + Send {
    /// Says how to start the agent, and what to tell it first.
    fn open(&mut self, talk: &mut Talk) -> Result<Setup>;

    fn hear(&mut self, line: &Value, talk: &mut Talk) -> Next;

    /// Passes on the talk's asides, if this is a moment at which the agent can take them.
    fn steer(&mut self, talk: &mut Talk);

    /// `context` is what [`Talk::ask`] was given.
    fn permit(&mut self, context: Value, decision: Decision, talk: &mut Talk);

    fn interrupt(&mut self, talk: &mut Talk);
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
    if talk.resumes && !talk.model_spoke && message.as_ref().is_err_and(|it| it.is("agent_crashed") || talk.refused) {
        let mut fresh = talk.start_over();
        message = attempt::<D>(&mut turn, &mut fresh).await;
        talk = fresh;
    }
    TurnOutcome {
        resets_at: talk.resets_at.filter(|_| message.as_ref().is_err_and(|error| error.is("usage_limit"))),
        // If a new conversation did no better, the old one was not at fault.
        session: talk.saved_session().or(turn.request.session),
        usage: talk.usage,
        message,
    }
}

async fn attempt<D: Dialogue>(turn: &mut Turn<'_>, talk: &mut Talk) -> Result<String> {
    let mut dialogue = D::default();
    let mut started = dialogue.open(talk)?.start(turn.launcher, &talk.request).await?;
    let message = follow(&mut dialogue, &mut started.process, turn, talk).await;
    started.process.stop().await;
    talk.transcript.flush();
    turn.pass_on(&mut talk.transcript, false).await;
    message
}

async fn follow(
    dialogue: &mut impl Dialogue,
    process: &mut Process,
    turn: &mut Turn<'_>,
    talk: &mut Talk,
) -> Result<String> {
    let mut lines = JsonLines::default();
    let mut stop_at: Option<Instant> = None;
    let mut paused: Option<(Instant, String)> = None;
    let mut printed = false;
    let (message, grace) = 'turn: loop {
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
                dialogue.interrupt(talk);
                stop_at = Some(Instant::now() + WIND_UP);
            }
            Input::Printed(Output::Noise) => {}
            Input::Printed(Output::Ended | Output::Due) => {
                let message = paused.map(|(_, message)| message);
                break (message.ok_or_else(|| process.crashed(&talk.request.spec.label)), Duration::ZERO);
            }
            Input::Printed(Output::Data(chunk)) => {
                for line in lines.push(&chunk) {
                    match dialogue.hear(&line, talk) {
                        Next::Listen if talk.has_sent_asides() => {}
                        Next::Listen => paused = None,
                        Next::Pause(message) => paused = Some((Instant::now() + turn.limits.grace, message)),
                        Next::GiveUp(error) => break 'turn (Err(error), Duration::ZERO),
                        Next::Done(message) => break 'turn (message, turn.limits.grace),
                    }
                }
            }
        }
    };
    talk.transcript.flush();
    turn.pass_on(&mut talk.transcript, false).await;
    // An agent may save its conversation as it exits. One that holds words for a further turn would start on them.
    let grace = if talk.has_sent_asides() { Duration::ZERO } else { grace };
    process.finish(if stop_at.is_some() { grace.min(WIND_UP) } else { grace }).await;
    if stop_at.is_some() { Err(failure::interrupted(&talk.request)) } else { message }
}
