//! All the files of one skill, in memory, so that what is scanned and shown is what is written.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, OpenOptions},
    io::Write,
    os::unix::fs::{OpenOptionsExt, PermissionsExt},
    path::Path,
    time::Duration,
};

use darn_model::{Error, IoContext, Result, SkillFileDiff};
use sha2::{Digest, Sha256};
use similar::TextDiff;

use crate::{archive::Limit, discover::Found, front, manifest::SKILL_FILE};

/// What version control, registries and interpreters leave in a folder.
const ARTEFACTS: [&str; 6] = [".git", ".clawhub", ".clawdhub", "_meta.json", ".DS_Store", "__pycache__"];
const DEEPEST: usize = 32;
const LARGEST_DIFFED: usize = 1 << 20;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Package {
    /// By path, with whether each is a program. The manifest is `SKILL.md`, whatever its letter case was.
    pub(crate) files: BTreeMap<String, (Vec<u8>, bool)>,
    /// The links that lead nowhere, or out of bounds. They are left out.
    pub(crate) stray_links: Vec<String>,
    size: u64,
    entries: usize,
}

impl Package {
    /// Links are followed, but never out of the skill's root. Fails past [`Limit::SKILL`].
    pub fn read(found: &Found) -> Result<Self> {
        let mut package = Self::default();
        package.add(found.folder(), "", found.fence.as_deref())?;
        let manifest = found.file.file_name().and_then(|name| package.files.remove(name.to_str()?));
        let manifest = manifest.ok_or_else(|| Error::io("read", &found.file, &std::io::ErrorKind::NotFound.into()))?;
        package.files.insert(SKILL_FILE.to_owned(), manifest);
        Ok(package)
    }

    /// A skill that is one file.
    pub fn of_text(text: &str) -> Self {
        Self { files: [(SKILL_FILE.to_owned(), (text.into(), false))].into(), ..Self::default() }
    }

    fn add(&mut self, folder: &Path, prefix: &str, fence: Option<&Path>) -> Result<()> {
        let here = folder.canonicalize().or_io("read", folder)?;
        for entry in fs::read_dir(folder).or_io("read", folder)? {
            let entry = entry.or_io("read", folder)?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if ARTEFACTS.contains(&name.as_str()) {
                continue;
            }
            let name = format!("{prefix}{name}");
            let in_bounds = |real: &Path| fence.is_none_or(|fence| real.starts_with(fence)) && !here.starts_with(real);
            if path.is_symlink() && !path.canonicalize().is_ok_and(|real| in_bounds(&real)) {
                self.stray_links.push(name);
                continue;
            }
            let about = fs::metadata(&path).or_io("read", &path)?;
            self.entries += 1;
            self.size += if about.is_file() { about.len() } else { 0 };
            let too_deep = prefix.matches('/').count() > DEEPEST;
            Limit::SKILL.check("The skill", self.size, if too_deep { usize::MAX } else { self.entries })?;
            if about.is_dir() {
                self.add(&path, &format!("{name}/"), fence)?;
            } else if about.is_file() {
                self.files
                    .insert(name, (fs::read(&path).or_io("read", &path)?, about.permissions().mode() & 0o100 != 0));
            }
        }
        Ok(())
    }

    pub fn paths(&self) -> Vec<String> {
        self.files.keys().cloned().collect()
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// The same for a checkout with either kind of line ending.
    pub fn digest(&self) -> String {
        let mut hash = Sha256::new();
        for (path, (bytes, _)) in &self.files {
            let text = str::from_utf8(bytes).ok().map(|text| text.replace("\r\n", "\n"));
            let bytes = text.as_ref().map_or(&bytes[..], String::as_bytes);
            hash.update(format!("{path}\0{}\0", bytes.len()));
            hash.update(bytes);
        }
        format!("sha256:{}", hex::encode(hash.finalize()))
    }

    /// `folder` is new, and holds no links afterwards.
    pub fn write(&self, folder: &Path) -> Result<()> {
        for (path, (bytes, is_program)) in &self.files {
            let file = folder.join(path);
            let mode = if *is_program || bytes.starts_with(b"#!") { 0o755 } else { 0o644 };
            let create = |()| OpenOptions::new().write(true).create_new(true).mode(mode).open(&file);
            let made = fs::create_dir_all(file.parent().unwrap_or(folder)).and_then(create);
            made.and_then(|mut made| made.write_all(bytes)).or_io("write", &file)?;
        }
        Ok(())
    }

    /// What would change if this replaced `old`. Patches stop once they have used up `room` bytes.
    pub fn diff(&self, old: &Self, room: &mut usize) -> Vec<SkillFileDiff> {
        let mut paths: Vec<_> =
            self.files.keys().chain(old.files.keys()).collect::<BTreeSet<_>>().into_iter().collect();
        paths.sort_by_key(|path| *path != SKILL_FILE);
        let one = |path: &String| {
            let [before, after] = [old, self].map(|package| package.files.get(path).map(|(bytes, _)| &bytes[..]));
            let status = match (before, after) {
                _ if before == after => return None,
                (None, _) => "added",
                (_, None) => "removed",
                _ => "changed",
            };
            let patch = (*room > 0).then(|| patch(before.unwrap_or_default(), after.unwrap_or_default())).flatten();
            *room = room.saturating_sub(patch.as_ref().map_or(0, String::len));
            Some(SkillFileDiff { path: path.clone(), status: status.to_owned(), patch })
        };
        paths.into_iter().filter_map(one).collect()
    }
}

fn patch(before: &[u8], after: &[u8]) -> Option<String> {
    let text = |bytes| Some(front::text_of(bytes)).filter(|text| !text.contains('\0'));
    if before.len().max(after.len()) > LARGEST_DIFFED {
        return None;
    }
    let (before, after) = (text(before)?, text(after)?);
    Some(TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&before, &after).unified_diff().to_string())
}
