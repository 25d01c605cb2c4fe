//! The branch that git is on inside the sandbox.

use std::path::Path;

use darn_model::{
    Result,
    launch::{GIT_DIR, Launcher},
};

use super::{PRIVATE_GIT_LIMIT, Worktree, state::WorktreeState};
use crate::{
    files::{self, blocking},
    names::{branch_ref, object_id, valid_branch_name},
    process::Call,
};

const LARGEST_HEAD: u64 = 4096;
pub(super) const LARGEST_REF_LIST: u64 = 64 * 1024 * 1024;

/// Commits made on a detached HEAD get a branch, so that they are not lost. Ignored files that were staged stay
/// staged, and so stay in the change.
const SWITCH_BACK: &str = r#"
git() { command git -c core.hooksPath=/dev/null -c core.fsmonitor=false "$@"; }
rm -f "$GIT_DIR/index.lock" "$GIT_DIR/HEAD.lock"
if ! git symbolic-ref -q HEAD >/dev/null && [ -n "$(git rev-list -1 HEAD --not --branches --tags "$2")" ]; then
  git update-ref "refs/heads/detached-$(git rev-parse --short HEAD)" HEAD
fi
git rev-parse -q --verify "$1" >/dev/null || git update-ref "$1" "$2"
git symbolic-ref HEAD "$1"
git ls-files -z --cached --ignored --exclude-standard >"$GIT_DIR/darn-forced" || :
git reset -q "$1" --
git update-index -z --add --remove --ignore-skip-worktree-entries --stdin <"$GIT_DIR/darn-forced" || :
"#;

impl Worktree {
    /// The branch or detached commit that HEAD is on, if that is not the worktree's own branch. A HEAD that git could
    /// not read is on no other branch, and snapshots do not depend on it.
    pub async fn switched(&self) -> Result<Option<String>> {
        let this = self.clone();
        blocking(move || {
            let own = this.state()?.head;
            let head = files::read_plain(&this.git_dir(), Path::new("HEAD"), LARGEST_HEAD).unwrap_or_default();
            let head = String::from_utf8_lossy(&head);
            Ok(match head.strip_prefix("ref:").map(str::trim) {
                Some(name) if name == own => None,
                Some(name) => {
                    valid_branch_name(name).then(|| name.strip_prefix("refs/heads/").unwrap_or(name).to_owned())
                }
                None => object_id(head.trim()).ok().map(|commit| commit.to_string()),
            })
        })
        .await
    }

    /// Puts HEAD back on the worktree's own branch. The files and the other branch stay as they are.
    pub async fn switch_back(&self, launcher: &dyn Launcher) -> Result<()> {
        let (_turn, state) = self.begin().await?;
        let script = self.script(GIT_DIR, SWITCH_BACK, &[&state.head, &state.base.to_string()]);
        let call = Call::new(launcher.command(script)?, "switch the worktree back to its branch");
        call.limit(PRIVATE_GIT_LIMIT).bytes().await.map(drop)
    }

    /// Makes `branch`, at the base commit, the worktree's own branch. For a fresh copy, in which nothing is running.
    pub async fn rename_branch(&self, branch: &str) -> Result<()> {
        let (head, (_turn, state)) = (branch_ref(branch)?, self.begin().await?);
        if head == state.head {
            return Ok(());
        }
        let (dir, old, new, base) = (self.git_dir(), state.head.clone(), head.clone(), state.base);
        blocking(move || {
            for stale in [old.clone(), format!("logs/{old}"), new.clone()] {
                files::reach(&dir, Path::new(&stale)).map_or(Ok(()), |path| files::remove(&path))?;
            }
            let packed = files::read_plain(&dir, Path::new("packed-refs"), LARGEST_REF_LIST).unwrap_or_default();
            // The header goes too, since it may promise that the list is sorted.
            let others = packed.split_inclusive(|&byte| byte == b'\n').filter(|line| {
                !line.starts_with(b"#")
                    && [&old, &new].iter().all(|name| !line.ends_with(format!(" {name}\n").as_bytes()))
            });
            let packed = [format!("{base} {new}\n").into_bytes(), others.collect::<Vec<_>>().concat()].concat();
            files::replace(&dir, Path::new("packed-refs"), packed)?;
            files::replace(&dir, Path::new("HEAD"), format!("ref: {new}\n"))
        })
        .await?;
        self.save(WorktreeState { head, ..state }).await
    }
}
