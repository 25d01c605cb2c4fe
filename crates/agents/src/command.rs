//! The `command` protocol: any program, with the prompt on standard input and its message on standard output.

use darn_model::{
    Abilities, AgentSpec, Provider, Result, TurnKind,
    launch::{MODEL_URL, ModelRoute},
};
use futures_util::future::BoxFuture;
use serde_json::{Map, Value};
use tokio::time::Instant;

use crate::{
    adapter::Adapter,
    decode::decode_chunk,
    failure,
    process::ProcessEvent,
    provider,
    setup::Setup,
    transcript::{Transcript, Voice},
    turn::{Auth, Control, Input, Turn, TurnOutcome, TurnRequest},
};

/// At least this much of the message's end is kept. The log gets all of it.
const MESSAGE_KEPT: usize = 1024 * 1024;
/// How much may follow a report, as a word of farewell, for the agent to count as done.
const FAREWELL: usize = 200;

/// What a program that Darn knows nothing about holds in place of its API key.
const DUMMY_KEY: &str = "added-by-the-proxy";

pub(crate) struct Command;

impl Adapter for Command {
    fn turn<'a>(&self, mut turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome> {
        Box::pin(async move { TurnOutcome::bare(run(&mut turn).await) })
    }

    fn abilities(&self, _: &AgentSpec) -> Abilities {
        Abilities::default()
    }

    fn needs_model(&self, spec: &AgentSpec) -> bool {
        spec.provider.is_some_and(|it| it != Provider::Compatible)
            || (spec.base_url.is_some() && spec.api_key_env.is_some())
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<ModelRoute> {
        let provider = provider::of(spec).ok()?;
        let route = provider::route(spec, provider, !matches!(provider, Provider::Anthropic | Provider::Google), key)?;
        // Such a program may send no key at all.
        Some(ModelRoute { placeholder: None, ..route })
    }

    fn tells_version(&self, _: &AgentSpec) -> bool {
        false
    }
}

/// Points a program that Darn knows nothing about at its model, with the variables that its provider's libraries read.
pub(crate) fn model_variables(request: &TurnRequest, setup: &mut Setup) {
    setup.is_unknown = true;
    if let Some(model) = &request.spec.model {
        setup.env(&[("DARN_MODEL", model)]);
    }
    if request.auth == Auth::Proxy {
        let (url, key) = match request.spec.provider {
            Some(Provider::Anthropic) => ("ANTHROPIC_BASE_URL", "ANTHROPIC_API_KEY"),
            Some(Provider::Google) => ("GOOGLE_GEMINI_BASE_URL", "GEMINI_API_KEY"),
            _ => ("OPENAI_BASE_URL", "OPENAI_API_KEY"),
        };
        setup.env(&[("DARN_MODEL_URL", MODEL_URL), (url, MODEL_URL), (key, DUMMY_KEY)]);
    }
}

async fn run(turn: &mut Turn<'_>) -> Result<String> {
    let mut setup = Setup::default();
    model_variables(&turn.request, &mut setup);
    let process = &mut setup.start(turn.launcher, &turn.request).await?.process;
    process.send(turn.request.prompt.as_bytes());
    process.close_input();

    let mut transcript = Transcript::new(&turn.request.masker);
    let mut decoder = encoding_rs::UTF_8.new_decoder_without_bom_handling();
    let mut message = Message { stage: turn.request.stage, text: String::new(), cut: false };
    let mut stop_at: Option<Instant> = None;
    let interrupted = loop {
        let input = turn.next(process, stop_at).await;
        let printed = matches!(input, Input::Process(ProcessEvent::Stdout(_) | ProcessEvent::Stderr));
        match input {
            Input::Process(ProcessEvent::Stdout(chunk)) => {
                let piece = decode_chunk(&mut decoder, &chunk, false);
                message.push(&piece);
                transcript.say(Voice::Text, &piece);
                let earlier = stop_at.filter(|_| !piece.contains("```"));
                stop_at = message.is_done().then(|| earlier.unwrap_or(Instant::now() + turn.grace));
            }
            Input::Process(ProcessEvent::TimedOut | ProcessEvent::Exited) => break false,
            Input::Control(Control::Interrupt) => break true,
            Input::Process(ProcessEvent::Stderr) | Input::Control(_) => {}
        }
        turn.pass_on(&mut transcript, printed).await;
    };
    process.stop().await;
    let piece = decode_chunk(&mut decoder, &[], true);
    message.push(&piece);
    transcript.say(Voice::Text, &piece);
    turn.pass_on(&mut transcript, false).await;

    match message.report() {
        _ if interrupted => Err(failure::interrupted(&turn.request)),
        // What is left of a cut message may start inside a code block, which would hide the report's fence.
        Some((start, _)) if message.cut => Ok(message.text.split_off(start)),
        Some(_) => Ok(message.text),
        None if process.succeeded() => Ok(message.text),
        None => Err(process.crashed(&turn.request.spec.label, &turn.request.masker)),
    }
}

/// The end of what the agent has printed.
struct Message {
    stage: TurnKind,
    text: String,
    cut: bool,
}

impl Message {
    fn push(&mut self, piece: &str) {
        self.text.push_str(piece);
        if self.text.len() > 2 * MESSAGE_KEPT {
            self.text.drain(..self.text.ceil_char_boundary(self.text.len() - MESSAGE_KEPT));
            self.cut = true;
        }
    }

    fn is_done(&self) -> bool {
        let end = &self.text[self.text.floor_char_boundary(self.text.len().saturating_sub(FAREWELL))..];
        end.contains("```") && self.report().is_some_and(|(_, end)| self.text.len() - end <= FAREWELL)
    }

    /// Where the last fenced `json` block starts and ends, if it is meant as this stage's report. Whether it is a
    /// right one is for the workflow to say.
    fn report(&self) -> Option<(usize, usize)> {
        let start = self.text.rfind("\n```json").map_or(0, |at| at + 1);
        let (block, after) = self.text[start..].strip_prefix("```json")?.split_once("\n```")?;
        // An agent that prints its prompt prints the report's form too, and this line after it.
        if after.contains("Darn stage:") {
            return None;
        }
        let fields: Map<String, Value> = serde_json::from_str(block).ok()?;
        let marks: &[&str] = match self.stage {
            TurnKind::Analyse => &["root_cause"],
            TurnKind::Reproduce => &["tests", "cannot_reproduce"],
            TurnKind::Review => &["findings"],
            TurnKind::Triage => &["items"],
            TurnKind::Fix | TurnKind::Repair => &["summary"],
        };
        let meant = marks.iter().chain(&["question"]).any(|mark| fields.contains_key(*mark));
        meant.then_some((start, self.text.len() - after.len()))
    }
}
