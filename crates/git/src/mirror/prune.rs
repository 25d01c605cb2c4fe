//! Packs the mirror, and drops what nothing needs.
//!
//! [`Mirror::repack`] does the slow work and changes nothing, so anything may go on beside it. [`Repacked::replace`]
//! is quick, and needs the mirror to itself. A kill at any point leaves every needed object in place.

use std::{
    collections::HashSet,
    fs,
    path::{Path, PathBuf},
};

use darn_model::{IoContext, Result};
use git2::{ObjectType, Odb, Oid};
use tempfile::TempDir;
use walkdir::WalkDir;

use super::{Mirror, TRANSFER_LIMIT};
use crate::{
    files::{self, blocking},
    lfs::Pointer,
    trees::GitContext,
};

/// Past either of these, packing is worth its time.
const MOST_LOOSE: usize = 1000;
const MOST_PACKS: usize = 20;
const LARGEST_POINTER: usize = 1024;

/// What must stay besides the runs' pins, the fetched commits and the tags.
#[derive(Default)]
pub struct Needed {
    ids: HashSet<Oid>,
    /// The names of the set-ups that exist.
    pub setups: HashSet<String>,
}

impl Needed {
    /// Keeps every object whose id is in `text`, with all that it reaches.
    pub fn add_ids_in(&mut self, text: &str) {
        let words = text.split(|letter: char| !letter.is_ascii_hexdigit()).filter(|word| word.len() == 40);
        self.ids.extend(words.filter_map(|word| word.parse::<Oid>().ok()));
    }

    fn keeps(&self, name: &str, target: Oid) -> bool {
        match name.split('/').collect::<Vec<_>>()[..] {
            ["refs", "darn", "setups" | "made", ..] => self.ids.contains(&target),
            ["refs", "darn", "runs", owner, ..] => {
                owner.strip_prefix("setup-").is_none_or(|setup| self.setups.contains(setup))
            }
            _ => true,
        }
    }
}

/// A pack of all that is needed, which has yet to take the place of the mirror's objects.
pub struct Repacked {
    mirror: Mirror,
    /// An object folder that holds just the pack.
    draft: TempDir,
    /// What the pack was made from.
    outline: Outline,
    dead_refs: Vec<String>,
    /// The files of the LFS store that no pointer in the pack names.
    dead_content: Vec<PathBuf>,
}

/// The refs, each as `ID NAME`, and the commits at which history is cut.
#[derive(PartialEq)]
struct Outline {
    refs: String,
    cuts: String,
}

impl Mirror {
    /// Whether it has so many small files that it should be packed.
    pub fn is_untidy(&self) -> bool {
        let count = |folder: &str| files::entries(&self.dir.join("objects").join(folder)).len();
        // Loose objects are spread evenly over 256 folders, and a pack is three files.
        ["00", "55", "aa", "ff"].map(count).iter().sum::<usize>() * 64 > MOST_LOOSE || count("pack") > 3 * MOST_PACKS
    }

    /// Whether any run has ever pinned something.
    pub async fn serves_runs(&self) -> Result<bool> {
        let refs = self.outline().await?.refs;
        Ok(refs.split(" refs/darn/runs/").skip(1).any(|rest| !rest.starts_with("setup-")))
    }

    async fn outline(&self) -> Result<Outline> {
        let refs =
            self.call("list the refs").args(["for-each-ref", "--format=%(objectname) %(refname)"]).text().await?;
        let cuts = files::read_if_there(&self.dir.join("shallow"))?.unwrap_or_default();
        Ok(Outline { refs, cuts: String::from_utf8_lossy(&cuts).into_owned() })
    }

