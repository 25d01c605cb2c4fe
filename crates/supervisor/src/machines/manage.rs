//! Adding, listing and removing machines.

use std::{sync::Arc, time::Duration};

use darn_config::{Edit, MACHINE_NAMES, Settings, is_machine_name};
use darn_model::{Code, Error, Result};
use darn_protocol::{
    client::Ssh,
    link::DetachLink,
    machine::{Check, CheckStatus},
    methods::GetStatus,
    remote::{AddMachine, AssignMachine, LOCAL, MachineCall, MachineView},
};
use futures_util::future::join_all;
use serde_json::Value;

use super::{find, link, reload, route::FIRST_LINK};
use crate::{api::json, app::App, projects};

/// How long a machine that is being removed gets to hear of it. Otherwise it finds out by itself, in a month.
const FAREWELL: Duration = Duration::from_secs(3);

pub async fn serve(app: &Arc<App>, call: MachineCall) -> Result<Value> {
    match call {
        MachineCall::ListMachines(params) => json(list(app, params.connect.unwrap_or(false)).await?),
        MachineCall::AddMachine(params) => json(add(app, params).await?),
        MachineCall::RemoveMachine(params) => json(remove(app, &params.name).await?),
        MachineCall::AssignMachine(params) => json(assign(app, params).await?),
    }
}

async fn list(app: &Arc<App>, connect: bool) -> Result<Vec<MachineView>> {
    reload(app)?;
    if connect {
        join_all(app.machines.all().iter().map(|machine| machine.reach(true))).await;
    }
    Ok(app.machines.views())
}

/// One line of the doctor's for each machine.
pub async fn checks(app: &Arc<App>) -> Vec<Check> {
    drop(reload(app));
    let machines = app.machines.all();
    drop(tokio::time::timeout(FIRST_LINK, join_all(machines.iter().map(|machine| machine.tried()))).await);
    let check = |MachineView { name, version, error, .. }| {
        let (status, message, hint) = match (version, error) {
            (Some(version), _) => (CheckStatus::Ok, format!("`{name}` is online, with Darn {version}."), None),
            (_, Some(error)) => {
                (CheckStatus::Warning, format!("`{name}` is offline. {}", error.message), Some(error.hint))
            }
            _ => (CheckStatus::Warning, format!("`{name}` has not answered yet."), Some("Check again.".to_owned())),
        };
        Check { name: "machines".to_owned(), status, message, hint }
    };
    app.machines.views().into_iter().map(check).collect()
}

async fn add(app: &Arc<App>, params: AddMachine) -> Result<MachineView> {
    if app.places.is_demo() {
        let hint = "Leave the demo to add your own machines.";
        return Err(Error::new(Code::NotRemote, "The demo works offline, on this machine.", hint));
    }
    let given = |text: Option<String>| text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
    let ssh = Ssh::new(&params.target, given(params.program).as_deref())?;
    let name = given(params.name).unwrap_or_else(|| name_for(ssh.target())).to_lowercase();
    if !is_machine_name(&name) {
        let message = format!("`{}` cannot be a machine's name.", name.chars().take(40).collect::<String>());
        return Err(Error::new(Code::BadName, message, format!("Give another with `--name`. {MACHINE_NAMES}")));
    }
    let _alone = app.locks.lock("machines").await;
    // The same machine under the same name may be added again, to change its program.
    let clashes =
        |(other, settings): &(String, darn_config::MachineSettings)| (*other == name) != (settings.ssh == ssh.target());
    if let Some((other, settings)) = app.settings()?.machines.into_iter().find(clashes) {
        let hint = format!("Give another with `--name`, or first run `darn machine remove {other}`.");
        return Err(Error::new(Code::MachineExists, format!("{} is already added, as `{other}`.", settings.ssh), hint));
    }
    link::refuse_self(app, &ssh.connect().await?.0.call(GetStatus {}).await?, ssh.target())?;
    let key = key_of(app, &name)?;
    let set = |field, value: Option<&str>| Edit::set(&["machines", &key, field], value);
    Settings::edit(&app.places.config_file, &[set("ssh", Some(ssh.target())), set("program", ssh.program())])?;
    reload(app)?;
    let machine = find(app, &name)?;
    drop(machine.reach(true).await);
    Ok(machine.view())
}

/// `box` for `me@box.example.com`, and `10-0-0-7` for an address.
fn name_for(target: &str) -> String {
    let host = target.trim_start_matches("ssh://").rsplit('@').next().unwrap_or_default();
    let host = host.split([':', '/']).next().unwrap_or_default();
    match host.parse::<std::net::Ipv4Addr>() {
        Ok(_) => host.replace('.', "-"),
        Err(_) => host.split('.').next().unwrap_or_default().to_owned(),
    }
}

/// The machine's name as the file spells it.
fn key_of(app: &App, name: &str) -> Result<String> {
    let tables = Settings::value(&app.places.config_file, &["machines"])?.unwrap_or_default();
    let mut keys = tables.as_object().into_iter().flat_map(|tables| tables.keys());
    Ok(keys.find(|key| key.trim().eq_ignore_ascii_case(name)).map_or(name, String::as_str).to_owned())
}

async fn remove(app: &Arc<App>, name: &str) -> Result<MachineView> {
    let _alone = app.locks.lock("machines").await;
    let machine = find(app, name)?;
    Settings::edit(&app.places.config_file, &[Edit::remove(&["machines", &key_of(app, &machine.name)?])])?;
    let (view, client, listener) = (machine.view(), machine.client(), machine.listener());
    reload(app)?;
    if let (Some(client), Ok(listener)) = (client, listener) {
        drop(tokio::time::timeout(FAREWELL, client.call(DetachLink { listener })).await);
    }
    Ok(view)
}

async fn assign(app: &Arc<App>, params: AssignMachine) -> Result<Vec<MachineView>> {
    let _alone = app.locks.lock("machines").await;
    let machines = app.settings()?.machines;
    // One that has left the list of repositories can still be taken off a machine by its id.
    let repo = match machines.values().flat_map(|machine| &machine.repos).find(|repo| **repo == params.repo) {
        Some(repo) => repo.clone(),
        None => projects::on_github(&projects::resolve(app, &params.repo).await?)?.id(),
    };
    let is_local = params.name.trim().eq_ignore_ascii_case(LOCAL);
    let chosen = if is_local { None } else { Some(find(app, &params.name)?.name.clone()) };
    let mut edits = Vec::new();
    for (name, mut settings) in machines {
        let is_chosen = Some(&name) == chosen.as_ref();
        if settings.repos.contains(&repo) != is_chosen {
            settings.repos.retain(|other| *other != repo);
            settings.repos.extend(is_chosen.then(|| repo.clone()));
            let key = key_of(app, &name)?;
            // A table that is left bare would go, and its machine with it.
            edits.push(Edit::set(&["machines", &key, "ssh"], settings.ssh));
            edits.push(Edit::set(&["machines", &key, "repos"], Some(settings.repos).filter(|all| !all.is_empty())));
        }
    }
    Settings::edit(&app.places.config_file, &edits)?;
    list(app, false).await
}
