//! The command line's grammar. Doc comments here are the help text.

use std::{path::PathBuf, time::Duration};

use clap::{ArgGroup, Args, Parser, Subcommand};
use darn_model::repo::GITHUB_COM;

/// Turns a GitHub issue into a pull request that is proven to fix it. With no command, opens the window.
#[derive(Parser)]
#[command(name = "darn", version, after_help = "Start with `darn doctor`, or take the offline tour with `darn demo`.")]
pub struct Cli {
    /// Print one JSON value and nothing else
    #[arg(long, global = true, overrides_with = "json", display_order = 100)]
    pub json: bool,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the window, or bring it to the front
    Open {
        /// The run to show
        run: Option<String>,
    },
    /// Start one run for each issue, or one for a bug described in words
    Fix(Fix),
    /// Start a run of free-form work, with no test-first stages
    Task(Task),
    /// List the runs, newest first
    List,
    /// Show a run: where it stands, its proof and its proposal
    Show(RunId),
    /// Wait until a run is neither queued nor working, then show it
    Wait {
        #[command(flatten)]
        id: RunId,
        /// Give up after this long, and exit with 1. Also takes 90s, 20m or 2h
        #[arg(long, value_name = "SECONDS", value_parser = timeout)]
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
    },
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
        /// As `darn show` lists it
        option: String,
    },
    /// Answer in words, steer a working run, or ask for changes
    Reply {
        #[command(flatten)]
        id: RunId,
        /// Your words, or - to read them from standard input
        text: String,
    },
    /// Reword a proposal, which gives it a new digest
    Edit(Edit),
    /// Publish a run's proposal
    Approve {
        #[command(flatten)]
        id: RunId,
        /// The digest of the proposal that you read, from `darn show`
        #[arg(long)]
        digest: String,
        /// Publish although the proof failed
        #[arg(long)]
        force: bool,
    },
    /// Let a run's agent reach a host that was refused
    Allow {
        #[command(flatten)]
        id: RunId,
        /// As `darn log` names it
        host: String,
    },
    /// Go on from where a run failed or was cancelled
    Retry(RunId),
    /// Mark a failed run as seen
    Dismiss(RunId),
    /// Stop a run, and keep its worktree
    Cancel(RunId),
    /// Remove a run's worktree. `darn restore` brings it back
    Discard(RunId),
    /// Bring back a discarded run's worktree
    Restore(RunId),
    /// Ask GitHub now about one run's pull request, or every run's
    Sync {
        /// A run's id, or a prefix that only one has
        run: Option<String>,
    },
    /// List a repository's open issues
    Issues(Issues),
    /// Show an issue and its comments
    Issue(Issue),
    /// Add, list or remove repositories
    #[command(subcommand)]
    Repo(Repo),
    /// Sign in to GitHub, or out
    #[command(subcommand)]
    Auth(Auth),
    /// List the agents, or sign one in
    #[command(subcommand)]
    Agent(Agent),
    /// Check the settings, git, the sandbox, agents, the keyring, notifications and GitHub
    Doctor,
    /// Show the supervisor's process and version, starting it if need be
    Status,
    /// Run the supervisor in the foreground
    Serve {
        /// Leave the caller's session, so that its terminal's signals do not arrive
        #[arg(long, hide = true)]
        detach: bool,
    },
    /// Stop the supervisor. Its runs go on when it next starts
    Shutdown,
    /// Take the offline tour, which needs no account, agent or network
    Demo(Demo),
}

#[derive(Args)]
pub struct RunId {
    /// A run's id, or a prefix that only one has
    pub run: String,
}

#[derive(Args)]
pub struct InRepo {
    /// A clone's folder, or an added repository's owner/name [default: the current folder]
    #[arg(long, short = 'R')]
    pub repo: Option<String>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("work").required(true).args(["references", "text"])))]
