//! One turn of an agent in its sandbox, and the snapshot of what it left.

use std::sync::Arc;

use darn_agents::{Auth, TurnRequest};
use darn_model::{
    Result,
    effect::Turn,
    fact::{Fact, Product, TurnEnd},
    launch::{LOGIN_DIR, Mount},
    log::LogItem,
    proof::Warning,
    run::Run,
};
use darn_sandbox::{Access, ModelRoute, Network, Proxy, Rules};
use tokio::sync::{mpsc, oneshot};

use super::{last_commit, prove, worktree};
use crate::{
    agents::{self, Credential},
    app::App,
    engine,
    scratch::Scratch,
    transcript,
};

pub async fn take(app: &Arc<App>, run: &Run, turn: &Turn) -> Result<Product> {
    let (agent, credential) = agents::ready(app, Some(&run.request.agent)).await?;
    let bench = worktree::for_turn(app, run).await?;
    prove::warm_up(app, run).await;

    let settings = app.settings()?.sandbox;
    let mut allowed = [run.hosts.clone(), settings.allow_hosts].concat();
    let mut mounts = agent.mounts;
    let (auth, model) = match credential {
        Credential::Key(key) => {
            let route = darn_agents::model_route(&agent.spec, &key);
            (Auth::Proxy, route.map(|route| ModelRoute { base_url: route.base_url, headers: route.headers }))
        }
        Credential::Login(folder) => {
            allowed.extend(darn_agents::login_hosts(&agent.spec));
            mounts.push(Mount::write(folder, LOGIN_DIR));
            (Auth::Login, None)
        }
        Credential::NotNeeded => (Auth::None, None),
    };
    let sockets = Scratch::new(&app.layout)?;
    let rules = Rules { access: Access::Allow(allowed), allow_local: settings.allow_local, model };
    let (proxy, refused) = Proxy::start(sockets.path(), app.host().await, rules).await?;
    let launcher = bench.launcher(app, mounts, Network::Proxy(proxy.dir().to_owned())).await?;

    transcript::say(app, run, [LogItem::Prompt { text: turn.prompt.clone() }]);
    let request = TurnRequest {
        spec: agent.spec,
        program: agent.program,
        stage: turn.kind,
        prompt: turn.prompt.clone(),
        continuation: turn.continuation.clone(),
        session: run.session.clone(),
        auth,
    };
    let (events, heard) = mpsc::channel(256);
    let (over, ended) = oneshot::channel::<()>();
    let talk = async {
        let _over = over;
        darn_agents::run_turn(&*launcher, request, events).await
    };
    let (outcome, (), ()) =
        tokio::join!(talk, transcript::follow(app, run, heard), mind_hosts(app, &run.id, &proxy, refused, ended));
    drop(proxy);

    let (git, message) = (bench.git_launcher(app).await?, format!("After the {} turn", turn.kind.name()));
    let (snapshot, omitted) = bench.worktree.snapshot_with_omissions(&*git, last_commit(run)?, &message).await?;
    let left_out = |path| Warning::new("left_out", format!("`{path}` cannot go into a commit, and is left out."));
    Ok(Product::Turned(Box::new(TurnEnd {
        message: outcome.message.map(|text| app.masker.mask(&text).into_owned()).map_err(|error| app.masked(error)),
        session: outcome.session,
        usage: outcome.usage,
        snapshot,
        warnings: omitted.iter().take(10).map(left_out).collect(),
    })))
}

/// Until the turn has ended, reports the hosts that the proxy refuses, and passes on those that the user allows.
async fn mind_hosts(
    app: &Arc<App>,
    id: &str,
    proxy: &Proxy,
    mut refused: mpsc::Receiver<String>,
    mut ended: oneshot::Receiver<()>,
) {
    let mut steps = app.engine.steps();
    steps.mark_changed();
    loop {
        tokio::select! {
            biased;
            Some(host) = refused.recv() => drop(engine::apply(app, id, Fact::Blocked { host }).await),
            _ = &mut ended => return,
            Ok(()) = steps.changed() => {
                if let Some(live) = app.engine.pause().await.get(id) {
                    live.run.hosts.iter().for_each(|host| proxy.allow(host));
                }
            }
        }
    }
}
