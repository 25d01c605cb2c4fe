//! Finds a tree's LFS files, and moves their content to and from a server with git-lfs.

use std::{collections::BTreeSet, path::PathBuf};

use darn_model::{Code, CommitId, Error, Result, TreeIsh};
use git2::Oid;

use super::{Mirror, RepoAddress, Source, Strangers, source};
use crate::{
    Checkout,
    lfs::{Pointer, Store},
    names::{object_id, raw_path, tree_id, tree_ish},
    process::Finished,
    trees::{self, GitContext},
};

/// How many ids go on one command line.
const BATCH: usize = 500;

impl Mirror {
    /// The file that holds the content behind `path`, if that is an LFS pointer and the mirror has its content.
    pub async fn lfs_content(&self, tree: impl Into<TreeIsh>, path: &str) -> Result<Option<PathBuf>> {
        let (id, path) = (tree_ish(tree)?, raw_path(path));
        let pointer = self.with(move |repo| {
            trees::entry(&trees::tree(repo, id)?, &path).map_or(Ok(None), |entry| Pointer::in_blob(repo, entry))
        });
        let pointer = pointer.await?;
        let store = self.lfs_store();
        Ok(pointer.filter(|pointer| store.has(pointer)).map(|pointer| store.path(&pointer)))
    }

    pub(crate) fn lfs_store(&self) -> Store {
        Store(self.dir.join("lfs"))
    }

    pub(crate) async fn uses_lfs(&self, tree: impl Into<TreeIsh>) -> Result<bool> {
        let (id, this) = (tree_ish(tree)?, self.clone());
        self.with(move |repo| {
            let mut folders = vec![trees::tree(repo, id)?];
            while let Some(folder) = folders.pop() {
                if let Some(rules) = trees::entry(&folder, b".gitattributes").filter(trees::Entry::is_file)
                    && this.open_blob(repo, rules.id)?.contains(b"filter=lfs")?
                {
                    return Ok(true);
                }
                for below in folder.iter().filter(|entry| entry.kind() == Some(git2::ObjectType::Tree)) {
                    folders.push(trees::tree(repo, below.id())?);
                }
            }
            Ok(false)
        })
        .await
    }

    /// The pointers in `tree` that its attributes give to LFS. Any other is just a file that looks like one.
    pub(crate) async fn pointers(&self, tree: Oid) -> Result<Vec<(Vec<u8>, Pointer)>> {
        if !self.uses_lfs(&tree_id(tree)).await? {
            return Ok(Vec::new());
        }
        let all = self.with(move |repo| trees::difference(repo, None, &trees::tree(repo, tree)?)).await?;
        let paths: Vec<_> = all.iter().map(|(path, _)| path.clone()).collect();
        let attributes = self.attributes(tree, &paths).await?;
        self.with(move |repo| {
            let mut found = Vec::new();
            for ((path, entry), _) in all.into_iter().zip(attributes).filter(|(_, attributes)| attributes.lfs) {
                let pointer = entry.map(|entry| Pointer::in_blob(repo, entry)).transpose()?.flatten();
                found.extend(pointer.map(|pointer| (path, pointer)));
            }
            Ok(found)
        })
        .await
    }

    /// The stored content that the history of `commit` adds to that of `known`, and of all fetched from a server.
    pub(crate) async fn new_pointers(&self, commit: &CommitId, known: Vec<CommitId>) -> Result<Vec<Pointer>> {
        let (commit, store) = (object_id(commit)?, self.lfs_store());
        self.with(move |repo| {
            let mut known: Vec<_> = known.iter().filter_map(|id| object_id(id).ok()).collect();
            for fetched in repo.references_glob("refs/darn/fetched/*").or_git()?.flatten() {
                // One that is named after its commit came from the user's clone, and may never have been pushed.
                known.extend(fetched.target().filter(|id| !fetched.name_bytes().ends_with(id.to_string().as_bytes())));
            }
            let (mut walk, mut found) = (repo.revwalk().or_git()?, BTreeSet::new());
            walk.push(commit).or_git()?;
            known.into_iter().filter(|&id| repo.find_commit(id).is_ok()).try_for_each(|id| walk.hide(id)).or_git()?;
            for id in walk {
                let commit = trees::commit(repo, id.or_git()?)?;
                let before = commit.parent(0).and_then(|parent| parent.tree()).ok();
                for (_, entry) in trees::difference(repo, before.as_ref(), &commit.tree().or_git()?)? {
                    found.extend(entry.map(|entry| Pointer::in_blob(repo, entry)).transpose()?.flatten());
                }
            }
            Ok(found.into_iter().filter(|pointer| store.has(pointer)).collect())
        })
        .await
    }

