//! Other machines, and the service.

use darn_protocol::{MachineState, MachineView};

use super::{facts, headed, quote, section, table, when};
use crate::systemd::ServiceStatus;

pub fn added(machine: &MachineView) -> String {
    let name = &machine.name;
    let next = [
        (format!("darn --machine {name} doctor"), "its git, sandbox, agents and GitHub sign-in"),
        (format!("darn --machine {name} service install"), "keep its supervisor running"),
        (format!("darn fix ISSUE --machine {name}"), "start a run there"),
    ];
    let next = table(next.map(|(command, purpose)| [command, format!("# {purpose}")]));
    format!("Added {} as {name}. Its runs are in your inbox.\n{}", machine.target, section("Next", &next))
}

pub fn removed(machine: &MachineView) -> String {
    format!("Removed {}. Its runs go on there.\n\nNext: darn --host {} list", machine.name, quote(&machine.target))
}

pub fn list(machines: &[MachineView]) -> String {
    let Some(first) = machines.first() else {
        return "No other machine is added.\n\nNext: darn machine add SSH_TARGET".to_owned();
    };
    let row = |machine: &MachineView| {
        let state = match (machine.state, machine.seen_at) {
            (MachineState::Online, _) => "online".to_owned(),
            (MachineState::Connecting, _) => "connecting".to_owned(),
            (MachineState::Offline, Some(at)) => format!("offline, last seen {}", when(at)),
            (MachineState::Offline, None) => "offline".to_owned(),
        };
        let version = machine.version.clone().unwrap_or_default();
        [machine.name.clone(), machine.target.clone(), state, version, machine.repos.join(", ")]
    };
    let mut text = headed(["MACHINE", "SSH", "STATE", "DARN", "USUAL FOR"], machines.iter().map(row));
    for (machine, error) in machines.iter().filter_map(|machine| Some((machine, machine.error.as_ref()?))) {
        text += &section(&format!("{} is offline", machine.name), &format!("{}\n{}", error.message, error.hint));
    }
    format!("{text}\nNext: darn fix ISSUE --machine {}", first.name)
}

pub fn service(status: &ServiceStatus) -> String {
    if !status.installed {
        return "No service is installed, so the supervisor starts on demand.\n\nNext: darn service install".to_owned();
    }
    let yes = |so: bool, yes: &str, no: &str| Some(if so { yes } else { no }.to_owned());
    let rows = facts([
        ("Unit", Some(status.file.clone())),
        ("State", yes(status.active, "running", "stopped; the next command starts it")),
        ("At boot", yes(status.enabled && status.linger, "starts", "does not start")),
        ("Variables", Some(status.env_file.clone())),
    ]);
    let linger = "systemd stops it when your last session ends, and its runs then wait.\nAs root, run `loginctl \
        enable-linger` with your user's name.";
    let variables = "The service does not have your shell's variables. Put GH_TOKEN and agents' keys in the file above \
        as NAME=VALUE, or use the keyring or gh.";
    format!("{rows}{}\n{variables}\n\nNext: darn doctor", section("Warning", if status.linger { "" } else { linger }))
}
