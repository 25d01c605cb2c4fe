//! The commands that change a run.

use clap::{ArgGroup, Args, Subcommand};
use darn_protocol::LineComment;

use super::{RunId, values};

#[derive(Args)]
pub struct Reply {
    #[command(flatten)]
    pub id: RunId,
    /// Your words, or - to read them from standard input
    pub text: String,
    /// The lines of the change that your words are about
    #[arg(long, value_name = "PATH:LINE[-LINE]", value_parser = values::lines)]
    pub at: Option<LineComment>,
    /// Number the lines as they were before the change
    #[arg(long, requires = "at")]
    pub old_side: bool,
}

#[derive(Args)]
#[command(group(ArgGroup::new("wording").required(true).multiple(true).args(["commit_message", "title", "body", "decision_log"])))]
pub struct Edit {
    #[command(flatten)]
    pub id: RunId,
    /// The whole commit message, or - to read it from standard input
    #[arg(long, short = 'm', value_name = "TEXT")]
    pub commit_message: Option<String>,
    /// The pull request's title
    #[arg(long, value_name = "TEXT")]
    pub title: Option<String>,
    /// The pull request's description, or - to read it from standard input. Darn adds the proof's receipt
    #[arg(long, value_name = "TEXT")]
    pub body: Option<String>,
    /// The comment that goes with the pull request, or - to read it from standard input. '' leaves it out
    #[arg(long, value_name = "TEXT")]
    pub decision_log: Option<String>,
}

#[derive(Args)]
pub struct Rewind {
    #[command(flatten)]
    pub id: RunId,
    /// The checkpoint's number. Without one, list them
    #[arg(value_name = "N")]
    pub checkpoint: Option<u32>,
    /// Take back the rewind that was just made
    #[arg(long, conflicts_with = "checkpoint")]
    pub undo: bool,
}

#[derive(Args)]
pub struct DropChange {
    #[command(flatten)]
    pub id: RunId,
    /// The file, from the repository's root
    #[arg(value_parser = values::path)]
    pub path: String,
    /// Take out only this hunk of the file's patch. The first is 0
    #[arg(long, value_name = "N")]
    pub hunk: Option<u32>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("side").required(true).args(["test", "fix"])))]
pub struct Split {
    #[command(flatten)]
    pub id: RunId,
    /// The file, from the repository's root
    #[arg(value_parser = values::path)]
    pub path: String,
    /// Put the file with the tests
    #[arg(long)]
    pub test: bool,
    /// Put the file with the fix
    #[arg(long)]
    pub fix: bool,
}

#[derive(Subcommand)]
pub enum Finding {
    /// Ask the agent to repair findings
    Repair {
        #[command(flatten)]
        id: RunId,
        /// The findings' numbers, from `darn show`
        #[arg(required = true, value_name = "N")]
        findings: Vec<u32>,
    },
    /// Set a finding aside
    Dismiss {
        #[command(flatten)]
        id: RunId,
        /// The finding's number, from `darn show`
        #[arg(value_name = "N")]
        finding: u32,
        /// Bring it back instead
        #[arg(long)]
        undo: bool,
    },
}

#[derive(Args)]
#[group(id = "commands")]
pub struct CommandFlags {
    /// The shell command that installs dependencies, or '' for none
    #[arg(long, value_name = "CMD")]
    pub setup: Option<String>,
    /// The shell command that builds each tree, or '' for none
    #[arg(long, value_name = "CMD")]
    pub build: Option<String>,
    /// The shell command that runs the test suite, or '' for none
    #[arg(long, value_name = "CMD")]
    pub test: Option<String>,
    /// The shell command that runs the linter, or '' for none
    #[arg(long, value_name = "CMD")]
    pub lint: Option<String>,
}

#[derive(Args)]
pub struct SetCommands {
    #[command(flatten)]
    pub id: RunId,
    #[command(flatten)]
    pub commands: CommandFlags,
    /// Keep these commands for the repository's later runs too
    #[arg(long, requires = "commands")]
    pub remember: bool,
}

#[derive(Args)]
pub struct Try {
    #[command(flatten)]
    pub id: RunId,
    /// One shell command, in quotes
    #[arg(value_name = "CMD")]
    pub command: String,
    /// Try it as the set-up: on a fresh checkout of the base, with the network
    #[arg(long)]
    pub setup: bool,
}
