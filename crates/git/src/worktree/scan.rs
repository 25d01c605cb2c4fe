//! Reads a checkout's files into the mirror, with a git that runs in the sandbox on a git directory of its own.

use std::{
    collections::{BTreeSet, HashSet},
    fs,
    io::Read,
    os::unix::fs::MetadataExt,
    path::Path,
};

use darn_model::{
    Code, Error, Result,
    launch::{GIT_DIR, Launch, Launcher, Mount, REPO_DIR},
};
use git2::{Oid, Repository};

use super::{
    Worktree,
    joining::{Joining, Listed},
    state::WorktreeState,
};
use crate::{
    files::{self, as_path, blocking},
    layout,
    names::{join_list, object_id},
    process::{Call, temp_error},
    trees::{self, Entry, SUBMODULE},
};

const SCAN_DIR: &str = "/darn/scan";
/// The most new content, compressed, that one snapshot takes.
const LARGEST_PACK: u64 = 1024 * 1024 * 1024;

/// The sandbox's home folder is the agent's, so nothing is taken from it: no settings, and no programs.
const PRELUDE: &str = r#"
export PATH="$DARN_GIT_PATH" HOME=/nonexistent XDG_CONFIG_HOME=/nonexistent LC_ALL=C
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_CONFIG_COUNT=0 GIT_ATTR_NOSYSTEM=1
unset GIT_CONFIG_PARAMETERS GIT_INDEX_FILE GIT_OBJECT_DIRECTORY GIT_COMMON_DIR
cd "$GIT_WORK_TREE"
"#;

/// Stages the tracked files. Unlike `git add`, it starts no git inside a submodule. Arguments: the tracked tree, the
/// base, and the agent's index, which may be broken.
///
/// Prints five lists: the untracked files, those that the agent has staged, those of both kinds that are for LFS, the
/// tracked ones for LFS that differ from their blob, and the tracked ones that are ignored.
const STAGE_TRACKED: &str = r#"
base=$2 index=$3
staged() {
  [ ! -f "$index" ] || GIT_INDEX_FILE=$index git diff-index --cached -z --name-only --diff-filter=A "$base" -- "$1" || :
}
git read-tree --reset "$1" 2>/dev/null || { rm -f "$GIT_DIR/index"; git read-tree "$1"; }
git update-index -q --ignore-submodules --refresh
git diff-files -z --name-only --ignore-submodules=dirty --diff-filter=D >"$GIT_DIR/paths"
[ ! -s "$GIT_DIR/paths" ] || git update-index -z --force-remove --stdin <"$GIT_DIR/paths"
git diff-files -z --name-only --ignore-submodules=dirty -- . ':(exclude,attr:filter=lfs)' >"$GIT_DIR/paths"
[ ! -s "$GIT_DIR/paths" ] || git update-index -z --remove --stdin <"$GIT_DIR/paths"
# These only read, so they run side by side. Each `wait` gives its command's status.
git ls-files -z --cached --ignored --exclude-standard >"$GIT_DIR/ignored" & ignored=$!
git diff-files -z --name-only --ignore-submodules=dirty -- ':(attr:filter=lfs)' >"$GIT_DIR/large" & large=$!
git ls-files -z --others --exclude-standard >"$GIT_DIR/others"
staged . >"$GIT_DIR/staged"
wait "$ignored"
wait "$large"
{
  [ ! -s "$GIT_DIR/others" ] || git ls-files -z --others --exclude-standard -- ':(attr:filter=lfs)'
  [ ! -s "$GIT_DIR/staged" ] || staged ':(attr:filter=lfs)'
} >"$GIT_DIR/new-large"
cd "$GIT_DIR"
printf '\0' >end
cat others end staged end new-large end large end ignored
"#;

/// Stages the paths on standard input, and the LFS pointers. Prints the tree's id, then a pack of what the mirror lacks.
const STAGE_NEW: &str = r#"
git update-index -z --add --remove --replace --stdin
[ ! -s "$GIT_DIR/pointers" ] || git update-index -z --add --replace --index-info <"$GIT_DIR/pointers"
tree=$(git write-tree)
echo "$tree"
printf '%s\n^%s\n' "$tree" "$1" | git pack-objects -q --revs --local --window=0 --stdout
"#;

