//! Adding, listing and removing machines.

use std::{sync::Arc, time::Duration};

use darn_config::{Edit, MACHINE_NAMES, Settings, is_machine_name};
use darn_model::{Code, Error, Result};
use darn_protocol::{
    Check, CheckStatus, LOCAL, MachineView,
    client::Ssh,
    methods::{AddMachine, AssignMachine, DetachLink, GetStatus, RemoveMachine},
};
use futures_util::future::join_all;

use super::{Machines, link};
use crate::base::{Base, projects};

/// How long a machine that is being removed gets to hear of it. Otherwise it finds out by itself, in a month.
const FAREWELL: Duration = Duration::from_secs(3);

pub async fn list(cx: &Arc<Machines>, connect: bool) -> Result<Vec<MachineView>> {
    cx.reload()?;
    if connect {
        join_all(cx.all().iter().map(|machine| machine.reach(true))).await;
    }
    Ok(cx.views())
}

/// One line of the doctor's for each machine.
pub async fn checks(cx: &Arc<Machines>) -> Vec<Check> {
    drop(cx.reload());
    cx.tried().await;
    let check = |MachineView { name, version, error, .. }| {
        let offline = |message: String, hint: &str| Err(Error::new(Code::MachineOffline, message, hint));
        let result = match (version, error) {
            (Some(version), _) => Ok(format!("`{name}` is online, with Darn {version}.")),
            (_, Some(error)) => offline(format!("`{name}` is offline. {}", error.message), &error.hint),
            _ => offline(format!("`{name}` has not answered yet."), "Check again."),
        };
        Check::new("machines", CheckStatus::Warning, result)
    };
    cx.views().into_iter().map(check).collect()
}

pub async fn add(cx: &Arc<Machines>, params: AddMachine) -> Result<MachineView> {
    if cx.places.is_demo() {
        let hint = "Leave the demo to add your own machines.";
        return Err(Error::new(Code::NotRemote, "The demo works offline, on this machine.", hint));
    }
    let given = |text: Option<String>| text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
    let ssh = Ssh::new(&params.target, given(params.program).as_deref())?;
    let name = given(params.name).unwrap_or_else(|| name_for(ssh.target())).to_lowercase();
    if !is_machine_name(&name) {
        let message = format!("`{name:.40}` cannot be a machine's name.");
        return Err(Error::new(Code::BadName, message, format!("Give another with `--name`. {MACHINE_NAMES}")));
    }
    let _alone = cx.locks.lock("machines").await;
    // The same machine under the same name may be added again, to change its program.
    let clashes =
        |(other, settings): &(String, darn_config::MachineSettings)| (*other == name) != (settings.ssh == ssh.target());
    if let Some((other, settings)) = cx.settings()?.machines.into_iter().find(clashes) {
        let hint = format!("Give another with `--name`, or first run `darn machine remove {other}`.");
        return Err(Error::new(Code::MachineExists, format!("{} is already added, as `{other}`.", settings.ssh), hint));
    }
    link::refuse_self(cx, &ssh.connect().await?.0.call(GetStatus {}).await?, ssh.target())?;
    let key = key_of(cx, &name)?;
    let set = |field, value: Option<&str>| Edit::set(&["machines", &key, field], value);
    Settings::edit(&cx.places.config_file, &[set("ssh", Some(ssh.target())), set("program", ssh.program())])?;
    cx.reload()?;
    let machine = cx.find(&name)?;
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
fn key_of(cx: &Base, name: &str) -> Result<String> {
    let tables = Settings::value(&cx.places.config_file, &["machines"])?.unwrap_or_default();
    let mut keys = tables.as_object().into_iter().flat_map(|tables| tables.keys());
    Ok(keys.find(|key| key.trim().eq_ignore_ascii_case(name)).map_or(name, String::as_str).to_owned())
}

pub async fn remove(cx: &Arc<Machines>, params: RemoveMachine) -> Result<MachineView> {
    let _alone = cx.locks.lock("machines").await;
    let machine = cx.find(&params.name)?;
    Settings::edit(&cx.places.config_file, &[Edit::remove(&["machines", &key_of(cx, &machine.name)?])])?;
    let (view, client, listener) = (machine.view(), machine.client(), machine.listener());
    cx.reload()?;
    if let (Some(client), Ok(listener)) = (client, listener) {
        drop(tokio::time::timeout(FAREWELL, client.call(DetachLink { listener })).await);
    }
    Ok(view)
}

pub async fn assign(cx: &Arc<Machines>, params: AssignMachine) -> Result<Vec<MachineView>> {
    let _alone = cx.locks.lock("machines").await;
    let machines = cx.settings()?.machines;
    // One that has left the list of repositories can still be taken off a machine by its id.
    let repo = match machines.values().flat_map(|machine| &machine.repos).find(|repo| **repo == params.repo) {
        Some(repo) => repo.clone(),
        None => projects::on_forge(&projects::resolve(cx, &params.repo).await?)?.id(),
    };
    let is_local = params.name.trim().eq_ignore_ascii_case(LOCAL);
    let chosen = if is_local { None } else { Some(cx.find(&params.name)?.name.clone()) };
    let mut edits = Vec::new();
    for (name, mut settings) in machines {
        let is_chosen = Some(&name) == chosen.as_ref();
        if settings.repos.contains(&repo) != is_chosen {
            settings.repos.retain(|other| *other != repo);
            settings.repos.extend(is_chosen.then(|| repo.clone()));
            let key = key_of(cx, &name)?;
            // A table that is left bare would go, and its machine with it.
            edits.push(Edit::set(&["machines", &key, "ssh"], settings.ssh));
            edits.push(Edit::set(&["machines", &key, "repos"], Some(settings.repos).filter(|all| !all.is_empty())));
        }
    }
    Settings::edit(&cx.places.config_file, &edits)?;
    list(cx, false).await
}
