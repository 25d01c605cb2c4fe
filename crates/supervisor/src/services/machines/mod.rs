//! Other machines: a link to each that the user has added, and the calls and events that cross it.

mod link;
mod machine;
pub mod manage;
mod notices;
pub mod route;
mod translate;

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use darn_model::{Code, Error, Result};
use darn_protocol::{MachineView, RunView};
use futures_util::future::join_all;
use parking_lot::Mutex;

pub use self::{
    machine::Machine,
    route::Route,
    translate::{CallTranslator, MAX_REFERENCES},
};
use crate::base::{Base, extends_base};

/// How long an answer waits for the links of a supervisor that has just started, before it does without.
const FIRST_LINK: Duration = Duration::from_secs(3);

pub struct Machines {
    base: Arc<Base>,
    added: Mutex<BTreeMap<String, Arc<Machine>>>,
}

extends_base!(Machines);

impl Machines {
    pub fn new(base: Arc<Base>) -> Arc<Self> {
        Arc::new(Self { base, added: Mutex::default() })
    }

    fn all(&self) -> Vec<Arc<Machine>> {
        self.added.lock().values().cloned().collect()
    }

    pub fn views(&self) -> Vec<MachineView> {
        self.all().iter().map(|machine| machine.view()).collect()
    }

    pub fn runs(&self) -> Vec<RunView> {
        self.all().iter().flat_map(|machine| machine.runs_where(|_| true)).collect()
    }

    /// Waits a little for the first attempt at each link.
    pub async fn tried(&self) {
        join_all(self.all().iter().map(|machine| machine.tried())).await;
    }

    /// Makes the links match the settings.
    pub fn reload(self: &Arc<Self>) -> Result<()> {
        let mut added = self.added.lock();
        let wanted = self.settings()?.machines;
        let before: Vec<_> = added.values().map(|machine| machine.view()).collect();
        let stays = |name: &String, machine: &Machine| wanted.get(name).is_some_and(|settings| machine.adopt(settings));
        added.extract_if(.., |name, machine| !stays(name, machine)).for_each(|(_, machine)| machine.gone.cancel());
        for (name, settings) in wanted {
            added.entry(name).or_insert_with_key(|name| {
                let machine = Arc::new(Machine::new(self, name, settings));
                self.tasks.spawn(link::keep(self.clone(), machine.clone()));
                self.tasks.spawn(notices::announce(self.base.clone(), machine.clone()));
                machine
            });
        }
        if added.values().map(|machine| machine.view()).ne(before) {
            self.hub.resync();
        }
        Ok(())
    }

    /// The added machine of that name, which may have just been written into the settings.
    fn find(self: &Arc<Self>, name: &str) -> Result<Arc<Machine>> {
        let wanted = name.trim().to_lowercase();
        let known = || self.added.lock().get(&wanted).cloned();
        if known().is_none() {
            self.reload()?;
        }
        known().ok_or_else(|| {
            let names: Vec<_> = self.added.lock().keys().map(|name| format!("`{name}`")).collect();
            let add =
                if names.is_empty() { "Add".to_owned() } else { format!("Choose {}, or add", names.join(" or ")) };
            Error::new(
                Code::NoMachine,
                format!("No machine is named `{name:.40}`."),
                add + " one with `darn machine add`.",
            )
        })
    }
}
