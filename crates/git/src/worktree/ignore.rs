//! Gives a worktree the user's own ignore rules, which git in a sandbox cannot find.

use std::{
    fs,
    path::{Path, PathBuf},
};

use darn_model::Result;

use super::{Worktree, artefacts};
use crate::{
    Checkout, Git, editors,
    files::{self, as_path, blocking},
};

/// The copy of the rules, in the worktree's `state`.
const USER_RULES: &str = "user-ignore";
/// Rules match paths byte for byte, so they are never decoded. git skips this mark only at the start of a file.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

impl Worktree {
    /// Makes snapshots honour the user's ignore file and the `info/exclude` of `clone`, as they are now.
    pub async fn ignore_as_user(&self, clone: Option<&Checkout>) -> Result<()> {
        let sources = rule_files(&self.mirror.git, clone).await?;
        let (_turn, _) = self.begin().await?;
        let this = self.clone();
        blocking(move || {
            let mut rules = Vec::new();
            // As in git, a file that cannot be read has no rules.
            for text in sources.iter().filter_map(|path| fs::read(path).ok()) {
                rules.extend(text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text));
                rules.push(b'\n');
            }
            if files::read_if_there(&this.state_file(USER_RULES))?.as_ref() == Some(&rules) {
                return Ok(());
            }
            files::write_whole(&this.state_file(USER_RULES), rules)?;
            this.write_private_rules()
        })
        .await
    }

    pub(super) fn user_rules(&self) -> Result<Vec<u8>> {
        Ok(files::read_if_there(&self.state_file(USER_RULES))?.unwrap_or_default())
    }

    /// Makes git in the sandbox ignore what snapshots leave out, so that it stages such a file only by force.
    pub(super) fn write_private_rules(&self) -> Result<()> {
        let mut rules = self.user_rules()?;
        rules.extend([artefacts::as_ignore_rules(), editors::as_ignore_rules()].concat().bytes());
        rules.extend(self.included()?.iter().flat_map(|path| rule_for(path)));
        files::replace(&self.git_dir(), Path::new("info/exclude"), rules)
    }
}

/// The files outside a tree that git takes ignore rules from, the weakest first.
async fn rule_files(git: &Git, clone: Option<&Checkout>) -> Result<Vec<PathBuf>> {
    // Asked in the clone, git also follows its local settings and each `includeIf` that holds there.
    let folder = clone.map_or(Path::new("/"), Checkout::root);
    let ask = ["config", "-z", "--type=path", "--get", "core.excludesFile"];
    let answer = git.within(folder, "find your ignore rules").args(ask).output().await?;
    let own = if answer.status == Some(1) {
        let variable = |name| git.var(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let settings = variable("XDG_CONFIG_HOME").or_else(|| Some(variable("HOME")?.join(".config")));
        settings.map(|settings| settings.join("git/ignore"))
    } else {
        let named = answer.checked()?.bytes()?;
        Some(folder.join(as_path(named.strip_suffix(b"\0").unwrap_or(&named))))
    };
    let mut found = Vec::from_iter(own);
    if let Some(clone) = clone {
        found.push(clone.common_dir().await?.join("info/exclude"));
    }
    Ok(found)
}

/// The line of a `.gitignore` that names just this path.
fn rule_for(path: &[u8]) -> Vec<u8> {
    let escaped = path.iter().flat_map(|&byte| match byte {
        b'\n' | b'\r' => vec![b'?'],
        b'*' | b'?' | b'[' | b'\\' | b' ' => vec![b'\\', byte],
        _ => vec![byte],
    });
    [b'/'].into_iter().chain(escaped).chain([b'\n']).collect()
}