    /// Only one may be under way at a time.
    pub async fn repack(&self, mut needed: Needed) -> Result<Repacked> {
        let (outline, drafts) = (self.outline().await?, self.dir.join("repack"));
        files::remove(&drafts)?;
        files::make_folder(&drafts)?;
        let draft = TempDir::new_in(&drafts).or_io("write in", &drafts)?;
        files::make_folder(&draft.path().join("pack"))?;

        let (mut kept_refs, mut dead_refs) = (Vec::new(), Vec::new());
        for (id, name) in outline.refs.lines().filter_map(|line| line.split_once(' ')) {
            let id = id.parse().or_git()?;
            if needed.keeps(name, id) { kept_refs.push(id) } else { dead_refs.push(name.to_owned()) }
        }
        needed.add_ids_in(&outline.cuts);
        // A commit that is made in a sandbox may build on anything in its view.
        for view in self.run_views() {
            needed.add_ids_in(&self.view_tips(&view)?);
        }
        let roots = self.with(move |repo| {
            let objects = repo.odb().or_git()?;
            // A run also names commits that were never fetched.
            let present = needed.ids.into_iter().filter(|id| objects.exists(*id));
            Ok(present.chain(kept_refs).map(|id| format!("{id}\n")).collect::<String>())
        });
        let pack = ["pack-objects", "-q", "--revs", "--non-empty", "--delta-base-offset", "--window-memory=64m"];
        let call = self.call("pack the repository").args(pack).arg(draft.path().join("pack/pack"));
        call.input(roots.await?).limit(TRANSFER_LIMIT).bytes().await?;

        let (this, objects) = (self.clone(), draft.path().to_owned());
        let dead_content = blocking(move || this.content_without_pointer(&objects)).await?;
        Ok(Repacked { mirror: self.clone(), draft, outline, dead_refs, dead_content })
    }

    fn content_without_pointer(&self, objects: &Path) -> Result<Vec<PathBuf>> {
        let store = self.lfs_store();
        let all = WalkDir::new(&store.0).into_iter().flatten().filter(|entry| entry.file_type().is_file());
        let mut dead: HashSet<_> = all.map(|entry| entry.into_path()).collect();
        if dead.is_empty() {
            return Ok(Vec::new());
        }
        let (pack, mut ids) = (Odb::new().or_git()?, Vec::new());
        pack.add_disk_alternate(&objects.to_string_lossy()).or_git()?;
        let note = |id: &Oid| {
            ids.push(*id);
            true
        };
        pack.foreach(note).or_git()?;
        for id in ids {
            if let (..LARGEST_POINTER, ObjectType::Blob) = pack.read_header(id).or_git()?
                && let Some(pointer) = Pointer::parse(pack.read(id).or_git()?.data())
            {
                dead.remove(&store.path(&pointer));
            }
        }
        Ok(Vec::from_iter(dead))
    }
}

impl Repacked {
    /// Makes the pack the mirror's only one. Does nothing, and returns false, if a ref has changed since it was made.
    /// `alone` keeps everybody else out of the mirror for as long as it lives.
    pub async fn replace(self, alone: impl Send + 'static) -> Result<bool> {
        let Self { mirror, draft, outline, dead_refs, dead_content } = self;
        if mirror.outline().await? != outline {
            return Ok(false);
        }
        // Nobody else is at work, so any lock of git's was left by a kill.
        let refs = WalkDir::new(mirror.dir.join("refs")).into_iter().flatten().map(|entry| entry.into_path());
        let locks = refs.filter(|path| path.extension() == Some("lock".as_ref()));
        let packed = ["packed-refs.lock", "packed-refs.new"].map(|name| mirror.dir.join(name));
        locks.chain(packed).try_for_each(|path| files::remove(&path))?;
        let deletions: String = dead_refs.iter().map(|name| format!("delete {name}\n")).collect();
        mirror.call("remove old refs").args(["update-ref", "--stdin"]).input(deletions).bytes().await?;
        mirror.call("pack the refs").args(["pack-refs", "--all", "--prune"]).bytes().await?;

        blocking(move || {
            let _alone = alone;
            swap_objects(&mirror.dir.join("objects"), draft.path())?;
            dead_content.iter().try_for_each(|path| files::remove(path)).map(|()| true)
        })
        .await
    }
}

/// git sees a pack only while it has its index, so an index is the last to come and the first to go.
fn swap_objects(objects: &Path, draft: &Path) -> Result<()> {
    let is_index = |path: &PathBuf| path.extension() == Some("idx".as_ref());
    let (packs, mut new) = (objects.join("pack"), Vec::new());
    // Unlike the others, this list must be whole.
    for entry in fs::read_dir(draft.join("pack")).or_io("read", draft)? {
        new.push(entry.or_io("read", draft)?.path());
    }
    let mut old = files::entries(&packs);
    new.sort_by_key(is_index);
    for file in &new {
        let to = packs.join(file.file_name().unwrap_or_default());
        fs::rename(file, &to).or_io("create", &to)?;
        old.retain(|other| *other != to);
    }
    fs::File::open(&packs).and_then(|folder| folder.sync_all()).or_io("write", &packs)?;
    old.sort_by_key(|path| !is_index(path));
    let loose = files::entries(objects).into_iter().filter(|path| *path != packs && !path.ends_with("info"));
    old.into_iter().chain(loose).try_for_each(|path| files::remove(&path))
}
