//! Other machines: a link to each that the user has added, and the calls and events that cross it.

mod carry;
mod clones;
mod direct;
mod ids;
mod link;
mod machine;
mod manage;
mod memory;
mod route;
mod words;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use darn_model::{Code, Error, Result};
use darn_protocol::{link::LinkCall, remote::MachineView, runs::RunView};
use futures_util::future::join_all;
use serde_json::Value;
use tokio::sync::watch;

pub use self::{
    direct::Direct,
    ids::qualified,
    machine::Machine,
    manage::{checks, serve},
    memory::Memory,
    route::route,
};
use crate::{
    api::json,
    app::App,
    notify::{self, listeners},
};

#[derive(Default)]
pub struct Machines {
    added: Mutex<BTreeMap<String, Arc<Machine>>>,
    /// Changes when a notice is kept for a machine that has added this one.
    pub kept_notices: watch::Sender<()>,
}

impl Machines {
    fn added(&self) -> MutexGuard<'_, BTreeMap<String, Arc<Machine>>> {
        self.added.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn all(&self) -> Vec<Arc<Machine>> {
        self.added().values().cloned().collect()
    }

    /// False where the call is certain to be this machine's alone.
    pub fn may_serve(&self, method: &str, params: &Value) -> bool {
        !route::is_own(method)
            && (!params["machine"].is_null() || ids::named(params).is_some() || !self.added().is_empty())
    }

    pub fn views(&self) -> Vec<MachineView> {
        self.all().iter().map(|machine| machine.view()).collect()
    }

    pub fn runs(&self) -> Vec<RunView> {
        self.all().iter().flat_map(|machine| machine.runs()).collect()
    }

    /// The same, after a short wait for the links of a supervisor that has just started.
    pub async fn runs_once_tried(&self) -> Vec<RunView> {
        let machines = self.all();
        drop(tokio::time::timeout(route::FIRST_LINK, join_all(machines.iter().map(|machine| machine.tried()))).await);
        self.runs()
    }
}

/// Makes the links match the settings.
pub fn reload(app: &Arc<App>) -> Result<()> {
    let mut added = app.machines.added();
    let (wanted, before) = (app.settings()?.machines, added.values().map(|one| one.view()).collect::<Vec<_>>());
    let stays = |name: &String, machine: &Machine| wanted.get(name).is_some_and(|settings| machine.adopt(settings));
    added.extract_if(.., |name, machine| !stays(name, machine)).for_each(|(_, machine)| machine.gone.cancel());
    for (name, settings) in wanted {
        added.entry(name).or_insert_with_key(|name| {
            let machine = Arc::new(Machine::new(app, name, settings));
            app.tasks.spawn(link::keep(app.clone(), machine.clone()));
            app.tasks.spawn(notify::announce(app.clone(), machine.clone()));
            machine
        });
    }
    if added.values().map(|one| one.view()).ne(before) {
        app.hub.resync();
    }
    Ok(())
}

/// The added machine of that name, which may have just been written into the settings.
fn find(app: &Arc<App>, name: &str) -> Result<Arc<Machine>> {
    let wanted = name.trim().to_lowercase();
    let known = || app.machines.added().get(&wanted).cloned();
    if known().is_none() {
        reload(app)?;
    }
    known().ok_or_else(|| {
        let names: Vec<_> = app.machines.added().keys().map(|name| format!("`{name}`")).collect();
        let choices =
            if names.is_empty() { "Add".to_owned() } else { format!("Choose {}, or add", names.join(" or ")) };
        let name: String = name.chars().take(40).collect();
        Error::new(Code::NoMachine, format!("No machine is named `{name}`."), choices + " one with `darn machine add`.")
    })
}

/// What a machine that has added this one asks of it.
pub async fn serve_link(app: &Arc<App>, call: LinkCall) -> Result<Value> {
    match call {
        LinkCall::AwaitNotices(params) => return json(listeners::notices(app, &params.listener, params.known).await?),
        LinkCall::MatchRepo(params) => return json(clones::matching(app, params).await?),
        LinkCall::AttachLink(params) => listeners::attach(app, &params.listener),
        LinkCall::DetachLink(params) => listeners::detach(app, &params.listener).await,
        LinkCall::SettleNotices(params) => listeners::settle(app, &params.listener, &params.notices).await,
        LinkCall::AnswerNotice(params) => listeners::answer(app, params).await,
    }?;
    json(true)
}
