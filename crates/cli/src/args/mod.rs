//! The command line's grammar. Doc comments here are the short help, and `help.md` has the rest.

pub mod help;
mod line;
mod machine;
mod preview;
mod pulls;
mod races;
mod remote;
mod repos;
mod settings;
mod skills;
mod start;
mod steer;
mod terminal;
mod values;

use std::{path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand};
use darn_model::Stage;

pub use self::{
    line::*, machine::*, preview::*, pulls::*, races::*, remote::*, repos::*, settings::*, skills::*, start::*,
    steer::*, terminal::*,
};

/// Turns a GitHub issue into a pull request that is proven to fix it. With no command, opens the window.
#[derive(Parser)]
#[command(name = "darn", version)]
pub struct Cli {
    /// Print one JSON value and nothing else
    #[arg(long, global = true, overrides_with = "json", display_order = 100)]
    pub json: bool,
    #[command(flatten)]
    pub elsewhere: Elsewhere,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the window, or bring it to the front
    Open {
        /// The run to show
        run: Option<darn_protocol::RunRef>,
    },
    /// Fix an issue or a bug described in words, or follow up a pull request
    Fix(Fix),
    /// Start a run of free-form work, with no test-first stages
    Task(Task),
    /// Start a review of your branch or a pull request, or an audit of files
    Review(Review),
    /// Prove a pull request or a range of commits, whoever wrote it. Exits with 0 only for `proven`
    Verify(Verify),
    /// List the runs, newest first
    List,
    /// Show a run: where it stands, its proof and its proposal
    Show(RunId),
    /// Wait until a run is neither queued nor working, then show it
    Wait {
        #[command(flatten)]
        id: RunId,
        /// Give up after this long, and exit with 1. Also takes 90s, 20m or 2h
        #[arg(long, value_name = "SECONDS", value_parser = values::timeout)]
        timeout: Option<Duration>,
    },
    /// Print a run's transcript
    Log {
        #[command(flatten)]
        id: RunId,
        /// Go on until the run is neither queued nor working. With --json, print JSON Lines
        #[arg(long, short)]
        follow: bool,
    },
    /// Print a run's changes as a patch that `git apply` takes
    Diff {
        #[command(flatten)]
        id: RunId,
        /// List the changed files instead
        #[arg(long)]
        files: bool,
        /// Print only what changed after this checkpoint: its number from `darn rewind`, or its tree's id
        #[arg(long, value_name = "CHECKPOINT")]
        since: Option<String>,
    },
    /// Print a review's report as Markdown
    Report(RunId),
    /// Print the output of a command that Darn ran
    Output {
        #[command(flatten)]
        id: RunId,
        /// The output's name, from `darn show` or `darn log`
        name: String,
    },
    /// Pick one of the options that a run offers
    Answer {
        #[command(flatten)]
        id: RunId,
        /// The option, as `darn show` lists it
        option: String,
    },
    /// Answer in words, steer a working run, or ask for changes
    Reply(Reply),
    /// End the agent's turn, so that you can tell it what to do
    Interrupt(RunId),
    /// Let another agent, or model, go on with a run
    Handoff {
        #[command(flatten)]
        id: RunId,
        /// The agent, as `darn agent list` names it
        agent: String,
        /// The model to ask for [default: the agent's own]
        #[arg(long, value_name = "NAME")]
        model: Option<String>,
    },
    /// List a run's checkpoints, or go back to one
    Rewind(Rewind),
    /// Look now for edits that were made by hand in the worktree
    Refresh(RunId),
    /// Take a file, or one hunk, out of the proposal
    Drop(DropChange),
    /// Say whether a changed file belongs to the tests or to the fix, and prove again
    Split(Split),
    /// Find the hunks of the fix that no test needs
    Hunks(RunId),
    /// Repair or dismiss what a review found
    #[command(subcommand)]
    Finding(Finding),
    /// Show or correct a run's set-up, build, test and lint commands
    Commands(SetCommands),
    /// Run a shell command on a throwaway copy of a run's files
    Try(Try),
    /// Open a shell in a run's sandbox. Ctrl-] leaves it running
    Shell(RunId),
    /// Type a line, bytes or a paste into a run's terminal
    Send(SendKeys),
    /// Read or close a run's terminal
    #[command(subcommand)]
    Terminal(Terminal),
    /// Start the project's dev server in a run's sandbox, and print its address on this machine
    Preview(Preview),
    /// Reword a proposal, which gives it a new digest
    Edit(Edit),
    /// Publish a run's proposal
    Approve {
        #[command(flatten)]
        id: RunId,
        /// The digest of the proposal that you read, from `darn show`
        #[arg(long)]
        digest: Option<String>,
        /// Publish although the proof failed
        #[arg(long)]
        force: bool,
    },
    /// Propose a local branch in place of a pull request
    HandBack(RunId),
    /// Let a run's agent reach a host that the sandbox refused
    Allow {
        #[command(flatten)]
        id: RunId,
        /// The host, as `darn log` names it
        host: String,
        /// Allow it for the repository's later runs too
        #[arg(long)]
        remember: bool,
    },
    /// Go on from where runs failed, were cancelled or are paused
    Retry {
        #[command(flatten)]
        ids: RunIds,
        /// Do analyse, reproduce, fix, prove or review again instead, from the files that it began with
        #[arg(long, value_parser = values::stage)]
        stage: Option<Stage>,
    },
    /// Mark failed runs as seen
    Dismiss(RunIds),
    /// Stop runs, and keep their worktrees
    Cancel {
        #[command(flatten)]
        ids: RunIds,
        /// The reason, which is kept with the run
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Remove runs' worktrees. `darn restore` brings one back
    Discard(RunIds),
    /// Bring back a worktree that was discarded or shelved
    Restore(RunId),
    /// Show what takes Darn's disk, or how much one run takes
    Disk {
        /// A run's id, a prefix of it, or the number of its issue or pull request
        run: Option<darn_protocol::RunRef>,
    },
    /// Free all the disk that nothing needs. No work is lost
    Clean,
    /// Show a race: its attempts, their ranking, and every test against every fix
    Race(RunId),
    /// Go on with one attempt of a race
    Pick(Pick),
    /// Show each agent's record in a repository, from your own fixes
    Record(InRepo),
    /// List your open pull requests
    Pulls(InRepo),
    /// See or change a follow-up round, item by item
    #[command(subcommand)]
    Round(Round),
    /// Mark a run's draft ready for review
    Ready(RunId),
    /// Start a round that takes the latest base into a run's pull request
    Update(RunId),
    /// List a pull request's commits, or start a round that squashes or rewords them
    History(History),
    /// Keep or add a line that Darn proposes for the repository's instructions
    Lesson(Lesson),
    /// Ask GitHub now about one run, or every run, and start the rounds that are due
    Sync {
        /// A run's id, a prefix of it, or the number of its issue or pull request
        run: Option<darn_protocol::RunRef>,
    },
    /// List or search the open issues of a repository, or of all
    Issues(Issues),
    /// Show an issue and its comments
    Issue(Issue),
    /// Add, clone, list or remove repositories, or set your preferences for one
    #[command(subcommand)]
    Repo(Repo),
    /// Sign in to GitHub, or out
    #[command(subcommand)]
    Auth(Auth),
    /// List the agents, or sign one in
    #[command(subcommand)]
    Agent(Agent),
    /// List, install and set up the skills that agents get
    #[command(subcommand)]
    Skills(Skills),
    /// Add, list or remove other machines, or choose one for a repository
    #[command(subcommand)]
    Machine(Machine),
    /// Set the supervisor up as a systemd user service
    #[command(subcommand)]
    Service(Service),
    /// Join standard input and output to the supervisor's socket, for another machine's darn
    #[command(hide = true)]
    Stdio,
    /// Show or change config.toml, keeping its comments
    Settings {
        #[command(subcommand)]
        change: Option<SettingsChange>,
    },
    /// List the clones, syncs and other long jobs that are under way
    Jobs {
        /// Cancel the job with this number
        #[arg(long, value_name = "JOB")]
        cancel: Option<u32>,
    },
    /// Show what all runs have spent today, and the budgets
    Budget,
    /// List or test the routes that notifications take
    #[command(subcommand)]
    Notify(Notify),
    /// Check the settings, git, the sandbox, agents, the keyring, notifications and GitHub
    Doctor {
        /// Write a file for a bug report instead, with secrets masked
        #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "darn-report.txt")]
        report: Option<PathBuf>,
    },
    /// Show the supervisor's process, version and folders, starting it if need be
    Status,
    /// Run the supervisor in the foreground
    Serve {
        /// Leave the caller's session, so that its terminal's signals do not arrive
        #[arg(long, hide = true)]
        detach: bool,
    },
    /// Stop the supervisor. Its runs go on when it next starts
    Shutdown,
    /// Rebuild a damaged database from its last copy, and from what can still be read of it
    Recover,
    /// Print the script that completes commands and flags in a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Manual {
        /// Write a page for every command into this folder instead
        #[arg(long, value_name = "FOLDER")]
        into: Option<PathBuf>,
    },
    /// Take the offline tour, which needs no account, agent or network
    Demo(Demo),
}

#[derive(Args)]
pub struct RunId {
    /// A run's id, a prefix of it, or the number of its issue or pull request
    pub run: darn_protocol::RunRef,
}

#[derive(Args)]
pub struct RunIds {
    /// A run's id, a prefix of it, the number of its issue or pull request, or a batch's id
    #[arg(required = true, value_name = "RUN")]
    pub runs: Vec<darn_protocol::RunRef>,
}

#[derive(Args)]
pub struct InRepo {
    /// A clone's folder, or an added repository's owner/name [default: the current folder]
    #[arg(long, short = 'R')]
    pub repo: Option<String>,
}
