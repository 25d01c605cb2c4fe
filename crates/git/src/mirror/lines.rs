//! Compares the lines of one file's two versions. libgit2 compares small files, and git streams the rest.

use std::{
    fmt::Write,
    io::{BufRead, BufReader, Cursor, Read},
};

use darn_model::Result;
use git2::{DiffOptions, Oid, Patch, Repository};

use super::{
    Mirror,
    stream::{Content, LARGEST_IN_MEMORY, next_line, stream_error},
};
use crate::trees::{self, Entry, GitContext, SUBMODULE};

/// A larger file counts as binary, and its lines are not compared.
const LARGEST_TEXT_FILE: usize = 64 << 20;
/// As in git, a file is binary if it has a zero byte among this many.
const SNIFFED: usize = 8000;
/// A comparison takes some 200 bytes for each line, however short.
const MOST_LINES_IN_MEMORY: usize = 60_000;

#[derive(Clone)]
pub(super) struct Side {
    pub path: Vec<u8>,
    pub entry: Entry,
}

/// A file before and after a change. At least one side is there.
#[derive(Clone)]
pub(super) struct Pair {
    pub old: Option<Side>,
    pub new: Option<Side>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub additions: u32,
    pub deletions: u32,
    pub binary: bool,
}

impl Pair {
    pub fn path(&self) -> &[u8] {
        self.new.as_ref().or(self.old.as_ref()).map_or(&[], |side| &side.path)
    }

    pub fn renamed_from(&self) -> Option<&[u8]> {
        self.old.as_ref().map(|old| &old.path[..]).filter(|old| *old != self.path())
    }

    /// Itself, or for a file that became a link or the like, a deletion and an addition.
    pub fn halves(&self) -> Vec<Self> {
        match (&self.old, &self.new) {
            (Some(old), Some(new))
                if old.entry.mode != new.entry.mode && !(old.entry.is_file() && new.entry.is_file()) =>
            {
                vec![Self { new: None, ..self.clone() }, Self { old: None, ..self.clone() }]
            }
            _ => vec![self.clone()],
        }
    }

    fn ids(&self) -> [Oid; 2] {
        [&self.old, &self.new].map(|side| side.as_ref().map_or(Oid::ZERO_SHA1, |side| side.entry.id))
    }
}

/// One side, as far as it has been read.
enum Version {
    Binary,
    Small(Vec<u8>),
    Large(Oid),
}

impl Mirror {
    pub(super) fn count(&self, repo: &Repository, pair: &Pair) -> Result<Counts> {
        let mut counts = Counts::default();
        for half in pair.halves() {
            let (added, deleted) = match self.versions(repo, &half)? {
                [Version::Binary, _] | [_, Version::Binary] => return Ok(Counts { binary: true, ..Counts::default() }),
                [_, new] if half.old.is_none() => (self.lines_in(repo, new)?, 0),
                [old, _] if half.new.is_none() => (0, self.lines_in(repo, old)?),
                versions => signs(&mut self.hunks_text(repo, &half, versions)?)?,
            };
            counts.additions += added;
            counts.deletions += deleted;
        }
        Ok(counts)
    }

    /// The patch of one of [`Pair::halves`], as git writes it.
    pub(super) fn patch_of(&self, repo: &Repository, pair: &Pair) -> Result<Box<dyn BufRead + Send>> {
        let name =
            |prefix, side: &Option<Side>| side.as_ref().map_or("/dev/null".into(), |it| quoted(prefix, &it.path));
        let (mut head, old, new) = (header(pair), name("a/", &pair.old), name("b/", &pair.new));
        let mut hunks = Content::of(Vec::new()).bytes;
        if pair.ids()[0] != pair.ids()[1] {
            match self.versions(repo, pair)? {
                [Version::Binary, _] | [_, Version::Binary] => {
                    head += &format!("Binary files {old} and {new} differ\n")
                }
                versions => hunks = self.hunks_text(repo, pair, versions)?,
            }
        }
        if !hunks.fill_buf().map_err(stream_error)?.is_empty() {
            head += &format!("--- {old}\n+++ {new}\n");
        }
        Ok(Box::new(Cursor::new(head).chain(hunks)))
    }

