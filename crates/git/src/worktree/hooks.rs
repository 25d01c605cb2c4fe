//! Runs the user's commit and push hooks in the sandbox.

use std::{
    collections::HashSet,
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
};

use darn_model::{
    Code, Error, HookResult, IoContext, Result, TreeIsh,
    launch::{GIT_DIR, Launch, Launcher, Mount, REPO_DIR},
    mask::Masker,
};

use super::Worktree;
use crate::{
    Hooks,
    files::{self, blocking},
    hooks::{HUSKY, PRE_PUSH},
    names::{branch_ref, object_id, split_list, tree_id},
    process::{self, Call, temp_error},
    trees,
};

/// Where the sandbox sees a hooks folder that is not among the checked-out files.
const HOOKS_DIR: &str = "/darn/hooks";
/// Files in the private git directory.
const MESSAGE: &str = "COMMIT_EDITMSG";
const STAGED: &str = "darn-staged";
const LARGEST_ANSWER: u64 = 16 * 1024 * 1024;
const OUTPUT_BYTES: u64 = 64 * 1024;
/// The most that is copied of a hooks folder.
const MOST_BYTES: u64 = 256 * 1024 * 1024;

/// Calls each hook as `git commit --file` does. Arguments: folder, tree, message file, list file, then the hooks.
const RUN: &str = r#"
exec 2>&1
folder=$1 tree=$2 message=$3 staged=$4 status=0
shift 4
git update-index -q --refresh >/dev/null
for hook do
  case $hook in
    pre-commit) "$folder/$hook" ;;
    prepare-commit-msg) "$folder/$hook" "$message" message ;;
    *) "$folder/$hook" "$message" ;;
  esac || { status=$?; echo "The $hook hook failed with status $status."; break; }
done
git diff-index --cached -z --name-only "$tree" -- >"$staged"
exit "$status"
"#;

/// Commits the change, and calls `pre-push` as `git push` does, with only that commit to send. Darn uploads LFS content
/// itself. Arguments: hook, tree, message file, remote, URL, the branch's full name.
const RUN_PRE_PUSH: &str = r#"
exec 2>&1
parent=$(git rev-parse HEAD) && commit=$(git commit-tree -p "$parent" -F "$3" "$2") || exit
echo "$commit" >"$(git rev-parse --git-dir)/HEAD"
git -c core.hooksPath=/dev/null checkout -q -B "${6#refs/heads/}" 2>/dev/null
echo "$6 $commit $6 $parent" | GIT_LFS_SKIP_PUSH=1 "$1" "$4" "$5" || {
  status=$?; echo "The pre-push hook failed with status $status."; exit "$status"
}
"#;

impl Worktree {
    /// Runs `hooks` for a commit of `tree`, in a throwaway copy on which [`Self::write_tree_over`] has put it. `git`
    /// runs only Darn's own git, which needs all of the mirror's objects.
    ///
    /// The result's tree has the hooks' edits, even if they failed. A new file counts only if a hook staged it.
    pub async fn run_hooks(
        &self,
        git: &dyn Launcher,
        launcher: &dyn Launcher,
        hooks: &Hooks,
        tree: impl Into<TreeIsh>,
        message: &str,
    ) -> Result<HookResult> {
        let (_turn, state) = self.begin().await?;
        let tree = self.mirror.tree_of(tree).await?;
        let given = if message.ends_with('\n') { message.to_owned() } else { format!("{message}\n") };
        let (this, found, text) = (self.clone(), hooks.clone(), given.clone());
        let (folder, mounts) = blocking(move || {
            files::replace(&this.git_dir(), Path::new(MESSAGE), text)?;
            files::replace(&this.git_dir(), Path::new(STAGED), "")?;
            this.install_hooks(&found)
        })
        .await?;
        let before = self.scan(git, &state, None).await?.found;

        let mut launch = Launch { mounts: mounts.clone(), ..Launch::new(["/bin/sh", "-c", RUN, "sh"]) };
        let answers = [MESSAGE, STAGED].map(|name| format!("{GIT_DIR}/{name}").into());
        launch.argv.extend([folder.clone().into(), tree.to_string().into()].into_iter().chain(answers));
        launch.argv.extend(hooks.names.iter().filter(|name| **name != PRE_PUSH).map(Into::into));
        launch.env.push(("GIT_EDITOR".to_owned(), ":".to_owned()));
        let (passed, mut output) = run(launcher, hooks, launch).await?;

        let answer =
            |name: &str| files::read_plain(&self.git_dir(), Path::new(name), LARGEST_ANSWER).unwrap_or_default();
        let left = String::from_utf8_lossy(&answer(MESSAGE)).replace('\0', "");
        let emptied = left.trim().is_empty();
        if emptied {
            output.push_str("The hooks left no commit message.\n");
        }
        let staged: HashSet<_> = split_list(&answer(STAGED)).into_iter().collect();
        let (after, given_tree) = (self.scan(git, &state, None).await?.found, object_id(&tree)?);
        let hooked = self.mirror.with(move |repo| {
            let tree = trees::tree(repo, given_tree)?;
            let mut edits = trees::difference(repo, Some(&trees::tree(repo, before)?), &trees::tree(repo, after)?)?;
            edits.retain(|(path, _)| staged.contains(path) || trees::entry(&tree, path).is_some());
            Ok(tree_id(trees::edit(repo, &tree, &edits)?.id()))
        });
        let (hooked, mut ok) = (hooked.await?, passed && !emptied);

        // It comes after the scan, since what it does to the files is in no commit. Changed files come back anyway.
        if let Some(push) = hooks.push.as_ref().filter(|_| ok && hooked == tree) {
            let mut launch = Launch { mounts, ..Launch::new(["/bin/sh", "-c", RUN_PRE_PUSH, "sh"]) };
            let (message, branch) = (format!("{GIT_DIR}/{MESSAGE}"), branch_ref(&push.branch)?);
            launch.argv.push(folder.join(PRE_PUSH).into());
            launch.argv.extend([&*tree, &message, &push.remote, &push.url, &branch].map(Into::into));
            let (passed, more) = run(launcher, hooks, launch).await?;
            ok = passed;
            output.push_str(&more);
        }
        Ok(HookResult {
            ok,
            tail: Masker::default().mask(&output).into_owned(),
            tree: hooked,
            message: if emptied || left == given { message.to_owned() } else { left },
        })
    }

