//! A repository's own `.darn/config.toml`. It chooses commands and conventions, and cannot widen the sandbox.

use darn_model::{Result, repo::Commands};

use crate::{
    document::Document,
    table::{Field, Table},
};

const DEFAULT_BRANCH: &str = "fix/issue-{number}";
const NUMBER: &str = "{number}";

/// An absent command is detected, and an empty one is turned off.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct RepoSettings {
    pub setup: Option<String>,
    pub build: Option<String>,
    pub test: Option<String>,
    pub lint: Option<String>,
    pub branch: Option<String>,
    pub sign_off: bool,
    /// What was ignored, each with its line.
    pub warnings: Vec<String>,
}

impl RepoSettings {
    /// Where it lies in a repository.
    pub const PATH: &str = ".darn/config.toml";

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (settings, warnings) = Document::decode(Self::PATH, bytes)?.read(Self::read)?;
        Ok(Self { warnings, ..settings })
    }

    pub fn commands(&self, detected: Commands) -> Commands {
        let choose = |own: &Option<String>, detected| own.clone().or(detected).filter(|command| !command.is_empty());
        Commands {
            setup: choose(&self.setup, detected.setup),
            build: choose(&self.build, detected.build),
            test: choose(&self.test, detected.test),
            lint: choose(&self.lint, detected.lint),
        }
    }

    pub fn branch_for(&self, number: u64) -> String {
        self.branch.as_deref().unwrap_or(DEFAULT_BRANCH).replace(NUMBER, &number.to_string())
    }

    fn read(top: &mut Table) -> Result<Self> {
        Ok(Self {
            setup: top.get("setup", command)?,
            build: top.get("build", command)?,
            test: top.get("test", command)?,
            lint: top.get("lint", command)?,
            branch: top.get("branch", branch)?,
            sign_off: top.get("sign_off", Field::flag)?.unwrap_or_default(),
            warnings: Vec::new(),
        })
    }
}

fn command(field: &Field) -> Result<String> {
    let hint = "Write one shell command in quotes, as in \"npm ci && npm run build\", or \"\" for none.";
    if !field.is_text() {
        return Err(field.error("must be a shell command.", hint));
    }
    Ok(field.text()?.trim().to_owned())
}

fn branch(field: &Field) -> Result<String> {
    let pattern = field.word()?;
    let sample = pattern.replace(NUMBER, "1");
    let hint = "Write it as in `branch = \"fix/issue-{number}\"`.";
    if sample.contains(['{', '}']) {
        return Err(field.error("has a placeholder other than `{number}`.", hint));
    }
    if !is_branch_name(&sample) {
        return Err(
            field.error(&format!("gives `{}`, which git refuses as a branch name.", sample.escape_debug()), hint)
        );
    }
    Ok(pattern)
}

/// The rules of `git check-ref-format --branch`.
fn is_branch_name(name: &str) -> bool {
    let part_is_good = |part: &str| !part.is_empty() && !part.starts_with('.') && !part.ends_with(".lock");
    name.split('/').all(part_is_good)
        && !name.contains(|c: char| c.is_ascii_control() || " ~^:?*[\\".contains(c))
        && !name.contains("..")
        && !name.starts_with('-')
        && !name.ends_with('.')
        && !matches!(name, "@" | "HEAD")
}
