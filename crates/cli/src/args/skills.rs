//! The commands for skills.

use clap::{Args, Subcommand};

use super::{InRepo, RunId};

#[derive(Subcommand)]
pub enum Skills {
    /// List the skills, with the current repository's own, and why any is not eligible
    List(ForAgent),
    /// Print a skill: its state, its variables, its installers, the scanner's findings and its instructions
    Show {
        /// The skill, as `darn skills list` names it
        name: String,
        #[command(flatten)]
        whom: ForAgent,
    },
    /// Turn a skill on
    Enable(SkillName),
    /// Turn a skill off
    Disable(SkillName),
    /// Save a skill's key in the keyring. It is read from standard input, or asked for without echo
    Key {
        #[command(flatten)]
        skill: SkillName,
        /// The variable that the skill gets it in [default: its primaryEnv]
        #[arg(long, value_name = "NAME")]
        var: Option<String>,
        /// Save no key, and pass on this variable of Darn's own environment
        #[arg(long, value_name = "NAME", conflicts_with = "remove")]
        from_env: Option<String>,
        /// Remove the key instead
        #[arg(long)]
        remove: bool,
    },
    /// Let a repository's own skill have the variables that your settings hold for it
    Trust {
        #[command(flatten)]
        skill: SkillName,
        /// Withdraw the trust instead
        #[arg(long)]
        revoke: bool,
    },
    /// Install the programs that a skill lacks, after showing the exact command
    Setup {
        #[command(flatten)]
        skill: SkillName,
        /// The installer to use, where the skill offers several
        #[arg(long, value_name = "ID")]
        installer: Option<String>,
        #[command(flatten)]
        go: GoAhead,
    },
    /// Search the registry
    Search {
        /// The words to search for
        #[arg(required = true)]
        words: Vec<String>,
    },
    /// Scan and install skills from a folder, an archive, a git URL or the registry
    Install {
        /// Where the skills are: a path, a git URL or a name in the registry
        source: String,
        #[command(flatten)]
        choice: Choice,
    },
    /// Update one installed skill, or all, after showing the diff
    Update {
        /// The skill to update, from where it came
        #[arg(required_unless_present = "all")]
        name: Option<String>,
        /// Update every skill that Darn installed
        #[arg(long, conflicts_with = "name")]
        all: bool,
        #[command(flatten)]
        choice: Choice,
    },
    /// Take a managed skill away. Its files are kept aside
    Remove {
        /// The skill, as `darn skills list` names it
        name: String,
    },
    /// Take over skills and their settings from another program
    Import {
        /// The program to import from [default: all three]
        #[arg(value_parser = ["openclaw", "codex", "claude"])]
        from: Option<String>,
        #[command(flatten)]
        choice: Choice,
    },
    /// Pin skills in .darn/skills.lock, as they are installed
    Lock {
        /// The skills to pin [default: every managed skill]
        names: Vec<String>,
        /// Remove their pins instead
        #[arg(long, requires = "names")]
        remove: bool,
        #[command(flatten)]
        repo: InRepo,
    },
    /// Compare .darn/skills.lock with what is installed. Exits with 1 if they differ
    Pins(InRepo),
    /// Install what .darn/skills.lock pins
    Sync {
        /// Use the lock file of this run's base commit, and give the run the result
        #[arg(long, conflicts_with = "repo")]
        run: Option<darn_protocol::RunRef>,
        #[command(flatten)]
        repo: InRepo,
        #[command(flatten)]
        choice: Choice,
    },
    /// List the skills that a run's agent has, and those that were left out
    Run {
        #[command(flatten)]
        id: RunId,
        /// Give the run the skills as they are now first
        #[arg(long)]
        refresh: bool,
    },
    /// List the skills that runs have proposed, or decide on one
    Workshop {
        #[command(subcommand)]
        command: Option<Workshop>,
    },
}

#[derive(Subcommand)]
pub enum Workshop {
    /// Let runs propose skills
    On {
        /// Let a proposal take effect at once if the scanner finds nothing in it
        #[arg(long)]
        auto_approve: bool,
    },
    /// Stop runs from proposing skills
    Off,
    /// Print a proposal
    Show {
        /// The proposal's id, from `darn skills workshop`
        proposal: String,
    },
    /// Give a proposal to its repository's runs
    Approve {
        /// The proposal's id, from `darn skills workshop`
        proposal: String,
    },
    /// Drop a proposal, approved or not
    Reject {
        /// The proposal's id, from `darn skills workshop`
        proposal: String,
    },
    /// Add a proposal to the change of a run that waits for you, or to its open pull request
    Add {
        /// The proposal's id, from `darn skills workshop`
        proposal: String,
        #[command(flatten)]
        id: RunId,
    },
}

#[derive(Args)]
pub struct ForAgent {
    #[command(flatten)]
    pub repo: InRepo,
    /// The agent whose allowlist counts [default: default_agent in config.toml]
    #[arg(long, value_name = "NAME")]
    pub agent: Option<String>,
}

#[derive(Args)]
pub struct SkillName {
    /// The skill, as `darn skills list` names it
    pub name: String,
    #[command(flatten)]
    pub repo: InRepo,
}

#[derive(Args)]
pub struct GoAhead {
    /// Only show what would be done
    #[arg(long, conflicts_with = "yes")]
    pub dry_run: bool,
    /// Do it without asking
    #[arg(long, short)]
    pub yes: bool,
    /// Override the scanner's critical findings
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Choice {
    /// Take just this skill or setting. Repeat it for more
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    /// Leave this skill or setting out. Repeat it for more
    #[arg(long, value_name = "NAME")]
    pub skip: Vec<String>,
    #[command(flatten)]
    pub go: GoAhead,
}
