//! Fills a new worktree with its submodules and LFS content.

use std::{
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use darn_model::{
    Code, IoContext, Result,
    launch::{GIT_DIR, Launcher},
};
use git2::{Oid, Repository};

use super::Worktree;
use crate::{
    Checkout, Source,
    files::{self, as_path, blocking},
    layout,
    lfs::{Pointer, Store},
    mirror::{RepoAddress, Strangers},
    names::{commit_id, display_path, is_inside, key},
    trees::{self, LINK, SUBMODULE},
};

const DEEPEST: usize = 8;
/// How many missing LFS files a sentence names.
const NAMED: usize = 5;

/// Where submodules and LFS content may come from. The clone is tried first.
#[derive(Clone, Copy, Default)]
pub struct Populate<'a> {
    pub clone: Option<&'a Checkout>,
    pub remote: Option<&'a Source>,
    /// Runs git for the hosts that only the repository's own files vouch for. Its proxy refuses local addresses.
    pub sandbox: Option<&'a dyn Launcher>,
}

impl<'a> Populate<'a> {
    fn strangers(self) -> Option<Strangers<'a>> {
        self.sandbox.map(|sandbox| Strangers { sandbox, home: self.remote })
    }
}

/// The project or one of its submodules, checked out.
struct Level {
    /// From the checkout's root.
    folder: PathBuf,
    commit: Oid,
    /// The private git directory.
    git_dir: PathBuf,
    /// The user's own git directories and LFS stores for it.
    theirs: Vec<PathBuf>,
    stores: Vec<Store>,
    source: Option<Source>,
    depth: usize,
}

impl Worktree {
    /// Checks out submodules, and replaces LFS pointers by their content. Returns a sentence for each thing that is
    /// still missing. Call it after [`Self::create`], before anything has run in the worktree.
    pub async fn populate(&self, sources: Populate<'_>) -> Result<Vec<String>> {
        let (_turn, state) = self.begin().await?;
        let (mut theirs, mut stores) = (Vec::new(), Vec::new());
        if let Some(clone) = sources.clone {
            theirs = vec![clone.git_dir().await?, clone.common_dir().await?];
            theirs.dedup();
            stores.push(clone.lfs_store().await?);
        }
        let (git_dir, source) = (self.git_dir(), sources.remote.cloned());
        let mut levels =
            vec![Level { folder: PathBuf::new(), commit: state.base, git_dir, theirs, stores, source, depth: 0 }];
        let mut missing = Vec::new();
        while let Some(level) = levels.pop() {
            missing.extend(self.fill_lfs(&level, sources).await?);
            let commit = level.commit;
            let modules = self.mirror.with(move |repo| trees::submodules(repo, &trees::tree(repo, commit)?)).await?;
            if modules.is_empty() {
                continue;
            }
            let settings = self.mirror.settings_in(&commit_id(commit), ".gitmodules").await?;
            for (path, commit) in modules {
                let shown = display_path(level.folder.join(as_path(&path)).as_os_str().as_bytes());
                match self.fill_module(&level, &settings, &path, commit, sources).await? {
                    Ok(below) => levels.push(below),
                    Err(why) => missing.push(format!("The submodule {shown} is missing. {why}")),
                }
            }
        }
        Ok(missing)
    }

    /// The inner error says why the submodule cannot be had.
    async fn fill_module(
        &self,
        above: &Level,
        settings: &[(String, String)],
        path: &[u8],
        commit: Oid,
        from: Populate<'_>,
    ) -> Result<Result<Level, String>> {
        let name = settings.iter().rev().find_map(|(key, value)| {
            let is_it = value.trim_end_matches('/').as_bytes() == path;
            key.strip_prefix("submodule.")?.strip_suffix(".path").filter(|_| is_it)
        });
        let setting = |field: &str| {
            let wanted = format!("submodule.{}.{field}", name?);
            settings.iter().rev().find(|(key, _)| *key == wanted).map(|(_, value)| value.as_str())
        };
        if above.depth == DEEPEST {
            return Ok(Err(format!("It is nested more than {DEEPEST} deep.")));
        }
        let folder = above.folder.join(as_path(path));
        let name = name.filter(|name| is_inside(name.as_bytes()));
        let mut theirs: Vec<_> = above.theirs.iter().filter_map(|dir| Some(dir.join("modules").join(name?))).collect();
        theirs.extend(from.clone.and_then(|clone| files::reach(clone.root(), &folder.join(".git"))));
        theirs.retain(|dir| dir.join("HEAD").is_file());
        let nowhere = Source::new("");
        let cloned_from: Vec<_> = theirs.iter().filter_map(|dir| RepoAddress::origin_of(dir)).collect();
        let vouched = |place: &RepoAddress| cloned_from.iter().any(|known| known.is(place));
        let sources =
            above.source.as_ref().unwrap_or(&nowhere).related(setting("url").unwrap_or_default(), vouched).await;
        if setting("update") == Some("none") && theirs.is_empty() {
            return Ok(Err("`.gitmodules` says not to check it out.".to_owned()));
        }
        if let Err(error) = self.mirror.fetch_module(&commit_id(commit), &theirs, &sources, from.strangers()).await {
            return Ok(Err(error.to_string()));
        }

        // A name from `.gitmodules` is no safe name for a folder.
        let inside = format!("modules/{}", key(&[&display_path(folder.as_os_str().as_bytes())])?);
        let (git_dir, work_tree) = (self.git_dir().join(&inside), files::make_way(&self.checkout, &folder)?);
        files::make_folder(&work_tree)?;
        layout::make_private(&git_dir, "refs/heads/main")?;
        files::write_whole(&git_dir.join("HEAD"), format!("{commit}\n"))?;
        if let Some(shallow) = files::read_if_there(&self.mirror.path().join("shallow"))? {
            files::write_whole(&git_dir.join("shallow"), shallow)?;
        }
        let call = self.mirror.call("check it out").env("GIT_INDEX_FILE", git_dir.join("index"));
        let call = call.env("GIT_WORK_TREE", &work_tree).args(["read-tree", "--reset", "-u", &commit.to_string()]);
        if let Err(error) = call.bytes().await {
            return if error.is(Code::Io) { Err(error) } else { Ok(Err(error.message)) };
        }
        files::replace(&self.checkout, &folder.join(".git"), format!("gitdir: {GIT_DIR}/{inside}\n"))?;

        let stores = theirs.iter().map(|dir| Store(dir.join("lfs"))).chain(above.stores.iter().cloned()).collect();
        let source = sources.into_iter().flatten().next();
        Ok(Ok(Level { folder, commit, git_dir, theirs, stores, source, depth: above.depth + 1 }))
    }

