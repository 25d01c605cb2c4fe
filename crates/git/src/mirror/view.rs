//! A part of the mirror's objects, for sandboxes that must not see the rest.

use std::{collections::HashSet, fs, path::PathBuf};

use darn_model::{Result, error::IoContext};
use git2::Oid;

use super::{Mirror, pinned};
use crate::{
    files::{self, blocking},
    names::object_id,
    trees,
};

impl Mirror {
    /// The folder of the view `name`. It may be removed when no sandbox uses it.
    pub fn view(&self, name: &str) -> PathBuf {
        self.dir.join("views").join(name)
    }

    pub(crate) fn view_objects(&self, name: &str) -> PathBuf {
        self.view(name).join("objects")
    }

    /// Starts the view `name`, if it has nothing yet, with what the view `from` has. The two share those files.
    pub async fn copy_view(&self, from: &str, name: &str) -> Result<()> {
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
    pub async fn add_to_view(&self, name: &str, ids: &[&str]) -> Result<()> {
        let mut pending = ids.iter().map(|id| object_id(id)).collect::<Result<Vec<_>>>()?;
        let (packs, list) = (self.view_objects(name).join("pack"), self.view(name).join("tips"));
        fs::create_dir_all(&packs).or_io("create", &packs)?;
        let lock = self.view(name).join("lock");
        let _turn = blocking(move || files::lock(&lock)).await?;
        let listed = String::from_utf8_lossy(&files::read_if_there(&list)?.unwrap_or_default()).into_owned();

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
        let call = self.call("pack the objects for the sandbox").args(pack).arg(packs.join("pack"));
        call.input([new.as_str(), &old].concat()).bytes().await?;
        files::write_whole(&list, listed + &new)
    }
}
