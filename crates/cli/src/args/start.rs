//! The commands that start a run.

use std::{path::PathBuf, time::Duration};

use clap::{ArgGroup, Args};
use darn_model::Millis;

use super::{InRepo, RaceFlags, values};

#[derive(Args)]
#[command(group(ArgGroup::new("work").required(true).multiple(true).args(["references", "text", "from_verdict"])))]
pub struct Fix {
    /// An issue or a pull request: 12, '#12', 'PR#34', owner/name#12 or its URL
    #[arg(value_name = "REF")]
    pub references: Vec<String>,
    /// The bug in words, or - to read them from standard input. Approval makes a local branch
    #[arg(long, conflicts_with = "references")]
    pub text: Option<String>,
    /// Start from a reproducer tool's verdict.json, and the reproducer.* files beside it
    #[arg(long, value_name = "FILE")]
    pub from_verdict: Option<PathBuf>,
    #[command(flatten)]
    pub place: InRepo,
    /// Ask for no failing test first. The verdict is then `unproven`
    #[arg(long)]
    pub no_test_first: bool,
    /// Start a new fix, although a pull request of yours is open for the issue
    #[arg(long)]
    pub afresh: bool,
    /// Open the pull request ready for review
    #[arg(long, conflicts_with = "draft_pr")]
    pub ready: bool,
    /// Open the pull request as a draft (the default)
    #[arg(long)]
    pub draft_pr: bool,
    #[command(flatten)]
    pub race: RaceFlags,
    #[command(flatten)]
    pub batch: BatchFlags,
    #[command(flatten)]
    pub change: ChangeFlags,
    #[command(flatten)]
    pub agent: AgentFlags,
}

#[derive(Args)]
pub struct Task {
    /// The work in words, or - to read them from standard input
    pub text: String,
    #[command(flatten)]
    pub place: InRepo,
    /// Work in a new, empty repository
    #[arg(long, conflicts_with_all = ["repo", "file_issue", "allow_dirty"])]
    pub scratch: bool,
    /// Propose a GitHub issue for it first. The work then ends in a pull request
    #[arg(long)]
    pub file_issue: bool,
    #[command(flatten)]
    pub change: ChangeFlags,
    #[command(flatten)]
    pub agent: AgentFlags,
}

#[derive(Args)]
pub struct Review {
    /// Files, folders or globs to audit. With none, review your branch against the default branch
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Audit every file, the riskiest first
    #[arg(long)]
    pub audit: bool,
    /// Review this pull request: 34, owner/name#34 or its URL
    #[arg(long, value_name = "REF", conflicts_with_all = ["paths", "audit"])]
    pub pr: Option<String>,
    /// Repair nothing
    #[arg(long)]
    pub report_only: bool,
    /// Do not ask before an audit of over 50 files
    #[arg(long, short)]
    pub yes: bool,
    #[command(flatten)]
    pub place: InRepo,
    #[command(flatten)]
    pub agent: AgentFlags,
}

#[derive(Args)]
#[command(group(ArgGroup::new("change").required(true).args(["pull", "base"])))]
pub struct Verify {
    /// A pull request: 34, owner/name#34 or its URL
    #[arg(value_name = "PR")]
    pub pull: Option<String>,
    /// The commit before the change
    #[arg(long, value_name = "REV", requires = "head")]
    pub base: Option<String>,
    /// The change's last commit
    #[arg(long, value_name = "REV", requires = "base", conflicts_with = "pull")]
    pub head: Option<String>,
    /// The shell command that runs the tests [default: the one in the receipt, else the repository's]
    #[arg(long, value_name = "CMD")]
    pub command: Option<String>,
    /// Take a changed, skipped or deleted old test as meant
    #[arg(long)]
    pub allow_changed_tests: bool,
    /// Give up waiting after this long, and exit with 1. Also takes 90s, 20m or 2h
    #[arg(long, value_name = "SECONDS", value_parser = values::timeout)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub place: InRepo,
}

#[derive(Args)]
pub struct BatchFlags {
    /// Pause all the runs once they have cost this much together
    #[arg(long, value_name = "USD", value_parser = values::cost, allow_negative_numbers = true)]
    pub batch_max_cost: Option<f64>,
    /// Pause all the runs after this many tokens together
    #[arg(long, value_name = "COUNT", value_parser = values::tokens, allow_negative_numbers = true)]
    pub batch_max_tokens: Option<u64>,
    /// Pause all the runs once their times at work add up to this
    #[arg(long, value_name = "DURATION", value_parser = values::time)]
    pub batch_max_time: Option<Millis>,
}

#[derive(Args)]
pub struct ChangeFlags {
    /// Wait for you after the plan, the test and the fix
    #[arg(long)]
    pub step: bool,
    /// Take your clone's uncommitted edits along, and its untracked files that git does not ignore
    #[arg(long)]
    pub allow_dirty: bool,
    /// Skip the review, and go from the proof straight to your approval
    #[arg(long)]
    pub no_review: bool,
    /// The agent that reviews the change [default: review_agent in config.toml, else its author]
    #[arg(long, value_name = "NAME", conflicts_with = "no_review")]
    pub reviewer: Option<String>,
}

#[derive(Args)]
pub struct AgentFlags {
    /// The agent to use. A fix takes NAME:MODEL too, and races several [default: your choice for the repository, else
    /// default_agent in config.toml]
    #[arg(long = "agent", value_name = "NAME")]
    pub names: Vec<String>,
    /// The model to ask for
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,
    /// Ask you before each of the agent's commands
    #[arg(long, conflicts_with = "yolo")]
    pub safe: bool,
    /// Let the agent run commands in its sandbox without asking (the default)
    #[arg(long)]
    pub yolo: bool,
    /// Pause and ask once the run has cost this much, as in 2.50
    #[arg(long, value_name = "USD", value_parser = values::cost, allow_negative_numbers = true)]
    pub max_cost: Option<f64>,
    /// Pause and ask after this many tokens, as in 500k
    #[arg(long, value_name = "COUNT", value_parser = values::tokens, allow_negative_numbers = true)]
    pub max_tokens: Option<u64>,
    /// Pause and ask after this much time at work: 90s, 20m or 2h
    #[arg(long, value_name = "DURATION", value_parser = values::time)]
    pub max_time: Option<Millis>,
    /// Send the run's notifications by this route alone. See `darn notify list`
    #[arg(long, value_name = "ROUTE")]
    pub notify: Option<String>,
    /// The route's channel, topic or recipient
    #[arg(long, value_name = "TARGET", requires = "notify", allow_negative_numbers = true)]
    pub notify_target: Option<String>,
    /// The thread to post in
    #[arg(long, value_name = "THREAD", requires = "notify")]
    pub notify_thread: Option<String>,
}
