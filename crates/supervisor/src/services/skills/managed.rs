//! Darn's own folder of skills. Nothing that the user wrote there is ever thrown away.

use std::{
    fs,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result, SkillPin, SkillSource};
use darn_protocol::{RemovedSkill, methods::RemoveSkill};
use darn_skills::{Found, Package, Root, slug};

use super::{
    library::pick,
    shelf::{self, Installed, Shelf},
};
use crate::base::{Base, blocking, now, throw_away};

pub async fn all(cx: &Base) -> Result<Vec<Found>> {
    let root = Root::new(Shelf::of(cx).managed(), SkillSource::Managed);
    blocking(move || Ok(darn_skills::find(&[root]))).await
}

fn named<'a>(managed: &'a [Found], name: &str) -> Option<&'a Found> {
    managed.iter().find(|found| found.name() == name)
}

pub fn present(managed: &[Found], name: &str) -> Result<Option<Package>> {
    named(managed, name).filter(|found| found.file.exists()).map(Package::read).transpose()
}

pub fn place(
    cx: &Base,
    managed: &[Found],
    name: &str,
    (staged, pin): (&Path, &SkillPin),
    seen: Option<&String>,
) -> Result<()> {
    let shelf = Shelf::of(cx);
    let mut installed: Installed = shelf::load(&shelf.installed())?;
    if present(managed, name)?.map(|package| package.digest()).as_ref() != seen {
        let message = format!("`{name}` has changed since its diff was shown.");
        return Err(Error::new(Code::StalePlan, message, "Ask for it again."));
    }
    if seen != Some(&pin.digest) {
        let free = || {
            let names = (1..).map(|number| if number == 1 { slug(name) } else { format!("{}-{number}", slug(name)) });
            names.map(|name| shelf.managed().join(name)).find(|folder| folder.symlink_metadata().is_err())
        };
        let old = named(managed, name).map(|found| found.folder().to_owned());
        let folder = old.clone().or_else(free).unwrap_or_default();
        let aside = old.map(|old| set_aside(&shelf, &old)).transpose()?;
        if let Err(cause) = fs::create_dir_all(shelf.managed()).and_then(|()| fs::rename(staged, &folder)) {
            let _ = aside.map(|aside| fs::rename(aside, &folder));
            return Err(Error::io("create", &folder, &cause));
        }
        let is_as_installed = seen == installed.get(name).map(|pin| &pin.digest);
        aside
            .filter(|aside| is_as_installed && !aside.join(".git").exists())
            .map(|it| throw_away(&cx.layout, &it))
            .transpose()?;
    }
    installed.insert(name.to_owned(), pin.clone());
    shelf::save(&shelf.installed(), &installed)
}

fn set_aside(shelf: &Shelf, folder: &Path) -> Result<PathBuf> {
    let kept = shelf.kept().join(format!("{}-{}", folder.file_name().unwrap_or_default().display(), now()));
    fs::create_dir_all(shelf.kept()).and_then(|()| fs::rename(folder, &kept)).or_io("move", folder).map(|()| kept)
}

pub async fn remove(cx: &Base, RemoveSkill { name }: RemoveSkill) -> Result<RemovedSkill> {
    let (_alone, shelf, managed) = (shelf::lock(cx).await, Shelf::of(cx), all(cx).await?);
    let found = &managed[pick(&managed, &name).map_err(|_| {
        let hint = "Darn removes only what is in its own folder. Turn any other off with `darn skills disable`.";
        Error::new(Code::NoSkill, format!("No managed skill is named `{name}`."), hint).with_darn("skills disable")
    })?];
    let kept = set_aside(&shelf, found.folder())?;
    shelf::change(&shelf.installed(), |installed: &mut Installed| installed.remove(found.name()))?;
    Ok(RemovedSkill { name: found.name().to_owned(), kept: kept.display().to_string() })
}
