//! The flags and commands for other machines.

use clap::{Args, Subcommand};

use super::InRepo;

#[derive(Args)]
pub struct Elsewhere {
    /// Run the command on this added machine, or with `local` on this one
    #[arg(long, global = true, value_name = "NAME", display_order = 101)]
    pub machine: Option<String>,
    /// Talk to the supervisor on this SSH host directly, with none on this machine
    #[arg(long = "host", global = true, value_name = "SSH_TARGET", display_order = 102)]
    pub ssh_target: Option<String>,
}

#[derive(Subcommand)]
pub enum Machine {
    /// Add an SSH host that has darn, so that its runs share your inbox
    Add {
        /// The host, as ssh takes it: a Host from ~/.ssh/config, user@host or ssh://user@host:2222
        #[arg(value_name = "SSH_TARGET")]
        target: String,
        /// What to call it [default: the first part of the host's name]
        #[arg(long)]
        name: Option<String>,
        /// The path of darn there [default: on its PATH or its login shell's]
        #[arg(long, value_name = "PATH")]
        program: Option<String>,
    },
    /// List the machines, after trying to reach those that are offline
    List,
    /// Work on a repository's issues and pull requests on this machine from now on
    Use {
        /// The machine, as `darn machine list` names it, or `local`
        name: String,
        #[command(flatten)]
        place: InRepo,
    },
    /// Forget a machine. Its runs go on there
    Remove {
        /// The machine, as `darn machine list` names it
        name: String,
    },
}

#[derive(Subcommand)]
pub enum Service {
    /// Have systemd run the supervisor, from boot and whether or not you are logged in
    Install {
        /// Only print the unit
        #[arg(long)]
        print: bool,
    },
    /// Show whether the service is installed and running
    Status,
    /// Stop the service and remove it. The supervisor then starts on demand again
    Uninstall,
}
