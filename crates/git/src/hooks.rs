//! Finds the hooks that git would run for a commit, and for its push, in the user's clone.

use std::{
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    time::Duration,
};

use darn_model::Result;

use crate::Checkout;

/// In the order in which git runs them.
const NAMES: [&str; 3] = ["pre-commit", "prepare-commit-msg", "commit-msg"];
pub(crate) const PRE_PUSH: &str = "pre-push";
/// The ignored folder in which husky keeps its own scripts. Since version 9 it is the hooks folder.
pub(crate) const HUSKY: &str = "_";
const LIMIT: Duration = Duration::from_secs(10 * 60);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hooks {
    /// The clone's root. Like `folder`, it holds no links.
    pub(crate) root: PathBuf,
    pub(crate) folder: PathBuf,
    pub(crate) names: Vec<&'static str>,
    pub(crate) limit: Duration,
    pub(crate) push: Option<Push>,
}

/// Where a commit would be pushed, as `pre-push` is told.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Push {
    /// The clone's name for the remote, or else its URL.
    pub remote: String,
    pub url: String,
    pub branch: String,
}

impl Hooks {
    /// The hooks of a commit, and `pre-push` if there is a `push`.
    pub async fn find(checkout: &Checkout, push: Option<Push>) -> Result<Option<Self>> {
        let read = ["config", "-z", "--type=path", "--get-all", "core.hooksPath"];
        let values = checkout.call("read the repository's settings").args(read).text().await?;
        // The last value is Darn's own, which turns hooks off outside the sandbox.
        let folder = match values.split_terminator('\0').rev().nth(1) {
            Some("") => return Ok(None),
            Some(path) => checkout.root().join(path),
            None => checkout.common_dir().await?.join("hooks"),
        };
        let (Ok(root), Ok(folder)) = (checkout.root().canonicalize(), folder.canonicalize()) else { return Ok(None) };
        let runs = |name: &&str| {
            let is_program =
                folder.join(name).metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0);
            // husky installs a stub for every hook, whether or not the project has a script for it.
            is_program && (!folder.ends_with(HUSKY) || folder.with_file_name(name).is_file())
        };
        let names: Vec<_> = NAMES.into_iter().chain(push.as_ref().map(|_| PRE_PUSH)).filter(runs).collect();
        let push = push.filter(|_| names.contains(&PRE_PUSH));
        Ok((!names.is_empty()).then_some(Self { root, folder, names, limit: LIMIT, push }))
    }

    /// The hooks that will run, in order.
    pub fn names(&self) -> &[&'static str] {
        &self.names
    }

    /// Changes how long the hooks may take together, which is ten minutes by default.
    pub fn with_limit(self, limit: Duration) -> Self {
        Self { limit, ..self }
    }

    /// The path from the clone's root, if `path` is among its checked-out files.
    pub(crate) fn in_tree<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        path.strip_prefix(&self.root).ok().filter(|inside| inside.iter().all(|part| part != ".git"))
    }
}
