//! The commands for repositories and issues.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum, builder::BoolishValueParser};
use darn_model::IssueId;

use super::{CommandFlags, InRepo, values};

#[derive(Args)]
pub struct Issues {
    /// Words to find, and GitHub's qualifiers such as label:bug or assignee:@me
    pub words: Vec<String>,
    /// Search every repository that was added
    #[arg(long, conflicts_with = "repo")]
    pub all: bool,
    /// Start from a saved view, which searches every repository unless --repo names one
    #[arg(long, value_name = "NAME")]
    pub view: Option<String>,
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
    #[arg(value_parser = values::issue_number)]
    pub number: IssueId,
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
    /// Clone a repository, and add it
    Clone {
        /// The repository's owner/name or URL
        source: String,
        /// Where to put it [default: in clone_dir of config.toml]
        folder: Option<PathBuf>,
    },
    /// Show or change what you have chosen for a repository
    Prefs(Box<Prefs>),
    /// List the repositories
    List,
    /// Forget a repository and its cached issues. Its runs and its clone stay
    Remove {
        /// A clone's folder, or the repository's owner/name
        repo: String,
    },
}

#[derive(Args)]
pub struct Prefs {
    #[command(flatten)]
    pub place: InRepo,
    /// The agent for its runs
    #[arg(long, value_name = "NAME")]
    pub agent: Option<String>,
    /// The model for its runs
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,
    #[command(flatten)]
    pub commands: CommandFlags,
    /// A host that its agents may reach. May be repeated
    #[arg(long, value_name = "HOST")]
    pub allow_host: Vec<String>,
    /// Take an allowed host off the list. May be repeated
    #[arg(long, value_name = "HOST")]
    pub forget_host: Vec<String>,
    /// Whether set-up gets your credentials for private registries
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub registry_credentials: Option<bool>,
    /// Whether an agent may work on a stranger's code with its own sign-in
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub sign_in_on_strangers: Option<bool>,
    /// Whether a conflict is settled by a rebase, not a merge
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub rebase: Option<bool>,
    /// Whether Darn has standing permission to rerun a flaky job, once
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub rerun_flaky: Option<bool>,
    /// Whether Darn has standing permission to push a proven repair of a failed check
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub push_ci_repairs: Option<bool>,
    /// How many rounds of one pull request may go out on standing permission [default: 3]
    #[arg(long, value_name = "N")]
    pub max_rounds: Option<u32>,
    /// Your own instructions for its agents, or - to read them from standard input
    #[arg(long, value_name = "TEXT")]
    pub notes: Option<String>,
    /// Return one preference to its default. May be repeated
    #[arg(long, value_name = "WHAT")]
    pub unset: Vec<Preference>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Preference {
    Agent,
    Model,
    Setup,
    Build,
    Test,
    Lint,
}
