//! Starts an agent's program with its model and its network, and follows it to the end of its turn.

use darn_agents::{Auth, TurnRequest};
use darn_model::{
    AgentSpec, Code, Error, LogItem, Result, Run, Turn, TurnEnd, TurnKind,
    launch::{LOGIN_DIR, Mount},
};
use darn_sandbox::{Access, Policy};
use tokio::sync::{mpsc, oneshot};

use super::monitor::Monitor;
use crate::{
    base::{
        agents::{Agent, Credential},
        transcript,
    },
    effects::Effects,
    services::skills,
    workspace::{Gateway, allowed_hosts},
};

pub async fn converse(
    cx: &Effects,
    run: &Run,
    turn: &Turn,
    (mut agent, credential): (Agent, Credential),
    mut policy: Policy,
    monitor: Monitor<'_>,
) -> Result<TurnEnd> {
    let mut allowed = allowed_hosts(cx, run).await?;
    policy.mounts.extend(agent.mounts);
    // A stranger's hooks and plugins would run as the agent.
    agent.spec.repo_config &= !policy.stranger;
    let supply = skills::supply(&cx.skills, run, &agent.spec, turn, &mut policy).await;
    let (auth, model) = match credential {
        Credential::Key(key) => (Auth::Proxy, darn_agents::model_route(&agent.spec, &key)),
        Credential::Login(folder) => {
            if policy.stranger && !cx.store.preferences(run.project()).await?.sign_in_on_strangers {
                return Ok(TurnEnd::bare(Err(sign_in_needs_consent(run, &agent.spec))));
            }
            allowed.extend(darn_agents::login_hosts(&agent.spec));
            policy.mounts.push(Mount::write(folder, LOGIN_DIR));
            (Auth::Login, None)
        }
        Credential::NotNeeded => (Auth::None, None),
    };
    let mut gateway = Gateway::open(cx, Access::Allow(allowed), model).await?;
    let launcher = cx.sandbox().await?.launcher(Policy { network: gateway.network(), ..policy });

    transcript::say(cx, run, [LogItem::Prompt { text: supply.prompt.clone() }]);
    let request = TurnRequest {
        spec: agent.spec,
        program: agent.program,
        stage: turn.kind,
        prompt: supply.prompt.clone(),
        continuation: supply.continuation.clone(),
        session: run.conversation.session.clone().filter(|_| turn.kind != TurnKind::Review),
        auth,
        safe: run.request.safe,
        skills: supply.mounted,
        masker: cx.masker.clone(),
    };
    let (events, received) = mpsc::channel(32);
    let (controls, commands) = mpsc::channel(256);
    let (log, logged) = mpsc::channel(32);
    let (over, ended) = oneshot::channel::<()>();
    let talk = async {
        let _over = over;
        darn_agents::run_turn(&*launcher, request, events, commands).await
    };
    let (outcome, stopped, (), ()) = tokio::join!(
        talk,
        monitor.follow(received, controls, log),
        transcript::follow(cx, run, logged),
        gateway.supervise(&cx.engine, &run.id, ended),
    );
    let message = match (outcome.message, stopped) {
        (Ok(text), _) => Ok(cx.mask_text(&text)),
        (Err(_), Some(why)) => Err(why),
        (Err(error), None) => Err(darn_sandbox::lack_of_room(&error.message).unwrap_or_else(|| cx.masked(error))),
    };
    if let Ok(message) = &message {
        supply.ended(&cx.skills, run, message).await;
    }
    Ok(TurnEnd {
        session: outcome.session,
        usage: outcome.usage,
        resets_at: outcome.resets_at,
        ..TurnEnd::bare(message)
    })
}

/// Commands cannot open the sign-in, but they share folders with the agent, which can.
fn sign_in_needs_consent(run: &Run, agent: &AgentSpec) -> Error {
    let message = format!(
        "{} has only its own sign-in, and a stranger's code could trick it into giving that away.",
        agent.label
    );
    let hint = format!(
        "Give it an API key with `darn agent key {}`, or accept the risk in the repository's preferences: \
         `darn repo prefs --repo {} --sign-in-on-strangers yes`. Then retry.",
        agent.name,
        run.project().id()
    );
    Error::new(Code::AgentNeedsConsent, message, hint).with_darn(format!("agent key {}", agent.name))
}
