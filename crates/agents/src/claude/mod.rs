//! Claude Code, over its stream of JSON lines in both directions.

mod failure;
mod stream;
mod tools;

use darn_model::{
    agent::AgentSpec,
    launch::{LOGIN_DIR, Launch, MODEL_URL},
};
use futures_util::future::BoxFuture;
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use self::stream::{Next, Stream};
use crate::{
    adapter::{Adapter, Login, Route},
    decode::JsonLines,
    process::{Output, Process},
    turn::{Auth, Turn, TurnOutcome},
};

const API: &str = "https://api.anthropic.com";
/// Moves the sign-in alone. Conversations stay in the run's home, out of the reach of other runs.
const LOGIN_VAR: &str = "CLAUDE_SECURESTORAGE_CONFIG_DIR";

#[rustfmt::skip]
const ARGS: &[&str] = &[
    "--print", "--verbose", "--include-partial-messages",
    "--input-format", "stream-json", "--output-format", "stream-json",
    // Darn answers each request itself. The mode that skips them refuses to run as root.
    "--permission-prompt-tool", "stdio", "--permission-mode", "manual",
    // No hooks, plugins or MCP servers: not the repository's, and none that an earlier turn left in the home folder.
    "--setting-sources", "", "--strict-mcp-config",
    "--settings", r#"{"skipWebFetchPreflight":true}"#,
    // The rest schedule later work, leave the worktree, or reach the web past the proxy.
    "--tools", "AskUserQuestion,Bash,Edit,Glob,Grep,NotebookEdit,Read,Task,WebFetch,Write",
];

const ENV: &[(&str, &str)] = &[
    ("CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC", "1"),
    ("CLAUDE_CODE_DISABLE_AUTO_MEMORY", "1"),
    // With them, a turn's result can come before its work is done.
    ("CLAUDE_CODE_DISABLE_BACKGROUND_TASKS", "1"),
    // About half a minute of retries.
    ("CLAUDE_CODE_MAX_RETRIES", "6"),
    ("API_TIMEOUT_MS", "180000"),
];

pub(crate) struct Claude;

impl Adapter for Claude {
    fn turn<'a>(&self, turn: Turn<'a>) -> BoxFuture<'a, TurnOutcome> {
        Box::pin(run(turn))
    }

    fn needs_model(&self, _: &AgentSpec) -> bool {
        true
    }

    fn model_route(&self, spec: &AgentSpec, key: &str) -> Option<Route> {
        let base_url = spec.base_url.as_deref().unwrap_or(API).trim_end_matches('/').to_owned();
        Some(Route { base_url, headers: vec![("x-api-key".to_owned(), key.to_owned())] })
    }

    fn login(&self) -> Option<Login> {
        Some(Login {
            args: &["auth", "login"],
            folder_vars: &["CLAUDE_CONFIG_DIR", LOGIN_VAR],
            file: ".credentials.json",
            hosts: &["api.anthropic.com", "platform.claude.com"],
        })
    }

    fn version_args(&self) -> Option<&'static [&'static str]> {
        Some(&["--version"])
    }
}

#[derive(Serialize, Deserialize)]
struct Session {
    id: String,
    /// The CLI reports the cost of the whole conversation, so a turn's own is the rise in it.
    cost_usd: f64,
}

async fn run(mut turn: Turn<'_>) -> TurnOutcome {
    if let Some(session) = turn.request.session.as_deref().and_then(|text| serde_json::from_str(text).ok()) {
        if let Attempt::Made(outcome) = attempt(&mut turn, session, true).await {
            return outcome;
        }
        let label = &turn.request.spec.label;
        turn.transcript.note(format!("{label} could not resume its conversation, so it starts a new one.")).await;
    }
    let session = Session { id: Uuid::new_v4().to_string(), cost_usd: 0.0 };
    let (Attempt::Made(outcome) | Attempt::NeverBegan(outcome)) = attempt(&mut turn, session, false).await;
    outcome
}

enum Attempt {
    Made(TurnOutcome),
    /// It failed before the model said anything, in a way that the saved conversation could be the cause of.
    NeverBegan(TurnOutcome),
}

async fn attempt(turn: &mut Turn<'_>, mut session: Session, resume: bool) -> Attempt {
    let launch = launch(turn, &session.id, resume);
    let mut process = match Process::start(turn.launcher, launch, &turn.request.spec.label, turn.limits.silence) {
        Ok(process) => process,
        Err(error) => {
            return Attempt::Made(TurnOutcome {
                session: turn.request.session.clone(),
                ..TurnOutcome::bare(Err(error))
            });
        }
    };
    let prompt = if resume { &turn.request.continuation } else { &turn.request.prompt };
    // `client_composed` keeps the prompt as text: no `/command` is run and no `@file` is attached.
    let opening = json!({"type": "user", "client_composed": true, "message": {"role": "user", "content": prompt}});
    process.send(format!("{opening}\n").as_bytes());

    let mut stream = Stream::default();
    let mut lines = JsonLines::default();
    let message = 'turn: loop {
        let chunk = match process.read(None).await {
            Output::Data(chunk) => chunk,
            Output::Ended => break Err(process.crashed(&turn.request.spec.label)),
            Output::Due | Output::Stalled => break Err(turn.stalled()),
        };
        for line in lines.push(&chunk) {
            match stream.take(&line, turn).await {
                Next::Listen => {}
                Next::Reply(reply) => process.send(format!("{reply}\n").as_bytes()),
                Next::GiveUp(error) => break 'turn Err(error),
                Next::Done(message) => {
                    // It saves the conversation as it exits.
                    process.finish(turn.limits.grace).await;
                    break 'turn message;
                }
            }
        }
    };
    process.stop().await;
    turn.transcript.flush().await;

    let mut usage = stream.usage;
    if let Some(total) = stream.total_cost_usd {
        // A lower total means that the CLI was killed before it saved the last one, and has counted from nothing.
        usage.cost_usd = Some(if total >= session.cost_usd { total - session.cost_usd } else { total });
        session.cost_usd = total;
    }
    let never_began =
        !stream.model_spoke && message.as_ref().is_err_and(|error| error.is("agent_crashed") || stream.request_refused);
    // A conversation that the model never joined has nothing worth resuming.
    let session = (resume || stream.model_spoke).then(|| json!(session).to_string());
    let outcome = TurnOutcome { message, session, usage, resets_at: None };
    if never_began { Attempt::NeverBegan(outcome) } else { Attempt::Made(outcome) }
}

fn launch(turn: &Turn<'_>, session: &str, resume: bool) -> Launch {
    let spec = &turn.request.spec;
    let mut args = ARGS.to_vec();
    args.extend([if resume { "--resume" } else { "--session-id" }, session]);
    if let Some(model) = &spec.model {
        args.extend(["--model", model]);
    }
    let mut env = ENV.to_vec();
    match turn.request.auth {
        Auth::Proxy => env.extend([("ANTHROPIC_BASE_URL", MODEL_URL), ("ANTHROPIC_API_KEY", "added-by-the-proxy")]),
        Auth::Login => env.push((LOGIN_VAR, LOGIN_DIR)),
        Auth::None => {}
    }
    turn.launch(&args, &env)
}
