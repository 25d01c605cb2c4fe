//! A repository's `.darn/skills.lock`.

use std::{collections::BTreeMap, path::Path};

use darn_model::{Code, Error, Result, SkillOrigin, SkillPin};

use crate::table::{Field, Table};
use crate::{Edit, document::Document, edit, hosts, settings::read_if_any};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct SkillLock {
    /// By the skill's name.
    pub pins: BTreeMap<String, SkillPin>,
    /// What was ignored, each with its line.
    pub warnings: Vec<String>,
}

impl SkillLock {
    /// Where it lies in a repository.
    pub const PATH: &str = ".darn/skills.lock";

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let read = |top: &Field| top.table(|table| table.get("skills", |pins| pins.entries(|_, field| pin(field))));
        let (pins, warnings) = Document::decode(Self::PATH, bytes)?.read(read)?;
        Ok(Self { pins: pins.unwrap_or_default(), warnings })
    }

    /// The one in the clone at `root`. A missing file pins nothing.
    pub fn load(root: &Path) -> Result<Self> {
        Self::parse(&read_if_any(&root.join(Self::PATH))?)
    }

    /// Pins each skill, or with no pin, takes it out.
    pub fn edit(root: &Path, pins: &[(String, Option<SkillPin>)]) -> Result<Self> {
        let file = root.join(Self::PATH);
        if let Some(link) = file.ancestors().take(2).find(|step| step.is_symlink()) {
            let message = format!("{} is a symbolic link, and Darn does not write through it.", link.display());
            return Err(Error::new(Code::BadPath, message, "Replace the link with what it points to."));
        }
        let mut edits = Vec::new();
        for (name, pin) in pins {
            match pin {
                Some(pin) => edits.extend(fields(pin).map(|(key, value)| Edit::set(&["skills", name, key], value))),
                None => edits.push(Edit::remove(&["skills", name])),
            }
        }
        edit::apply(&file, &edits, Self::parse).map(|(lock, _)| lock)
    }
}

/// Every key, so that those of an earlier origin are removed.
fn fields(pin: &SkillPin) -> impl Iterator<Item = (&'static str, Option<String>)> {
    let own = match pin.origin.clone() {
        Some(SkillOrigin::Folder { path }) => vec![("folder", Some(path))],
        Some(SkillOrigin::Git { url, revision, commit, path }) => {
            vec![("git", Some(url)), ("ref", revision), ("commit", commit), ("path", path)]
        }
        Some(SkillOrigin::Registry { url, slug, owner, version }) => {
            vec![("registry", Some(url)), ("owner", owner), ("slug", Some(slug)), ("version", version)]
        }
        None => Vec::new(),
    };
    let all = ["folder", "git", "ref", "commit", "path", "registry", "owner", "slug", "version"];
    let others = all.map(|key| own.iter().all(|(own, _)| *own != key).then_some((key, None)));
    own.into_iter().chain([("digest", Some(pin.digest.clone()))]).chain(others.into_iter().flatten())
}

fn pin(field: &Field) -> Result<SkillPin> {
    let hint = "Run `darn skills lock NAME` on a machine that has the skill.";
    let unpinned = |cause| field.error(cause, hint).with_darn("skills lock");
    field.table(|table| {
        let digest = table.get("digest", Field::word)?.ok_or_else(|| unpinned("has no `digest`."))?;
        let hash = digest.to_lowercase().trim_start_matches("sha256:").to_owned();
        if hash.len() != 64 || !hash.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(unpinned("has a `digest` that is not `sha256:` and 64 hex digits."));
        }
        Ok(SkillPin { origin: origin(field, table)?, digest: format!("sha256:{hash}") })
    })
}

fn origin(field: &Field, table: &mut Table) -> Result<Option<SkillOrigin>> {
    let registry = table.get("registry", hosts::registry_url)?;
    let mut word = |key| -> Result<_> {
        Ok(table.get(key, Field::scalar)?.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty()))
    };
    let (revision, commit, path) = (word("ref")?, word("commit")?, word("path")?);
    let (slug, owner, version) = (word("slug")?, word("owner")?, word("version")?);
    match (word("folder")?, word("git")?, registry.zip(slug)) {
        (None, None, None) => Ok(None),
        (Some(path), None, None) => Ok(Some(SkillOrigin::Folder { path })),
        (None, Some(url), None) => Ok(Some(SkillOrigin::Git { url, revision, commit, path })),
        (None, None, Some((url, slug))) => Ok(Some(SkillOrigin::Registry { url, slug, owner, version })),
        _ => Err(field.error("has several origins.", "Keep one of `folder`, `git` and `registry`.")),
    }
}