pub(super) struct Scan {
    /// What is on disk, as a commit would hold it, set-up's own changes included.
    pub found: Oid,
    /// What is neither ignored nor an artefact, yet cannot be in a tree: nested repositories, and names such as `.GIT`.
    pub left_out: Vec<Vec<u8>>,
    /// What a tree could hold and someone may have meant for it, yet stays out, such as a staged copy of `.env`.
    pub withheld: BTreeSet<Vec<u8>>,
}

impl Worktree {
    /// Afterwards the index that [`Self::scanner`] uses matches the disk. `also` is one more tracked tree.
    pub(super) async fn scan(&self, launcher: &dyn Launcher, state: &WorktreeState, also: Option<Oid>) -> Result<Scan> {
        let (this, WorktreeState { base, setup, held, .. }) = (self.clone(), state.clone());
        let known = self.mirror.with(move |repo| {
            this.fresh_scan_dir()?;
            let committed = union(repo, base, [also, held].into_iter().flatten())?;
            Ok((committed, union(repo, base, [setup, also, held].into_iter().flatten())?))
        });
        let (committed, tracked) = known.await?;

        const PURPOSE: &str = "read the worktree's files";
        let args = [tracked.to_string(), base.to_string(), format!("{GIT_DIR}/index")];
        let stage = self.scanner(launcher, PURPOSE, STAGE_TRACKED, &args.each_ref().map(String::as_str))?;
        let printed = stage.bytes().await?;
        let mut items = printed.split(|&byte| byte == 0);
        let mut list = || items.by_ref().take_while(|item| !item.is_empty()).map(<[u8]>::to_vec).collect::<Vec<_>>();
        let (untracked, staged, new_large, changed_large) = (list(), list(), HashSet::<_>::from_iter(list()), list());
        let listed = Listed { untracked, staged, tracked_and_ignored: list(), included: self.included()? };
        let checkout = self.checkout.clone();
        let joining = self
            .mirror
            .with(move |repo| Ok(listed.sort(&checkout, &trees::tree(repo, committed)?, &trees::tree(repo, tracked)?)));
        let Joining { new, withheld, private } = joining.await?;
        // git lists a nested repository as one path that ends in a slash. It fails on a file that it may not read.
        let stays_out = |path: &Vec<u8>| {
            let about = self.checkout.join(as_path(path)).symlink_metadata();
            path.ends_with(b"/") || about.is_ok_and(|about| about.mode() & 0o400 == 0 || about.len() > self.largest_new)
        };
        let (mut left_out, new): (Vec<_>, Vec<_>) = new.into_iter().partition(stays_out);

        let large = new.iter().filter(|path| new_large.contains(*path)).chain(&changed_large).cloned().collect();
        let pointers = self.store_content(tracked, large).await?;
        let records =
            pointers.iter().map(|(path, Entry { id, mode })| [format!("{mode:o} {id}\t").as_bytes(), path].concat());
        // A record with the mode 0 takes its path out of the index.
        let removals = private.iter().map(|path| [format!("0 {}\t", Oid::ZERO_SHA1).as_bytes(), path].concat());
        let records: Vec<_> = records.chain(removals).collect();
        files::replace(&self.state_file("scan"), Path::new("pointers"), join_list(&records))?;
        let pointed: HashSet<_> = pointers.iter().map(|(path, _)| path).collect();
        let plain: Vec<_> = new.iter().chain(&changed_large).filter(|path| !pointed.contains(path)).cloned().collect();

        let stage = self.scanner(launcher, PURPOSE, STAGE_NEW, &[&tracked.to_string()])?.input(join_list(&plain));
        let found = self.import(stage.output().await?.checked()?.stdout).await?;
        let found = self.mirror.normalize_endings(tracked, found).await?;
        self.mirror
            .with(move |repo| {
                let (tracked, found, mut edits) = (trees::tree(repo, tracked)?, trees::tree(repo, found)?, Vec::new());
                left_out.extend(new.into_iter().filter(|path| trees::entry(&found, path).is_none()));
                // A commit made in a submodule exists nowhere else, and a nested repository that took a tracked
                // file's name is no more a submodule than any other.
                for (path, entry) in trees::difference(repo, Some(&tracked), &found)? {
                    if entry.is_some_and(|entry| entry.mode == SUBMODULE) {
                        left_out.push([path.as_slice(), b"/"].concat());
                        let before = trees::entry(&tracked, &path).filter(|entry| entry.mode == SUBMODULE);
                        edits.push((path, before));
                    }
                }
                Ok(Scan { found: trees::edit(repo, &found, &edits)?.id(), left_out, withheld })
            })
            .await
    }

