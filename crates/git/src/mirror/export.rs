//! Fetches one commit, and writes folders of it to disk with no repository around them.

use std::{
    fs::{self, File},
    os::unix::{
        ffi::OsStrExt,
        fs::{OpenOptionsExt, symlink},
    },
    path::{Component, Path, PathBuf},
};

use darn_model::{Code, CommitId, Error, IoContext, Result};
use git2::{Oid, Repository, Tree};

use super::{Mirror, Source, TRANSFER_LIMIT, source, transfer::FETCH};
use crate::{
    files::as_path,
    names::{is_inside, object_id},
    trees::{self, EXECUTABLE, Entry, GitContext, LINK, SUBMODULE},
};

/// How many links may lead to the folders that are asked for.
const MOST_LINKS: usize = 16;
const LONGEST_PATH: usize = 4096;

impl Mirror {
    /// Fetches a branch, a tag, a commit or else the default branch, without its history. Returns the commit.
    pub async fn fetch_tip(&self, source: &Source, revision: Option<&str>) -> Result<CommitId> {
        let (name, address) = (revision.unwrap_or("HEAD"), source.address());
        if name != "HEAD" && !crate::valid_branch_name(name) {
            let hint = "Give a branch, a tag or a commit's whole id.";
            return Err(Error::new(Code::BadRevision, format!("{name:?} is not the name of a revision."), hint));
        }
        let call = source.prepare(self.call_as_user(&format!("fetch {name} from {address}")))?;
        let call = call.args(FETCH).args(["--depth=1", "--no-tags", "--", &address, &format!("+{name}:refs/darn/tip")]);
        let output = call.limit(TRANSFER_LIMIT).output().await?;
        let tip = if output.succeeded() { self.pinned("tip").await? } else { None };
        tip.ok_or_else(|| source::failure(source, &output))
    }

    /// Writes `folders` of a commit, where it has them, into the empty folder `to`. An empty path is the whole tree.
    /// Links stay links, and one on the way to a folder brings along what it leads to. Past `most` bytes or files, it
    /// fails with `too_large` and writes nothing.
    pub async fn export(&self, commit: &CommitId, folders: &[&str], to: &Path, most: (u64, usize)) -> Result<()> {
        let (id, to) = (object_id(commit)?, to.to_owned());
        let wanted = folders.iter().filter_map(|folder| normal(Path::new(folder))).collect();
        let this = self.clone();
        self.with(move |repo| {
            let entries = gather(&this, repo, &trees::tree(repo, id)?, wanted)?;
            let objects = repo.odb().or_git()?;
            let size = |(_, entry): &(_, Entry)| objects.read_header(entry.id).map_or(0, |(size, _)| size as u64);
            if entries.len() > most.1 || entries.iter().map(size).sum::<u64>() > most.0 {
                let message = format!("The folder holds more than {} MB or {} files.", most.0 / 1_000_000, most.1);
                return Err(Error::new(Code::TooLarge, message, "Name a smaller folder of the repository."));
            }
            // Every folder is made before any link, so that nothing is written through one.
            for folder in entries.iter().filter_map(|(path, _)| path.parent()).chain([Path::new("")]) {
                fs::create_dir_all(to.join(folder)).or_io("create", to.join(folder))?;
            }
            entries.iter().try_for_each(|(path, entry)| {
                let mode = if entry.mode == EXECUTABLE { 0o755 } else { 0o644 };
                this.write_entry(repo, *entry, &to.join(path), mode).map(drop)
            })
        })
        .await
    }

    /// Makes the link or the file, of any size, that `entry` is. Nothing may be at `path` yet. It blocks.
    pub(crate) fn write_entry(&self, repo: &Repository, entry: Entry, path: &Path, mode: u32) -> Result<Option<File>> {
        if entry.mode == LINK {
            return symlink(self.link_target(repo, entry.id)?, path).or_io("create", path).map(|()| None);
        }
        let content = self.open_blob(repo, entry.id)?;
        let mut file = File::options().write(true).create_new(true).mode(mode).open(path).or_io("create", path)?;
        content.copy_to(&mut file).or_io("write", path).map(|()| Some(file))
    }

    /// One that is too long for the kernel stays so.
    pub(crate) fn link_target(&self, repo: &Repository, blob: Oid) -> Result<PathBuf> {
        Ok(as_path(&self.open_blob(repo, blob)?.start(LONGEST_PATH + 1)?).to_owned())
    }
}

fn gather(mirror: &Mirror, repo: &Repository, tree: &Tree, mut wanted: Vec<PathBuf>) -> Result<Vec<(PathBuf, Entry)>> {
    let (mut entries, mut links) = (Vec::new(), 0);
    while let Some(path) = wanted.pop() {
        let link = |step| trees::entry(tree, Path::as_os_str(step).as_bytes()).filter(|entry| entry.mode == LINK);
        if let Some((step, entry)) = path.ancestors().find_map(|step| Some((step, link(step)?))) {
            let target = step.with_file_name("").join(mirror.link_target(repo, entry.id)?);
            links += 1;
            wanted
                .extend(normal(&target.join(path.strip_prefix(step).unwrap_or(&path))).filter(|_| links < MOST_LINKS));
            entries.push((step.to_owned(), entry));
            continue;
        }
        let id =
            if path.as_os_str().is_empty() { Some(tree.id()) } else { tree.get_path(&path).ok().map(|it| it.id()) };
        let Some(folder) = id.and_then(|id| repo.find_tree(id).ok()) else { continue };
        let all = trees::difference(repo, None, &folder)?.into_iter().filter(|(name, _)| is_inside(name));
        entries.extend(all.filter_map(|(name, entry)| Some((path.join(as_path(&name)), entry?))));
    }
    entries.retain(|(_, entry)| entry.mode != SUBMODULE);
    entries.sort_by(|one, other| one.0.cmp(&other.0));
    entries.dedup_by(|one, other| one.0 == other.0);
    Ok(entries)
}

/// With no `.` or `..`, unless it leaves the tree.
fn normal(path: &Path) -> Option<PathBuf> {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => normal.push(name),
            Component::CurDir => {}
            Component::ParentDir if normal.pop() => {}
            _ => return None,
        }
    }
    Some(normal)
}
