//! Which machine a command is for.

use std::{
    cell::RefCell,
    io::{self, IsTerminal},
    path::Path,
    rc::Rc,
};

use darn_model::{Code, Error, Places, Result};
use darn_protocol::{Client, LOCAL, client::Ssh, methods::ListMachines};
use darn_supervisor::CallTranslator;

use super::Context;
use crate::{
    args::{Agent, Command, Elsewhere},
    output::Out,
};

#[derive(Default)]
pub struct Site {
    /// From `--machine`: the supervisor here passes each call on.
    machine: Option<String>,
    /// From `--host`.
    ssh: Option<Ssh>,
    /// Each connection over SSH is a login, so single calls share one.
    kept: RefCell<Option<Rc<Client>>>,
}

impl Site {
    pub fn of(Elsewhere { machine, ssh_target }: Elsewhere, command: &Command) -> Result<Self> {
        let usage = |message: &str, hint: &str| Err(Error::new(Code::Usage, message, hint));
        let ssh = ssh_target.map(|target| Ssh::new(&target, None)).transpose();
        let ssh = ssh.map_err(|error| Error::new(Code::Usage, error.message, error.hint))?;
        let site = Self { machine, ssh, ..Self::default() };
        match command {
            _ if site.machine.is_some() && site.ssh.is_some() => {
                usage("`--machine` and `--host` both name a machine.", "Leave one out.")
            }
            _ if site.is_here() => Ok(site),
            Command::Open { .. } if site.ssh.is_some() => usage(
                "The window shows the runs of this machine and of those that were added.",
                "Add that one with `darn machine add`, then run `darn`.",
            ),
            Command::Machine(_) if site.machine.is_some() => {
                usage("The list of machines is this machine's own.", "Leave out `--machine`.")
            }
            Command::Serve { .. }
            | Command::Stdio
            | Command::Demo(_)
            | Command::Recover
            | Command::Agent(Agent::Login { .. }) => {
                usage("This command needs a terminal on its own machine.", "Run it there, as in `ssh -t HOST darn …`.")
            }
            _ => Ok(site),
        }
    }

    pub fn is_here(&self) -> bool {
        self.ssh.is_none() && self.machine.as_ref().is_none_or(|name| name.trim().eq_ignore_ascii_case(LOCAL))
    }

    pub async fn connect(&self, places: &Places) -> Result<Client> {
        Ok(match (&self.ssh, &self.machine) {
            (Some(ssh), _) => ssh.connect().await?.0.with_translator(CallTranslator::for_host(ssh.target())),
            (_, Some(name)) => Client::connect(places).await?.on_machine(name),
            _ => Client::connect(places).await?,
        })
    }

    pub async fn shared(&self, places: &Places) -> Result<Rc<Client>> {
        let kept = self.kept.borrow().clone().filter(|client| !client.is_closed());
        let client = match kept {
            Some(client) => client,
            None => Rc::new(self.connect(places).await?),
        };
        self.kept.replace(self.ssh.as_ref().map(|_| client.clone()));
        Ok(client)
    }

    /// The commands that are suggested next name no machine.
    pub fn remind(&self, out: Out) {
        if let Some(ssh) = self.ssh.as_ref().filter(|_| io::stdout().is_terminal() && self.kept.borrow().is_some()) {
            out.remark(&format!("\nThis was on {0}. Give `--host {0}` to the next command too.", ssh.target()));
        }
    }
}

impl Context {
    /// The way to the command's machine, for what its supervisor cannot do. None for this one.
    pub async fn ssh(&self) -> Result<Option<Ssh>> {
        let Some(name) = self.site.machine.as_ref().filter(|_| !self.site.is_here()) else {
            return Ok(self.site.ssh.clone());
        };
        let machines = self.call(ListMachines { connect: None }).await?;
        let machine = machines.into_iter().find(|machine| machine.name.eq_ignore_ascii_case(name.trim()));
        let missing =
            || Error::new(Code::NoMachine, format!("No machine is named `{name}`."), "See `darn machine list`.");
        let machine = machine.ok_or_else(missing)?;
        Ssh::new(&machine.target, machine.program.as_deref()).map(Some)
    }

    /// A path on the command's machine. `here` makes one of this machine's whole.
    pub fn path(&self, path: &Path, here: fn(&Path) -> Result<String>) -> Result<String> {
        if self.site.is_here() {
            return here(path);
        }
        let whole = path.to_str().filter(|path| path.starts_with('/') || path.starts_with("~/"));
        whole.map(str::to_owned).ok_or_else(|| {
            let message = format!("`{}` is not a full path on the other machine.", path.display());
            Error::new(Code::Usage, message, "Start it with `/`, or with `~/` in quotes. Darn copies no files there.")
        })
    }
}