    /// A shell script in the sandbox, whose git uses the scan's own directory.
    pub(super) fn scanner(&self, launcher: &dyn Launcher, purpose: &str, script: &str, args: &[&str]) -> Result<Call> {
        Ok(Call::new(launcher.command(self.scan_script(script, args))?, purpose).harmless())
    }

    pub(super) fn scan_script(&self, script: &str, args: &[&str]) -> Launch {
        let mut launch = self.script(SCAN_DIR, script, args);
        launch.mounts.push(Mount::write(self.state_file("scan"), SCAN_DIR));
        launch
    }

    pub(super) fn script(&self, git_dir: &str, script: &str, args: &[&str]) -> Launch {
        let script = [PRELUDE, script].concat();
        let mut launch = Launch::new(["/bin/sh", "-ec", &script, "sh"].iter().chain(args));
        let own = self.mirror.git.folder().map(|folder| format!("{}:", folder.display())).unwrap_or_default();
        launch.env = vec![
            ("DARN_GIT_PATH".to_owned(), format!("{own}/usr/local/bin:/usr/bin:/bin")),
            ("GIT_DIR".to_owned(), git_dir.to_owned()),
            ("GIT_WORK_TREE".to_owned(), REPO_DIR.to_owned()),
        ];
        // Settings in the private git directory can make git run a program.
        if git_dir != SCAN_DIR && self.is_confined() {
            launch.mounts.push(Mount::read(self.mirror.view_objects(&self.name), layout::OBJECTS_DIR));
        }
        launch
    }

    /// Keeps only the last scan's index, whose record of sizes and times spares reading every file again.
    fn fresh_scan_dir(&self) -> Result<()> {
        let (dir, spare) = (self.state_file("scan"), self.state_file("scan-index"));
        let kept = fs::rename(dir.join("index"), &spare).is_ok();
        files::remove(&dir)?;
        layout::make_scan(&dir)?;
        files::replace(&dir, Path::new("info/exclude"), self.user_rules()?)?;
        if kept && fs::rename(&spare, dir.join("index")).is_err() {
            files::remove(&spare)?;
        }
        Ok(())
    }

    /// Checks and stores a pack that follows one line with an id, and returns that id.
    pub(super) async fn import(&self, mut printed: fs::File) -> Result<Oid> {
        let (tree, pack) = blocking(move || {
            if printed.metadata().map_err(temp_error)?.len() > LARGEST_PACK {
                return Err(Error::new(
                    Code::TooLarge,
                    "The worktree holds over 1 GiB of new files, which is more than Darn saves.",
                    "Delete the large files, or add them to `.gitignore`.",
                ));
            }
            let mut line = [0; 41];
            printed.read_exact(&mut line).map_err(temp_error)?;
            Ok((object_id(String::from_utf8_lossy(&line).trim_end())?, printed))
        })
        .await?;
        let unpack = self.mirror.call("save the worktree's files").args(["unpack-objects", "-q", "--strict"]);
        unpack.input_file(pack).bytes().await?;
        Ok(tree)
    }
}

/// Every path of every tree. Where they disagree, the last one counts.
fn union(repo: &Repository, base: Oid, layers: impl Iterator<Item = Oid>) -> Result<Oid> {
    let mut all = trees::tree(repo, base)?;
    for layer in layers {
        let mut edits = trees::difference(repo, Some(&all), &trees::tree(repo, layer)?)?;
        edits.retain(|(_, entry)| entry.is_some());
        all = trees::edit(repo, &all, &edits)?;
    }
    Ok(all.id())
}
