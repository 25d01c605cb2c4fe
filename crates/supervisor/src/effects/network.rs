//! The proxy of a sandbox in which an agent or a person works.

use std::sync::Arc;

use darn_model::{Error, Result, fact::Fact, launch::Launcher, run::Run};
use darn_sandbox::{Access, ModelRoute, Network, Policy, Proxy, Rules};
use tokio::sync::mpsc;
use tokio_util::task::AbortOnDropHandle;

use super::worktree;
use crate::{app::App, engine, scratch::Scratch};

/// The hosts that the run's set-up used, and those that the user has allowed for it, its repository or all runs.
pub async fn allowed_hosts(app: &App, run: &Run) -> Result<Vec<String>> {
    let preferred = app.store.preferences(&run.request.project).await?.allow_hosts;
    Ok([run.hosts.clone(), preferred, app.settings()?.sandbox.allow_hosts].concat())
}

pub struct Gateway {
    proxy: Proxy,
    refused: mpsc::Receiver<String>,
    _sockets: Scratch,
}

impl Gateway {
    pub async fn open(app: &App, access: Access, model: Option<ModelRoute>) -> Result<Self> {
        let sockets = Scratch::new(&app.layout)?;
        let rules = Rules { access, allow_local: app.settings()?.sandbox.allow_local, model };
        let (proxy, refused) = Proxy::start(sockets.path(), app.host().await, rules).await?;
        Ok(Self { proxy, refused, _sockets: sockets })
    }

    pub fn network(&self) -> Network {
        Network::Proxy(self.proxy.dir().to_owned())
    }

    pub fn used_hosts(&self) -> Vec<String> {
        self.proxy.used_hosts()
    }

    /// Until `ended`, reports the hosts that are refused, and passes on those that the user allows.
    pub async fn mind(&mut self, app: &Arc<App>, id: &str, ended: impl Future) {
        let mut ended = std::pin::pin!(ended);
        let mut steps = app.engine.steps_of(id);
        loop {
            tokio::select! {
                biased;
                Some(host) = self.refused.recv() => drop(engine::apply(app, id, Fact::Blocked { host }).await),
                _ = &mut ended => return,
                _ = steps.changed() => {
                    let live = app.engine.pause().await.get(id).map(|live| live.run.hosts.clone());
                    let hosts = match live {
                        Some(hosts) => hosts,
                        None => app.store.find_run(id).await.map(|run| run.hosts).unwrap_or_default(),
                    };
                    hosts.iter().for_each(|host| self.proxy.allow(host));
                }
            }
        }
    }
}

/// The run's own sandbox, less the model, for as long as this lives.
pub struct ShellSandbox {
    pub launcher: Arc<dyn Launcher>,
    _gateway: AbortOnDropHandle<()>,
}

pub async fn shell_sandbox(app: &Arc<App>, run: &Run) -> Result<ShellSandbox> {
    let bench = worktree::bench(app, run).await?;
    if run.worktree.is_none() || !bench.worktree.exists() {
        let hint = "Wait until it has been prepared, or restore it if you discarded it.";
        return Err(Error::new("no_worktree", format!("Run {} has no worktree.", run.id), hint));
    }
    let mut gateway = Gateway::open(app, Access::Allow(allowed_hosts(app, run).await?), None).await?;
    let launcher = app.sandbox().await?.launcher(Policy { network: gateway.network(), ..bench.work_policy(app, run) });
    let (app, id) = (app.clone(), run.id.clone());
    let minding = tokio::spawn(async move { gateway.mind(&app, &id, std::future::pending::<()>()).await });
    Ok(ShellSandbox { launcher, _gateway: AbortOnDropHandle::new(minding) })
}
