//! The commands for accounts, agents, notifications and the demo.

use clap::{Args, Subcommand};
use darn_model::GITHUB_COM;

#[derive(Subcommand)]
pub enum Auth {
    /// Show who is signed in to each host
    Status,
    /// Save a token in the keyring. It is read from standard input, or asked for without echo
    Login {
        #[command(flatten)]
        host: Hostname,
        /// Sign in through a browser instead. The host needs a client_id in config.toml
        #[arg(long)]
        device: bool,
    },
    /// Remove a host's token from the keyring
    Logout(Hostname),
}

#[derive(Args)]
pub struct Hostname {
    /// The GitHub host, as under [hosts] in config.toml
    #[arg(long, default_value = GITHUB_COM, value_name = "HOST")]
    pub hostname: String,
}

#[derive(Subcommand)]
pub enum Agent {
    /// List the agents, and whether each can take a run
    List,
    /// Save an agent's API key in the keyring. It is read from standard input, or asked for without echo
    Key {
        /// The agent [default: default_agent in config.toml]
        name: Option<String>,
        /// Remove the saved key instead
        #[arg(long)]
        remove: bool,
    },
    /// Run an agent's own sign-in, into a folder that is kept for Darn
    Login {
        /// The agent [default: default_agent in config.toml]
        name: Option<String>,
    },
}

#[derive(Subcommand)]
pub enum Notify {
    /// List the routes, and whether each works
    List,
    /// Send a test message
    Test {
        /// The route, as `darn notify list` names it
        #[arg(default_value = darn_config::NotifySettings::DESKTOP)]
        route: String,
    },
}

#[derive(Args)]
pub struct Demo {
    /// Start the demo's supervisor and print its status, without the window
    #[arg(long)]
    pub no_window: bool,
    /// Stop the demo and delete its folder first
    #[arg(long)]
    pub reset: bool,
    /// Run just the GitHub stand-in, in the foreground, after one line of JSON
    #[arg(long, conflicts_with_all = ["no_window", "reset"])]
    pub forge_only: bool,
}