    /// The same mirror, signing in to the LFS server that the clone itself uses, wherever that is.
    pub async fn with_lfs_server_of(&self, clone: &Checkout) -> Result<Self> {
        let read = ["config", "--no-includes", "--blob", "HEAD:.lfsconfig", "--get", "lfs.url"];
        let committed = clone.call("read .lfsconfig").args(read).output().await?;
        let committed = if committed.succeeded() { Some(committed.text()?) } else { None };
        Ok(Self { lfs_server: clone.setting("lfs.url").await?.or(committed), ..self.clone() })
    }

    pub(crate) async fn download_lfs(
        &self,
        source: &Source,
        commit: &CommitId,
        strangers: Option<Strangers<'_>>,
    ) -> Result<()> {
        let excluded = format!("--exclude={}", self.lfs_setting(commit, "lfs.fetchExclude").await?.unwrap_or_default());
        let (fetch, server) = (["fetch", "--include=", &excluded, "darn", commit], self.lfs_url(source, commit).await?);
        let output = self.git_lfs(source, server.as_ref(), strangers, "download the LFS files", &fetch).await?;
        if output.succeeded() { Ok(()) } else { Err(source::failure(source, &output)) }
    }

    /// Goes before a push, since a server may refuse a pointer whose content it lacks.
    pub(super) async fn upload_lfs(&self, source: &Source, commit: &CommitId) -> Result<()> {
        if !self.uses_lfs(commit).await? {
            return Ok(());
        }
        let known = self.remote_heads(source).await?.into_iter().map(|(_, commit)| commit).collect();
        for batch in self.new_pointers(commit, known).await?.chunks(BATCH) {
            let refused = |message: String| {
                let hint = "If you trust that server, set `lfs.url` to it in your clone, then try again.";
                Error::new(Code::LfsUpload, message, hint)
            };
            let server = self.lfs_url(source, commit).await.map_err(|error| refused(error.message))?;
            if let Some(other) = server.as_ref().filter(|server| server.is_stranger_to(Some(source))) {
                let address = other.address();
                return Err(refused(format!(
                    "`.lfsconfig` sends LFS files to {address}, which your clone does not use."
                )));
            }
            let ids = batch.iter().map(|pointer| pointer.oid.as_str());
            let push: Vec<_> = ["push", "--object-id", "darn"].into_iter().chain(ids).collect();
            let output = self.git_lfs(source, server.as_ref(), None, "upload the LFS files", &push).await?;
            if !output.succeeded() {
                let hint = "Check that your account may upload LFS files there and has quota left, then try again.";
                return Err(output.error(Code::LfsUpload, hint));
            }
        }
        Ok(())
    }

    /// The server that `.lfsconfig` names, under the rule for submodules.
    async fn lfs_url(&self, source: &Source, commit: &CommitId) -> Result<Option<Source>> {
        let Some(url) = self.lfs_setting(commit, "lfs.url").await? else { return Ok(None) };
        let known = self.lfs_server.as_deref().and_then(RepoAddress::of).filter(|_| !source.is_anonymous());
        let ways = source.related(&url, |place| known.as_ref().is_some_and(|known| known.is(place))).await?;
        Ok(ways.into_iter().next())
    }

    /// Runs git-lfs with a remote named `darn`, in a git directory of its own, since it writes settings and hooks.
    async fn git_lfs(
        &self,
        source: &Source,
        server: Option<&Source>,
        strangers: Option<Strangers<'_>>,
        purpose: &str,
        args: &[&str],
    ) -> Result<Finished> {
        let mut settings = vec![
            self.lfs_store().setting(),
            "lfs.locksverify=false".to_owned(),
            "lfs.fetchRecentAlways=false".to_owned(),
            format!("remote.darn.url={}", source.address()),
        ];
        settings.extend(server.map(|server| format!("lfs.url={}", server.address())));
        let settings = settings.iter().flat_map(|setting| ["-c", setting]);
        let args: Vec<_> = settings.chain(["lfs"]).chain(args.iter().copied()).collect();
        let scratch = self.scratch()?;
        let output = self.talk_to(server.unwrap_or(source), strangers, scratch.path(), purpose, &args).await?;
        if output.says(&["'lfs' is not a git command"]) {
            let message = format!("Could not {purpose}: git-lfs is not installed.");
            let hint = "Install it, for example with `sudo apt install git-lfs`.";
            return Err(Error::new(Code::NoGitLfs, message, hint).with_shell("sudo apt install git-lfs"));
        }
        Ok(output)
    }

    async fn lfs_setting(&self, commit: &CommitId, key: &str) -> Result<Option<String>> {
        let settings = self.settings_in(commit, ".lfsconfig").await?;
        Ok(settings.into_iter().rev().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value))
    }
}
