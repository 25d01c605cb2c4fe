//! A part of the mirror's objects. A sandbox sees only its own run's view.

use std::{
    cmp::Reverse,
    collections::HashSet,
    fs,
    path::PathBuf,
    time::{Duration, SystemTime},
};

use darn_model::{CommitId, IoContext, Result};
use git2::{Odb, Oid};

use super::{Mirror, pinned};
use crate::{
    files::{self, blocking},
    names::{key, object_id},
    trees::{self, GitContext},
};

/// Starts the name of a view that holds one commit's history and nothing else. Runs' views start from these.
const HISTORY: &str = "history-";
const KEPT_HISTORIES: usize = 4;
/// Each history that builds on another adds a pack. Past this many, all is packed anew.
const MOST_PACKS: usize = 50;

impl Mirror {
    /// The folder of a view, which for a run has its id as its name. It may be removed when no sandbox uses it.
    pub fn view(&self, name: &str) -> PathBuf {
        self.dir.join("views").join(name)
    }

    pub fn has_view(&self, name: &str) -> bool {
        self.view(name).join("tips").exists()
    }

    pub(crate) fn view_objects(&self, name: &str) -> PathBuf {
        self.view(name).join("objects")
    }

    /// Starts the view `name`, if it has nothing yet, with the history of `commit`. That is packed once, on top of an
    /// ancestor's, and all the views that start from it share its files.
    pub(crate) async fn start_view(&self, name: &str, commit: &CommitId) -> Result<()> {
        if self.has_view(name) {
            return Ok(());
        }
        let lock = self.dir.join("darn-histories");
        let _turn = blocking(move || files::lock(&lock)).await?;
        // A commit's history grows when a shallow mirror is deepened.
        let cuts = files::read_if_there(&self.dir.join("shallow"))?.unwrap_or_default();
        let prefix = format!("{HISTORY}{}-", key(&[&String::from_utf8_lossy(&cuts)])?);
        let (own, mut others) = (format!("{prefix}{}", object_id(commit)?), self.histories());
        others.retain(|other| *other != own);
        for other in &others {
            let packs = fs::read_dir(self.view_objects(other).join("pack")).into_iter().flatten().flatten();
            let packs = packs.filter(|file| file.path().extension().is_some_and(|ending| ending == "pack")).count();
            if let Some(tip) = other.strip_prefix(&prefix).filter(|_| packs < MOST_PACKS && self.has_view(other))
                && self.merge_base(&CommitId::new(tip), commit).await?.as_deref() == Some(tip)
            {
                self.copy_view(other, &own).await?;
                break;
            }
        }
        self.add_to_view(&own, &[commit]).await?;
        self.copy_view(&own, name).await?;

        let used = self.view(&own);
        fs::File::open(&used).and_then(|folder| folder.set_modified(SystemTime::now())).or_io("open", &used)?;
        others.iter().skip(KEPT_HISTORIES - 1).try_for_each(|old| self.remove_history(old))
    }

    /// Removes the history that was used last if that was `last` ago, and any other that was used `others` ago.
    pub async fn drop_histories(&self, last: Duration, others: Duration) -> Result<()> {
        let this = self.clone();
        blocking(move || {
            let _turn = files::lock(&this.dir.join("darn-histories"))?;
            for (rank, name) in this.histories().iter().enumerate() {
                let unused = this.last_use(name).and_then(|at| at.elapsed().ok()).unwrap_or_default();
                if unused >= if rank == 0 { last } else { others } {
                    this.remove_history(name)?;
                }
            }
            Ok(())
        })
        .await
    }

    fn remove_history(&self, name: &str) -> Result<()> {
        // Without its list, what a crash leaves of it is not used.
        files::remove(&self.view(name).join("tips")).and_then(|()| files::remove(&self.view(name)))
    }

    fn views(&self) -> impl Iterator<Item = String> {
        fs::read_dir(self.view("")).into_iter().flatten().flatten().filter_map(|it| it.file_name().into_string().ok())
    }

    /// The ids of the runs that have a view.
    pub fn run_views(&self) -> Vec<String> {
        self.views().filter(|name| !name.starts_with(HISTORY)).collect()
    }

    /// The ids from which all that the view holds is reached, one a line.
    pub(super) fn view_tips(&self, name: &str) -> Result<String> {
        let list = files::read_if_there(&self.view(name).join("tips"))?;
        Ok(String::from_utf8_lossy(&list.unwrap_or_default()).into_owned())
    }

