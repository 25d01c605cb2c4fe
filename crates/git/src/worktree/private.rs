//! Keeps the commits and stashes that were made inside the sandbox.

use darn_model::{
    CommitId, Result,
    launch::{GIT_DIR, Launcher},
};
use git2::Repository;

use super::{PRIVATE_GIT_LIMIT, Worktree, state::WorktreeState};
use crate::{
    mirror::{pin, pinned},
    names::{commit_id, object_id, valid_branch_name},
    process::Call,
    trees::{self, GitContext},
};

/// The pin for the list, whose lines are `COMMIT NAME`.
const LIST: &str = "private-list";
const STASH: &str = "refs/stash";

/// Stashes come oldest first, which is the order to store them in again.
const LIST_TIPS: &str = r#"
git for-each-ref --format='%(objectname) %(refname)' refs/heads/
git for-each-ref --no-merged="$1" refs/tags/ \
  --format='%(if)%(*objectname)%(then)%(*objectname)%(else)%(objectname)%(end) %(refname)'
git symbolic-ref -q HEAD >/dev/null || echo "$(git rev-parse HEAD) HEAD"
if git rev-parse -q --verify refs/stash >/dev/null; then
  git rev-list --walk-reflogs refs/stash | sed -n '1!G;h;$p' | sed 's,$, refs/stash,'
fi
"#;

const PACK: &str = r#"
echo "$1"
git pack-objects -q --revs --local --window=0 --stdout
"#;

const BRING_BACK: &str = r#"
git() { command git -c core.hooksPath=/dev/null -c core.fsmonitor=false "$@"; }
while read -r commit name; do
  if [ "$name" != refs/stash ]; then
    git update-ref "$name" "$commit"
  elif ! git rev-list --walk-reflogs refs/stash -- 2>/dev/null | grep -q "$commit"; then
    git update-ref --create-reflog -m "$(git log -1 --format=%s "$commit")" refs/stash "$commit"
  fi
done
"#;

/// A branch's tip, a tagged commit or a stash, made inside the sandbox.
struct PrivateCommit {
    /// `refs/stash`, or the full name that the branch has after a restore.
    name: String,
    /// The mirror has it, at `refs/darn/runs/NAME/private/COMMIT`.
    commit: CommitId,
}

impl Worktree {
    pub(super) async fn keep_private(&self, launcher: &dyn Launcher, state: &WorktreeState) -> Result<()> {
        let run = |script: &str, args: &[&str]| -> Result<Call> {
            let command = launcher.command(self.script(GIT_DIR, script, args))?;
            Ok(Call::new(command, "save the commits made in the worktree").limit(PRIVATE_GIT_LIMIT))
        };
        let base = commit_id(state.base);
        let mut tips = parse(&run(LIST_TIPS, &[&base])?.text().await?);
        tips.retain(|tip| tip.commit != base);
        if !tips.is_empty() {
            let wanted: String = tips.iter().map(|tip| format!("{}\n", tip.commit)).collect();
            let pack = run(PACK, &[&base])?.input(format!("{wanted}^{base}\n"));
            self.import(pack.output().await?.checked()?.stdout).await?;
        }

        let (this, own) = (self.clone(), state.head.clone());
        self.mirror
            .with(move |repo| {
                let mut list = String::new();
                for PrivateCommit { name, commit } in tips {
                    pin(
                        repo,
                        &this.pin_name(&format!("private/{commit}")),
                        trees::commit(repo, object_id(&commit)?)?.id(),
                    )?;
                    // A restore leaves the worktree's own branch at the base, so that git shows the whole change.
                    let is_head = name == own || name == "HEAD";
                    let name = if is_head { format!("refs/heads/saved-{}", &commit[..7]) } else { name };
                    list.push_str(&format!("{commit} {name}\n"));
                }
                pin(repo, &this.pin_name(LIST), repo.blob(list.as_bytes()).or_git()?)
            })
            .await
    }

    fn private_commits(&self, repo: &Repository) -> Result<Vec<PrivateCommit>> {
        let Some(list) = pinned(repo, &self.pin_name(LIST))? else { return Ok(Vec::new()) };
        Ok(parse(&String::from_utf8_lossy(repo.find_blob(list).or_git()?.content())))
    }

    /// Brings back the branches and stashes that [`Self::archive`] saved.
    pub async fn restore_private(&self, launcher: &dyn Launcher) -> Result<()> {
        let this = self.clone();
        let tips = self.mirror.with(move |repo| this.private_commits(repo)).await?;
        if tips.is_empty() {
            return Ok(());
        }
        if self.is_confined() {
            self.mirror.add_to_view(&self.name, &tips.iter().map(|tip| &*tip.commit).collect::<Vec<_>>()).await?;
        }
        let list: String = tips.iter().map(|tip| format!("{} {}\n", tip.commit, tip.name)).collect();
        let command = launcher.command(self.script(GIT_DIR, BRING_BACK, &[]))?;
        let call = Call::new(command, "bring back the commits made in the worktree").limit(PRIVATE_GIT_LIMIT);
        call.input(list).bytes().await.map(drop)
    }
}

fn parse(list: &str) -> Vec<PrivateCommit> {
    let is_in = |name: &str, folder| name.strip_prefix(folder).is_some_and(valid_branch_name);
    let known = |name: &str| [STASH, "HEAD"].contains(&name) || is_in(name, "refs/heads/") || is_in(name, "refs/tags/");
    let pairs = list.lines().filter_map(|line| line.split_once(' '));
    let sound = pairs.filter(|(commit, name)| object_id(commit).is_ok() && known(name));
    sound.map(|(commit, name)| PrivateCommit { name: name.to_owned(), commit: CommitId::new(commit) }).collect()
}
