//! The command for a run's dev server.

use clap::Args;

use super::RunId;

#[derive(Args)]
pub struct Preview {
    #[command(flatten)]
    pub id: RunId,
    /// The shell command that serves. It may use $PORT [default: the repository's own, or detected]
    #[arg(long, value_name = "CMD")]
    pub command: Option<String>,
    /// Show the server's state and output, and start nothing
    #[arg(long, conflicts_with_all = ["command", "stop"])]
    pub status: bool,
    /// Stop the server
    #[arg(long, conflicts_with = "command")]
    pub stop: bool,
}
