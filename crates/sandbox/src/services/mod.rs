//! Servers that a repository's tests need. The supervisor plans them, and the sandbox's init starts them.

mod postgres;
mod redis;
pub(crate) mod start;

use std::{path::Path, time::Duration};

use darn_model::{
    Code, Error, Result,
    launch::{Mount, Service},
};
use serde::{Deserialize, Serialize};

use crate::{Host, host::Vars};

/// The status of a launch whose service did not become ready. The program has not run.
pub const SERVICE_FAILED: i32 = 122;
/// How long each service has to become ready, unless the policy says otherwise.
pub(crate) const SERVICE_LIMIT: Duration = Duration::from_secs(60);

/// Takes the port that the service's entry names, and the variables that the policy and the launch set.
type Planner = fn(&Host, Option<u16>, &Vars) -> Result<Known>;

const KNOWN: [(&str, Planner); 3] =
    [("postgres", postgres::plan), ("postgresql", postgres::plan), ("redis", redis::plan)];

/// How to run a service that Darn knows.
struct Known {
    argv: Vec<String>,
    ready: Option<Vec<String>>,
    port: u16,
    env: Vec<(&'static str, String)>,
    /// The server's program.
    program: std::path::PathBuf,
}

/// One service, as the init gets it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Server {
    name: String,
    argv: Vec<String>,
    ready: Option<Vec<String>>,
    port: Option<u16>,
    limit: Duration,
}

#[derive(Default)]
pub(crate) struct Plan {
    pub servers: Vec<Server>,
    /// Defaults, which the policy's own variables replace.
    pub env: Vars,
    pub mounts: Vec<Mount>,
    /// Folders for the end of `PATH`, with the servers' clients.
    pub path: Vec<String>,
}

impl Plan {
    pub fn new(host: &Host, services: &[Service], limit: Duration, given: &Vars) -> Result<Self> {
        let mut plan = Self::default();
        for service in services {
            let name = service.name.clone();
            let (ready, port) = (script(&service.ready), service.port);
            if port == Some(0) {
                return Err(bad(format!("The service `{name}` has port 0."), "Give the port that it listens on."));
            }
            let server = match script(&service.command) {
                Some(_) if ready.is_none() && port.is_none() => {
                    let hint = "Give it a `port`, or a `ready` command. `ready = \"true\"` does not wait.";
                    return Err(bad(format!("Darn cannot tell when the service `{name}` is ready."), hint));
                }
                Some(argv) => Server { name, argv, ready, port, limit },
                None => {
                    let known = planner(&name)?(host, port, given)?;
                    for (var, value) in known.env {
                        plan.env.entry(var.to_owned()).or_insert(value);
                    }
                    plan.mounts.extend(host.program_roots(&known.program));
                    plan.path.extend(known.program.parent().map(text));
                    Server { name, argv: known.argv, ready: ready.or(known.ready), port: Some(known.port), limit }
                }
            };
            plan.servers.push(server);
        }
        Ok(plan)
    }
}

fn planner(name: &str) -> Result<Planner> {
    let known = KNOWN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim()));
    known.map(|&(_, planner)| planner).ok_or_else(|| {
        let hint = format!("Give it a `command`, or name one of: {}.", KNOWN.map(|(name, _)| name).join(", "));
        bad(format!("Darn does not know how to start the service `{name}`."), &hint)
    })
}

fn script(command: &Option<String>) -> Option<Vec<String>> {
    let command = command.as_deref().filter(|command| !command.trim().is_empty())?;
    Some(words(&["/bin/sh", "-c", command]))
}

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

fn bad(message: String, hint: &str) -> Error {
    Error::new(Code::BadService, message, hint)
}

fn not_installed(server: &str, package: &str) -> Error {
    let message = format!("This repository's tests need {server}, and Darn could not find it on PATH or in conda.");
    let hint = format!("Install it: `sudo apt install {package}` on Debian and Ubuntu. It need not be running.");
    Error::new(Code::NotFound, message, hint).with_shell(format!("sudo apt install {package}"))
}

/// The port in the variable `name`, if it is set.
fn port_var(given: &Vars, name: &str) -> Result<Option<u16>> {
    let parse = |value: &String| {
        let port = value.trim().parse().ok().filter(|&port| port != 0);
        port.ok_or_else(|| bad(format!("{name} is {value:?}, which is no port."), "Set it to a number up to 65535."))
    };
    given.get(name).filter(|value| !value.is_empty()).map(parse).transpose()
}

/// The URL in the variable `name`, if it points to a server of this kind on loopback.
fn local_url(given: &Vars, name: &str, scheme: &str) -> Option<url::Url> {
    let url = url::Url::parse(given.get(name)?).ok()?;
    let is_local = matches!(url.host_str(), None | Some("" | "localhost" | "127.0.0.1" | "[::1]"));
    (is_local && url.scheme().starts_with(scheme)).then_some(url)
}