    async fn fill_lfs(&self, level: &Level, from: Populate<'_>) -> Result<Option<String>> {
        let pointers = self.mirror.pointers(level.commit).await?;
        let (store, theirs) = (self.mirror.lfs_store(), level.stores.clone());
        let (ours, wanted) = (store.clone(), pointers.iter().map(|(_, pointer)| pointer.clone()).collect::<Vec<_>>());
        blocking(move || theirs.iter().try_for_each(|theirs| ours.fill_from(theirs, &wanted))).await?;

        let lacking = || pointers.iter().filter(|(_, pointer)| !store.has(pointer)).map(|(path, _)| path);
        let mut why = "Run `git lfs pull` in your clone.".to_owned();
        if let Some(source) = level.source.as_ref().filter(|_| lacking().next().is_some()) {
            let mirror = match from.clone {
                Some(clone) => self.mirror.with_lfs_server_of(clone).await?,
                None => self.mirror.clone(),
            };
            if let Err(error) = mirror.download_lfs(source, &commit_id(level.commit), from.strangers()).await {
                why = if error.is(Code::NoGitLfs) { error.to_string() } else { error.message };
            }
        }
        let shown = |path: &Vec<u8>| display_path(level.folder.join(as_path(path)).as_os_str().as_bytes());
        let mut names: Vec<_> = lacking().map(shown).collect();
        let written = self.write_content(&level.folder, pointers.clone()).await?;
        self.hide_content(&level.git_dir.join("index"), &written).await?;

        if names.len() > NAMED {
            let more = names.split_off(NAMED).len();
            names.push(format!("and {more} more"));
        }
        Ok((!names.is_empty()).then(|| format!("The LFS content of {} is missing. {why}", names.join(", "))))
    }
}

/// Whether the submodule in `folder` holds nothing that [`Worktree::populate`] could not bring back.
pub(super) fn is_untouched(repo: &Repository, folder: &Path, tree_or_commit: Oid) -> Result<bool> {
    let tree = trees::tree(repo, tree_or_commit).ok();
    for found in fs::read_dir(folder).or_io("read", folder)? {
        let found = found.or_io("read", folder)?;
        let (name, path, kind) = (found.file_name(), found.path(), found.file_type().or_io("read", folder)?);
        let same = match tree.as_ref().and_then(|tree| tree.get_name_bytes(name.as_bytes())) {
            None => name == ".git" && kind.is_file(),
            Some(entry) if entry.filemode() == SUBMODULE || entry.kind() == Some(git2::ObjectType::Tree) => {
                kind.is_dir() && is_untouched(repo, &path, entry.id())?
            }
            Some(entry) if entry.filemode() == LINK => {
                let id = |target: std::path::PathBuf| {
                    Oid::hash_object(git2::ObjectType::Blob, target.as_os_str().as_bytes()).ok()
                };
                fs::read_link(&path).ok().and_then(id) == Some(entry.id())
            }
            Some(_) if !kind.is_file() => false,
            Some(entry) => {
                let pointer = Pointer::in_blob(repo, trees::Entry { id: entry.id(), mode: entry.filemode() })?;
                let content = || fs::File::open(&path).and_then(|file| Pointer::to(file, std::io::sink())).ok();
                Oid::hash_file(git2::ObjectType::Blob, &path).ok() == Some(entry.id())
                    || (pointer.is_some() && content() == pointer)
            }
        };
        if !same {
            return Ok(false);
        }
    }
    Ok(true)
}