    /// Copies the hooks, and returns their folder in the sandbox with the mounts that put them there. They are the
    /// user's own, even where the change edits them.
    fn install_hooks(&self, hooks: &Hooks) -> Result<(PathBuf, Vec<Mount>)> {
        let copies = self.state_file("hooks");
        files::remove(&copies)?;
        let Some(inside) = hooks.in_tree(&hooks.folder) else {
            self.copy_folder(hooks, &copies)?;
            return Ok((HOOKS_DIR.into(), vec![Mount::read(copies, HOOKS_DIR)]));
        };
        // Such a folder may hold much else, of which the hooks must see the changed version.
        let project = inside.parent().filter(|_| inside.ends_with(HUSKY)).unwrap_or(inside);
        let mut mounts = Vec::new();
        for relative in hooks.names.iter().chain([&HUSKY]).map(|name| project.join(name)) {
            let real = hooks.root.join(&relative).canonicalize().ok().filter(|real| hooks.in_tree(real).is_some());
            let Some(real) = real else { continue };
            let point = files::make_way(&self.checkout, &relative)?;
            // The change's own link leads to the change's own script, which may look for files beside itself.
            if point.is_symlink() && hooks.root.join(&relative).is_symlink() {
                continue;
            }
            check_size(&real)?;
            files::make_folder(&copies)?;
            let copy = copies.join(relative.file_name().unwrap_or_default());
            files::copy(&real, &copy)?;
            if real.is_dir() {
                files::make_folder(&point)?;
            } else if files::open_plain(&self.checkout, &relative).is_none() {
                files::replace(&self.checkout, &relative, "")?;
            }
            mounts.push(Mount::read(copy, Path::new(REPO_DIR).join(relative)));
        }
        Ok((Path::new(REPO_DIR).join(inside), mounts))
    }

    /// A link to one of the project's scripts leads to the sandbox's copy of it. Any other to a file is followed.
    fn copy_folder(&self, hooks: &Hooks, copies: &Path) -> Result<()> {
        check_size(&hooks.folder)?;
        files::copy(&hooks.folder, copies)?;
        for entry in fs::read_dir(&hooks.folder).or_io("read", &hooks.folder)? {
            let entry = entry.or_io("read", &hooks.folder)?;
            let (link, copy) = (entry.path(), copies.join(entry.file_name()));
            let Some(real) = link.canonicalize().ok().filter(|_| link.is_symlink()) else { continue };
            if let Some(inside) = hooks.in_tree(&real).filter(|inside| files::reach(&self.checkout, inside).is_some()) {
                files::remove(&copy)?;
                symlink(Path::new(REPO_DIR).join(inside), &copy).or_io("create", &copy)?;
            } else if real.is_file() {
                files::copy(&real, &copy)?;
            }
        }
        Ok(())
    }
}

/// Whether a script that calls hooks succeeded, and the end of what it printed.
async fn run(launcher: &dyn Launcher, hooks: &Hooks, launch: Launch) -> Result<(bool, String)> {
    let mut ran = Call::new(launcher.command(launch)?, "run the hooks").limit(hooks.limit).output().await?;
    let mut output = process::tail(&mut ran.stdout, OUTPUT_BYTES).map_err(temp_error)?;
    if ran.timed_out {
        output.push_str(&format!("The hooks were stopped after {} seconds.\n", hooks.limit.as_secs()));
    } else if !ran.succeeded() && output.is_empty() && !ran.stderr.is_empty() {
        return Err(ran.error(Code::NoSandbox, "Run `darn doctor`, then try again.").with_darn("doctor"));
    }
    Ok((ran.succeeded(), output))
}

fn check_size(path: &Path) -> Result<()> {
    if files::disk_usage(path) <= MOST_BYTES {
        return Ok(());
    }
    let message = format!("The hooks in {} take over 256 MiB, which is more than Darn copies.", path.display());
    Err(Error::new(Code::TooLarge, message, "Keep the hooks in a folder of their own."))
}
