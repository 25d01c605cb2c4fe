//! Unpacks tar.gz, tar.bz2 and zip files, never outside their folder and never past a limit.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, BufReader, Read},
    os::unix::fs::{FileExt, OpenOptionsExt, symlink},
    path::{Component, Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result};
use tar::EntryType;

use crate::files::inside;

#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub megabytes: u64,
    pub entries: usize,
}

impl Limit {
    pub const SKILL: Self = Self { megabytes: 50, entries: 5_000 };
    /// A repository or archive of several skills.
    pub const COLLECTION: Self = Self { megabytes: 500, entries: 50_000 };
    pub const TOOL: Self = Self { megabytes: 1_000, entries: 50_000 };

    pub fn bytes(self) -> u64 {
        self.megabytes * 1_000_000
    }

    pub(crate) fn check(self, what: &str, bytes: u64, entries: usize) -> Result<()> {
        let over = match (bytes > self.bytes(), entries > self.entries) {
            (true, _) => format!("{} MB", self.megabytes),
            (_, true) => format!("{} files", self.entries),
            _ => return Ok(()),
        };
        Err(Error::new(Code::TooLarge, format!("{what} holds more than {over}."), "Use a smaller one."))
    }
}

enum Kind {
    Folder,
    File {
        size: u64,
        mode: u32,
    },
    Link(PathBuf),
    /// Another name for an earlier file.
    Copy(PathBuf),
}

/// Its kind is told from its first bytes. `to` is empty, and `strip` leading folders are dropped from each path.
pub fn unpack(archive: &Path, to: &Path, strip: usize, limit: Limit) -> Result<()> {
    let file = File::open(archive).or_io("open", archive)?;
    let mut magic = [0; 3];
    let _ = file.read_exact_at(&mut magic, 0);
    fs::create_dir_all(to).or_io("create", to)?;
    let mut unpacker = Unpacker { to, strip, limit, bytes: 0, entries: 0, links: Vec::new() };
    let file = BufReader::new(file);
    match magic {
        [0x1f, 0x8b, _] => unpacker.tar(flate2::bufread::MultiGzDecoder::new(file)),
        [b'B', b'Z', b'h'] => unpacker.tar(bzip2::bufread::MultiBzDecoder::new(file)),
        [b'P', b'K', _] => unpacker.zip(file),
        _ => Err(bad("is not a tar.gz, tar.bz2 or zip file")),
    }?;
    // Last, so that nothing is written through one.
    unpacker.links.iter().try_for_each(|(path, target)| symlink(target, path).map_err(damaged))
}

struct Unpacker<'a> {
    to: &'a Path,
    strip: usize,
    limit: Limit,
    bytes: u64,
    entries: usize,
    links: Vec<(PathBuf, PathBuf)>,
}

impl Unpacker<'_> {
    fn tar(&mut self, stream: impl Read) -> Result<()> {
        // Long names are read whole, and are no file's content.
        let mut archive = tar::Archive::new(stream.take(self.limit.bytes() + 2048 * self.limit.entries as u64));
        for entry in archive.entries().map_err(damaged)? {
            let mut entry = entry.map_err(damaged)?;
            let target = || Ok(entry.link_name().map_err(damaged)?.unwrap_or_default().into_owned());
            let kind = match entry.header().entry_type() {
                EntryType::Directory => Kind::Folder,
                EntryType::Symlink => Kind::Link(target()?),
                EntryType::Link => Kind::Copy(target()?),
                EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                    Kind::File { size: entry.size(), mode: entry.header().mode().unwrap_or(0) }
                }
                _ => continue,
            };
            let path = entry.path().map_err(damaged)?.into_owned();
            self.add(&path, kind, &mut entry)?;
        }
        Ok(())
    }

    fn zip(&mut self, file: BufReader<File>) -> Result<()> {
        let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
        self.limit.check("The archive", 0, archive.len())?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index).map_err(damaged)?;
            let path = PathBuf::from(entry.name().replace('\\', "/"));
            let kind = if entry.is_dir() {
                Kind::Folder
            } else if entry.is_symlink() {
                Kind::Link(io::read_to_string((&mut entry).take(4096)).map_err(damaged)?.into())
            } else {
                Kind::File { size: entry.size(), mode: entry.unix_mode().unwrap_or(0) }
            };
            if !path.starts_with("__MACOSX") {
                self.add(&path, kind, &mut entry)?;
            }
        }
        Ok(())
    }

    fn stripped(&self, path: &Path) -> Result<PathBuf> {
        inside(path).ok_or_else(|| escapes(path))?;
        // As tar does, this counts a leading `.` as a folder.
        Ok(path.components().skip(self.strip).filter(|part| *part != Component::CurDir).collect())
    }

    fn add(&mut self, whole: &Path, kind: Kind, content: &mut dyn Read) -> Result<()> {
        self.entries += 1;
        self.limit.check("The archive", self.bytes, self.entries)?;
        let path = self.stripped(whole)?;
        let Some(parent) = path.parent() else { return Ok(()) };
        let destination = self.to.join(&path);
        fs::create_dir_all(self.to.join(parent)).map_err(damaged)?;
        match kind {
            Kind::Folder => fs::create_dir_all(&destination).map_err(damaged),
            Kind::Copy(earlier) => fs::hard_link(self.to.join(self.stripped(&earlier)?), destination).map_err(damaged),
            Kind::Link(target) => {
                // Once it has gone down it may be inside another link, where `..` could lead anywhere.
                let ups = target.components().take_while(|part| matches!(part, Component::ParentDir)).count();
                let rest: PathBuf = target.components().skip(ups).collect();
                if ups > parent.components().count() || inside(&rest).is_none() {
                    return Err(escapes(whole));
                }
                self.links.push((destination, target));
                Ok(())
            }
            Kind::File { size, mode } => {
                self.limit.check("The archive", self.bytes.saturating_add(size), 0)?;
                let mode = if mode & 0o100 == 0 { 0o644 } else { 0o755 };
                let file = OpenOptions::new().write(true).create(true).truncate(true).mode(mode).open(&destination);
                // The size that it states may be a lie.
                let mut content = content.take(self.limit.bytes() - self.bytes + 1);
                self.bytes += file.and_then(|mut file| io::copy(&mut content, &mut file)).map_err(damaged)?;
                self.limit.check("The archive", self.bytes, 0)
            }
        }
    }
}

fn bad(what: &str) -> Error {
    Error::new(Code::BadArchive, format!("The archive {what}."), "Nothing was installed. Tell whoever published it.")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    bad(&format!("could not be unpacked: {cause}"))
}

fn escapes(path: &Path) -> Error {
    bad(&format!("has an entry that leads outside its folder: `{}`", path.display()))
}