    fn last_use(&self, name: &str) -> Option<SystemTime> {
        fs::metadata(self.view(name)).and_then(|it| it.modified()).ok()
    }

    /// The last used first.
    fn histories(&self) -> Vec<String> {
        let mut names: Vec<_> = self.views().filter(|name| name.starts_with(HISTORY)).collect();
        names.sort_by_cached_key(|name| Reverse(self.last_use(name)));
        names
    }

    /// Starts the view `name`, if it has nothing yet, with what the view `from` has. The two share those files.
    async fn copy_view(&self, from: &str, name: &str) -> Result<()> {
        let (from, to) = (self.view(from), self.view(name));
        blocking(move || {
            let (packs, own) = (from.join("objects/pack"), to.join("objects/pack"));
            fs::create_dir_all(&own).or_io("create", &own)?;
            let _turns = (files::lock(&from.join("lock"))?, files::lock(&to.join("lock"))?);
            if to.join("tips").exists() {
                return Ok(());
            }
            for pack in fs::read_dir(&packs).or_io("read", &packs)? {
                let name = pack.or_io("read", &packs)?.file_name();
                let (pack, link) = (packs.join(&name), own.join(&name));
                files::remove(&link)?;
                fs::hard_link(&pack, &link).or_else(|_| fs::copy(&pack, &link).map(drop)).or_io("create", &link)?;
            }
            files::write_whole(&to.join("tips"), files::read_if_there(&from.join("tips"))?.unwrap_or_default())
        })
        .await
    }

    /// Adds to the view `name` what the commits and trees `ids` reach, with their tags and the submodules that have
    /// been fetched. What it has already is not packed again.
    pub(crate) async fn add_to_view(&self, name: &str, ids: &[&str]) -> Result<()> {
        let mut pending = ids.iter().map(|id| object_id(id)).collect::<Result<Vec<_>>>()?;
        let (packs, list) = (self.view_objects(name).join("pack"), self.view(name).join("tips"));
        fs::create_dir_all(&packs).or_io("create", &packs)?;
        let lock = self.view(name).join("lock");
        let _turn = blocking(move || files::lock(&lock)).await?;
        let listed = self.view_tips(name)?;

        let mut seen: HashSet<Oid> = HashSet::new();
        let reached = self.with(move |repo| {
            while let Some(id) = pending.pop() {
                if !seen.insert(id) {
                    continue;
                }
                for (_, commit) in trees::submodules(repo, &trees::tree(repo, id)?)? {
                    pending.extend(pinned(repo, &format!("fetched/{commit}"))?);
                }
            }
            Ok(seen)
        });
        let lines = reached.await?.into_iter().map(|id| format!("{id}\n"));
        let new: String = lines.filter(|line| !listed.contains(line)).collect();
        if new.is_empty() {
            return Ok(());
        }
        let old: String = listed.lines().map(|id| format!("^{id}\n^{id}^{{tree}}\n")).collect();
        let pack = ["pack-objects", "-q", "--revs", "--include-tag", "--non-empty", "--delta-base-offset"];
        // The deltas that the mirror has are kept. A search for new ones takes a minute for 300 MB.
        let call = self.call("pack the objects for the sandbox").args(pack).arg("--window=0").arg(packs.join("pack"));
        call.input([new.as_str(), &old].concat()).bytes().await?;
        files::write_whole(&list, listed + &new)
    }

    /// Returns those of `tags` that point into the view `name`, and adds any that was fetched after its commit.
    pub(crate) async fn tags_in_view(&self, name: &str, tags: Vec<Oid>) -> Result<HashSet<Oid>> {
        let objects = self.view_objects(name);
        let packs = objects.join("pack");
        let sorted = self.with(move |repo| {
            let view = Odb::new().or_git()?;
            view.add_disk_alternate(&objects.to_string_lossy()).or_git()?;
            let (there, mut late): (HashSet<_>, HashSet<_>) = tags.into_iter().partition(|tag| view.exists(*tag));
            late.retain(|tag| repo.find_tag(*tag).is_ok_and(|tag| view.exists(tag.target_id())));
            Ok((there, late))
        });
        let (there, late) = sorted.await?;
        if !late.is_empty() {
            let call = self.call("pack the tags for the sandbox").args(["pack-objects", "-q"]).arg(packs.join("pack"));
            call.input(late.iter().map(|tag| format!("{tag}\n")).collect::<String>()).bytes().await?;
        }
        Ok(&there | &late)
    }
}
