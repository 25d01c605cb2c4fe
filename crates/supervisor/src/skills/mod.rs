//! The library of skills: listing and managing it, and handing it to runs.

mod import;
mod install;
mod invoke;
mod library;
mod managed;
mod pins;
mod plans;
mod settings;
mod shelf;
mod snapshot;
mod supply;
mod tools;
mod views;
mod watcher;
mod workshop;

use std::sync::Arc;

use darn_model::{Code, Error, Result};
use darn_protocol::{skills::SkillRequest, wire::Change};
use serde_json::Value;

pub use self::{
    invoke::{Heard, hear},
    snapshot::begin,
    supply::supply,
    watcher::watch,
    workshop::learn_from,
};
use crate::{api::json, app::App};

#[derive(Default)]
pub struct Skills {
    plans: plans::Plans,
    watched: watcher::Watched,
}

pub async fn serve(app: &Arc<App>, request: SkillRequest) -> Result<Value> {
    let changed = match request {
        SkillRequest::ListSkills(params) => return json(views::list(app, params).await?),
        SkillRequest::ShowSkill(params) => return json(views::show(app, params).await?),
        SkillRequest::SearchSkills(params) => return json(install::search(app, &params.query).await?),
        SkillRequest::PlanSkillInstall(params) => return json(install::plan(app, &params.source).await?),
        SkillRequest::PlanSkillUpdate(params) => return json(install::plan_update(app, params.name).await?),
        SkillRequest::PlanSkillSync(params) => return json(pins::plan_sync(app, params).await?),
        SkillRequest::PlanSkillImport(params) => return json(import::plan(app, params.from).await?),
        SkillRequest::ListSkillPins(params) => return json(pins::list(app, &params.repo).await?),
        SkillRequest::ShowRunSkills(params) => return json(views::of_run(app, params).await?),
        SkillRequest::ShowWorkshop(params) => return json(workshop::show(app, params.repo.as_deref()).await?),

        SkillRequest::EnableSkill(params) => settings::enable(app, params).await.and_then(json),
        SkillRequest::SetSkillKey(params) => settings::set_key(app, params).await.and_then(json),
        SkillRequest::TrustSkill(params) => settings::trust(app, params).await.and_then(json),
        SkillRequest::RemoveSkill(params) => managed::remove(app, &params.name).await.and_then(json),
        SkillRequest::InstallSkillTool(params) => tools::install(app, params).await.and_then(json),
        SkillRequest::ApplySkillPlan(params) => plans::apply(app, params).await.and_then(json),
        SkillRequest::LockSkills(params) => pins::lock(app, params).await.and_then(json),
        SkillRequest::SetWorkshop(params) => workshop::set(app, params).await.and_then(json),
        SkillRequest::DecideSkillProposal(params) => workshop::decide(app, params).await.and_then(json),
        SkillRequest::AddSkillToRun(params) => workshop::add_to_run(app, params).await.and_then(json),
    };
    // One that failed may have got part of the way.
    announce(app);
    changed
}

/// Darn itself has changed the library.
fn announce(app: &App) {
    app.skills.watched.outdate();
    app.hub.publish(Change::Skills);
}

fn blocked(name: &str, findings: &[darn_model::skill::SkillFinding], undone: &str) -> Error {
    let first = findings.iter().find(|finding| finding.critical);
    let what = first.map(|it| match it.line {
        0 => format!(" {}", it.message),
        line => format!(" In `{}`, line {line}: {}", it.file, it.message),
    });
    let message = format!("The scanner finds `{name}` unsafe, so {undone}.{}", what.unwrap_or_default());
    Error::new(Code::UnsafeSkill, message, "Read the findings. Leave the skill out, or if you trust it, use `--force`.")
}