pub struct Fix {
    /// An issue: 12, '#12', owner/name#12 or its URL
    #[arg(value_name = "REF")]
    pub references: Vec<String>,
    /// The bug in words, or - to read them from standard input. Approval makes a local branch
    #[arg(long)]
    pub text: Option<String>,
    #[command(flatten)]
    pub place: InRepo,
    /// The agent to use [default: default_agent in config.toml]
    #[arg(long, value_name = "NAME")]
    pub agent: Option<String>,
    /// Ask for no failing test first. The verdict is then `unproven`
    #[arg(long)]
    pub no_test_first: bool,
    /// Open the pull request ready for review
    #[arg(long, conflicts_with = "draft_pr")]
    pub ready: bool,
    /// Open the pull request as a draft (the default)
    #[arg(long)]
    pub draft_pr: bool,
    /// Let the agent run commands in its sandbox without asking (the default)
    #[arg(long)]
    pub yolo: bool,
    /// Go from the proof straight to your approval (the default)
    #[arg(long)]
    pub no_review: bool,
}

#[derive(Args)]
pub struct Task {
    /// The work in words, or - to read them from standard input
    pub text: String,
    #[command(flatten)]
    pub place: InRepo,
    /// The agent to use [default: default_agent in config.toml]
    #[arg(long, value_name = "NAME")]
    pub agent: Option<String>,
    /// Work in a new, empty repository
    #[arg(long, conflicts_with = "repo")]
    pub scratch: bool,
}

#[derive(Args)]
#[command(group(ArgGroup::new("wording").required(true).multiple(true).args(["commit_message", "title", "body"])))]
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
}

#[derive(Args)]
pub struct Issues {
    /// Words that must all be in the title, body, author or labels
    pub words: Vec<String>,
    /// A label that the issue must have. May be repeated
    #[arg(long = "label", short, value_name = "LABEL")]
    pub labels: Vec<String>,
    /// Ask GitHub first, and not just the cache
    #[arg(long)]
    pub sync: bool,
    #[command(flatten)]
    pub place: InRepo,
}

#[derive(Args)]
pub struct Issue {
    /// The issue's number
    #[arg(value_parser = issue_number)]
    pub number: u64,
    /// Ask GitHub first, and not just the cache
    #[arg(long, conflicts_with = "check")]
    pub sync: bool,
    /// Show what a fix would check before it starts
    #[arg(long)]
    pub check: bool,
    /// The agent to check [default: default_agent in config.toml]
    #[arg(long, value_name = "NAME", requires = "check")]
    pub agent: Option<String>,
    #[command(flatten)]
    pub place: InRepo,
}

#[derive(Subcommand)]
pub enum Repo {
    /// Add a clone, and start to fetch its issues
    Add {
        /// A folder in the clone
        #[arg(default_value = ".")]
        path: PathBuf,
    },
    /// List the repositories
    List,
    /// Forget a repository and its cached issues. Its runs and its clone stay
    Remove {
        /// A clone's folder, or the repository's owner/name
        repo: String,
    },
}

#[derive(Subcommand)]
pub enum Auth {
    /// Show who is signed in to each host
    Status,
    /// Save a token in the keyring. It is read from standard input, or asked for without echo
    Login(Hostname),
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

#[derive(Args)]
pub struct Demo {
    /// Start the demo's supervisor and print its status, without the window
    #[arg(long)]
    pub no_window: bool,
    /// Delete the demo's runs and data first
    #[arg(long)]
    pub reset: bool,
    /// Run just the GitHub stand-in, in the foreground, after one line of JSON
    #[arg(long, conflicts_with_all = ["no_window", "reset"])]
    pub forge_only: bool,
}

fn timeout(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.or_else(|| darn_config::parse_duration(text)).ok_or("give a number of seconds, or 90s, 20m or 2h")
}

fn issue_number(text: &str) -> Result<u64, &'static str> {
    text.trim().trim_start_matches('#').parse().map_err(|_| "give the issue's number, as in 12")
}
