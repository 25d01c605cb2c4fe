//! The library of skills: listing and managing it, and handing it to runs.

pub mod commands;
pub mod import;
pub mod install;
mod library;
pub mod managed;
pub mod pins;
pub mod plans;
pub mod settings;
mod shelf;
pub mod snapshot;
pub mod supply;
pub mod tools;
pub mod views;
mod watcher;
pub mod workshop;

use std::sync::Arc;

use darn_model::{Code, Error, Result};
use darn_protocol::{JobKind, SkillPlan, wire::Change};

pub use self::{snapshot::begin, supply::supply, watcher::watch};
use crate::base::{Base, Job, extends_base};

pub struct Skills {
    base: Arc<Base>,
    plans: plans::Plans,
    watched: watcher::Watched,
}

extends_base!(Skills);

impl Skills {
    pub fn new(base: Arc<Base>) -> Arc<Self> {
        Arc::new(Self { base, plans: Default::default(), watched: Default::default() })
    }

    /// Runs a change to the library, and announces it. One that fails may have got part of the way.
    pub async fn change<T>(&self, change: impl Future<Output = T>) -> T {
        let result = change.await;
        self.announce();
        result
    }

    /// Lists the making of a plan as a job.
    pub async fn fetch(&self, plan: impl Future<Output = Result<SkillPlan>>) -> Result<SkillPlan> {
        Job::begin(self, JobKind::Skills, "", "Fetching skills").run(plan).await
    }

    fn announce(&self) {
        self.watched.outdate();
        self.hub.publish(Change::Skills);
    }
}

fn blocked(name: &str, findings: &[darn_model::SkillFinding], undone: &str) -> Error {
    let first = findings.iter().find(|finding| finding.critical);
    let what = first.map(|it| match it.line {
        0 => format!(" {}", it.message),
        line => format!(" In `{}`, line {line}: {}", it.file, it.message),
    });
    let message = format!("The scanner finds `{name}` unsafe, so {undone}.{}", what.unwrap_or_default());
    Error::new(Code::UnsafeSkill, message, "Read the findings. Leave the skill out, or if you trust it, use `--force`.")
}