    fn versions(&self, repo: &Repository, pair: &Pair) -> Result<[Version; 2]> {
        let version = |side: &Option<Side>| {
            let Some(Side { entry: Entry { id, mode }, .. }) = *side else { return Ok(Version::Small(Vec::new())) };
            if mode == SUBMODULE {
                return Ok(Version::Small(format!("Subproject commit {id}\n").into()));
            }
            let size = trees::size(repo, id)?;
            if size > LARGEST_TEXT_FILE {
                return Ok(Version::Binary);
            }
            let is_small = size <= LARGEST_IN_MEMORY;
            let start = self.open_blob(repo, id)?.start(if is_small { size } else { SNIFFED })?;
            Result::Ok(match start[..start.len().min(SNIFFED)].contains(&0) {
                true => Version::Binary,
                false if is_small && memchr::memchr_iter(b'\n', &start).count() <= MOST_LINES_IN_MEMORY => {
                    Version::Small(start)
                }
                false => Version::Large(id),
            })
        };
        Ok([version(&pair.old)?, version(&pair.new)?])
    }

    fn lines_in(&self, repo: &Repository, version: Version) -> Result<u32> {
        let mut text = match version {
            Version::Binary => return Ok(0),
            Version::Small(bytes) => Content::of(bytes).bytes,
            Version::Large(id) => self.open_blob(repo, id)?.bytes,
        };
        let (mut lines, mut is_open) = (0, false);
        while let ready @ [.., last] = text.fill_buf().map_err(stream_error)? {
            let length = ready.len();
            (lines, is_open) = (lines + memchr::memchr_iter(b'\n', ready).count() as u32, *last != b'\n');
            text.consume(length);
        }
        Ok(lines + u32::from(is_open))
    }

    /// The patch of two texts, from its first `@@` on.
    fn hunks_text(&self, repo: &Repository, pair: &Pair, versions: [Version; 2]) -> Result<Box<dyn BufRead + Send>> {
        let mut patch = if let [Version::Small(old), Version::Small(new)] = &versions {
            let mut options = DiffOptions::new();
            options.indent_heuristic(true).force_text(true);
            let mut patch = Patch::from_buffers(old, None, new, None, Some(&mut options)).or_git()?;
            Content::of(patch.to_buf().or_git()?.to_vec()).bytes
        } else {
            let empty = repo.blob(b"").or_git()?;
            let ids = pair.ids().map(|id| if id.is_zero() { empty } else { id }.to_string());
            let call = self.call("compare a large file").args(["diff", "--text", "--no-ext-diff", "--no-textconv"]);
            Box::new(BufReader::new(call.args(ids).stream()?))
        };
        while patch.fill_buf().map_err(stream_error)?.first().is_some_and(|&first| first != b'@') {
            patch.skip_until(b'\n').map_err(stream_error)?;
        }
        Ok(patch)
    }
}

/// How many lines the hunks add, and how many they delete.
fn signs(hunks: &mut dyn BufRead) -> Result<(u32, u32)> {
    let (mut added, mut deleted) = (0, 0);
    while let Some(&sign) = hunks.fill_buf().map_err(stream_error)?.first() {
        (added, deleted) = (added + u32::from(sign == b'+'), deleted + u32::from(sign == b'-'));
        next_line(hunks, |_| Ok(())).map_err(stream_error)?;
    }
    Ok((added, deleted))
}

/// The lines of a patch before its `---`.
fn header(pair: &Pair) -> String {
    let (from, to) = (pair.renamed_from().unwrap_or(pair.path()), pair.path());
    let mut text = format!("diff --git {} {}\n", quoted("a/", from), quoted("b/", to));
    let mut same_mode = String::new();
    match [&pair.old, &pair.new].map(|side| side.as_ref().map(|side| side.entry.mode)) {
        [Some(old), Some(new)] if old == new => same_mode = format!(" {new:06o}"),
        [Some(old), Some(new)] => text += &format!("old mode {old:06o}\nnew mode {new:06o}\n"),
        [Some(old), None] => text += &format!("deleted file mode {old:06o}\n"),
        [None, new] => text += &format!("new file mode {:06o}\n", new.unwrap_or_default()),
    }
    if from != to {
        text += &format!("rename from {}\nrename to {}\n", quoted("", from), quoted("", to));
    }
    let [old, new] = pair.ids().map(|id| id.to_string());
    if old != new {
        text += &format!("index {old:.12}..{new:.12}{same_mode}\n");
    }
    text
}

/// A path as git spells it in a patch: in quotes, if any byte of it needs an escape.
fn quoted(prefix: &str, path: &[u8]) -> String {
    let mut text = prefix.to_owned();
    for &byte in path {
        _ = match byte {
            b'"' | b'\\' => write!(text, "\\{}", char::from(byte)),
            b' '..=b'~' => text.write_char(byte.into()),
            _ => write!(text, "\\{byte:03o}"),
        };
    }
    if text.len() == prefix.len() + path.len() { text } else { format!("\"{text}\"") }
}
