//! The proxy of a sandbox in which an agent or a person works.

use std::sync::Arc;

use darn_model::{Code, Error, Event, LogItem, Result, Run, RunId, launch::Launcher};
use darn_sandbox::{Access, ModelRoute, Network, Policy, Proxy, Rules};
use tokio::sync::mpsc;
use tokio_util::task::AbortOnDropHandle;

use super::Workspace;
use crate::{
    base::{Base, Scratch, transcript},
    engine::Engine,
};

/// Of the hosts that a set-up used, those that turns inherit. Any other could take an upload of the repository.
pub async fn registries_among(cx: &Base, used: &[String]) -> Vec<String> {
    // A set-up on disk may name its hosts without their ports.
    let was_used = |registry: &String| used.iter().any(|host| host == registry || format!("{host}:443") == *registry);
    cx.host().await.registries().into_iter().filter(was_used).collect()
}

/// The registries that the run's set-up used, and the hosts that the user has allowed for it, its repository or all runs.
pub async fn allowed_hosts(cx: &Base, run: &Run) -> Result<Vec<String>> {
    let preferred = cx.store.preferences(run.project()).await?.allow_hosts;
    Ok([run.workspace.hosts.clone(), preferred, cx.settings()?.sandbox.allow_hosts].concat())
}

pub struct Gateway {
    proxy: Proxy,
    refused: mpsc::Receiver<String>,
    _sockets: Scratch,
}

impl Gateway {
    pub async fn open(cx: &Base, access: Access, model: Option<ModelRoute>) -> Result<Self> {
        let sockets = Scratch::new(&cx.layout)?;
        let settings = cx.settings()?.sandbox;
        let rules = Rules { access, allow_local: settings.allow_local, model };
        let (proxy, refused) = Proxy::start(sockets.path(), cx.host().await, rules).await?;
        settings.allow_hosts.iter().for_each(|host| proxy.allow(host));
        Ok(Self { proxy, refused, _sockets: sockets })
    }

    /// For the set-up of a base commit: any public host, and those on a private network that the user has allowed.
    pub async fn for_setup(cx: &Base, run: &Run) -> Result<Self> {
        let gateway = Self::open(cx, Access::Record, None).await?;
        allowed_hosts(cx, run).await?.iter().for_each(|host| gateway.proxy.allow(host));
        Ok(gateway)
    }

    /// Puts the hosts that have been refused into the run's log, where the user can allow them.
    pub fn log_refused(&mut self, cx: &Base, run: &Run) {
        const MOST: usize = 20;
        let refused = std::iter::from_fn(|| self.refused.try_recv().ok()).take(MOST);
        transcript::say(cx, run, refused.map(|host| LogItem::Blocked { host }).collect::<Vec<_>>());
    }

    pub fn network(&self) -> Network {
        Network::Proxy(self.proxy.dir().to_owned())
    }

    pub fn used_hosts(&self) -> Vec<String> {
        self.proxy.used_hosts()
    }

    /// Until `ended`, reports the hosts that are refused, and passes on those that the user allows.
    pub async fn supervise(&mut self, engine: &Arc<Engine>, id: &RunId, ended: impl Future) {
        let mut ended = std::pin::pin!(ended);
        let mut steps = engine.steps_of(id);
        loop {
            tokio::select! {
                biased;
                Some(host) = self.refused.recv() => drop(engine.apply(id, Event::HostRefused { host }).await),
                _ = &mut ended => return,
                _ = steps.changed() => {
                    let hosts = match engine.live_run(id).await {
                        Some(run) => run.workspace.hosts.clone(),
                        None => engine.store.find_run(id).await.map(|run| run.workspace.hosts).unwrap_or_default(),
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

pub async fn shell_sandbox(cx: &Arc<Engine>, run: &Run) -> Result<ShellSandbox> {
    let workspace = Workspace::open(cx, run).await?;
    if run.worktree().is_none() || !workspace.worktree.exists() {
        let hint = "Wait until it has been prepared, or restore it if you discarded it.";
        return Err(Error::new(Code::NoWorktree, format!("Run {} has no worktree.", run.id), hint));
    }
    let mut gateway = Gateway::open(cx, Access::Allow(allowed_hosts(cx, run).await?), None).await?;
    let launcher =
        cx.sandbox().await?.launcher(Policy { network: gateway.network(), ..workspace.work_policy(cx, run) });
    let (cx, id) = (cx.clone(), run.id.clone());
    let supervising = tokio::spawn(async move { gateway.supervise(&cx, &id, std::future::pending::<()>()).await });
    Ok(ShellSandbox { launcher, _gateway: AbortOnDropHandle::new(supervising) })
}
