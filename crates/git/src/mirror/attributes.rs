//! What a tree's `.gitattributes` ask for. They are read as data: no filter runs.

use std::io::{self, BufRead, Write};

use darn_model::Result;
use git2::Oid;

use super::{
    Mirror,
    stream::{stream_error, write_blob},
};
use crate::{
    names::join_list,
    trees::{self, Entry},
};

#[derive(Clone, Copy)]
pub(crate) struct Attributes {
    pub lfs: bool,
    text: Text,
}

#[derive(Clone, Copy, PartialEq)]
enum Text {
    Never,
    UnlessBinary,
    Always,
}

impl Mirror {
    /// One answer for each of `paths`.
    pub(crate) async fn attributes(&self, tree: Oid, paths: &[Vec<u8>]) -> Result<Vec<Attributes>> {
        const PURPOSE: &str = "read the repository's attributes";
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let scratch = self.scratch()?;
        self.call_in(&scratch, PURPOSE).args(["read-tree", &tree.to_string()]).bytes().await?;
        let ask = ["check-attr", "--cached", "-z", "--stdin", "filter", "text", "crlf", "eol"];
        let answer = self.call_in(&scratch, PURPOSE).args(ask).input(join_list(paths)).bytes().await?;
        // Each answer is a path, a name and a value.
        let values: Vec<_> = answer.split(|&byte| byte == 0).skip(2).step_by(3).collect();
        let all = values.as_chunks().0.iter().map(|&[filter, text, crlf, eol]| Attributes {
            lfs: filter == b"lfs",
            text: match (if text == b"unspecified" { crlf } else { text }, eol) {
                (b"unset", _) => Text::Never,
                (b"auto", _) => Text::UnlessBinary,
                (b"set" | b"input", _) | (_, b"lf" | b"crlf") => Text::Always,
                _ => Text::Never,
            },
        });
        Ok(all.collect())
    }

    /// `new`, with LF in those changed files that its attributes want committed so. A file that had CRLF in `old`
    /// keeps it, or a change to one line would rewrite them all.
    pub(crate) async fn normalize_endings(&self, old: Oid, new: Oid) -> Result<Oid> {
        let this = self.clone();
        let with_crlf = self.with(move |repo| {
            let has_crlf = |entry: Option<Entry>| match entry.filter(Entry::is_file) {
                Some(file) => this.open_blob(repo, file.id)?.contains(b"\r\n"),
                None => Ok(false),
            };
            let (old, new, mut paths) = (trees::tree(repo, old)?, trees::tree(repo, new)?, Vec::new());
            for (path, entry) in trees::difference(repo, Some(&old), &new)? {
                if has_crlf(entry)? && !has_crlf(trees::entry(&old, &path))? {
                    paths.push(path);
                }
            }
            Ok(paths)
        });
        let paths = with_crlf.await?;
        let (attributes, this) = (self.attributes(new, &paths).await?, self.clone());
        self.with(move |repo| {
            let (new, mut edits) = (trees::tree(repo, new)?, Vec::new());
            for (path, Attributes { text, .. }) in paths.into_iter().zip(attributes) {
                let Some(entry) = trees::entry(&new, &path).filter(|_| text != Text::Never) else { continue };
                let open = || this.open_blob(repo, entry.id).map(|content| content.bytes);
                if text == Text::Always || is_text(&mut open()?).map_err(stream_error)? {
                    let mut content = open()?;
                    let id = write_blob(repo, |blob| copy_with_lf(&mut content, blob))?;
                    edits.push((path, Some(Entry { id, ..entry })));
                }
            }
            Ok(trees::edit(repo, &new, &edits)?.id())
        })
        .await
    }
}

/// Copies `text` without the CR of each CRLF.
fn copy_with_lf(text: &mut dyn BufRead, to: &mut dyn Write) -> io::Result<()> {
    while let ready @ [_, ..] = text.fill_buf()? {
        let cr = memchr::memchr(b'\r', ready);
        let length = cr.unwrap_or(ready.len());
        to.write_all(&ready[..length])?;
        text.consume(length + usize::from(cr.is_some()));
        if cr.is_some() && !text.fill_buf()?.starts_with(b"\n") {
            to.write_all(b"\r")?;
        }
    }
    Ok(())
}

/// git's rule for `text=auto`: no zero byte, no lone CR, and few control characters.
fn is_text(content: &mut dyn BufRead) -> io::Result<bool> {
    let (mut printable, mut control, mut after_cr) = (0_u64, 0, false);
    while let ready @ [_, ..] = content.fill_buf()? {
        for &byte in ready {
            match byte {
                b'\n' | b'\r' if !after_cr || byte == b'\n' => {}
                _ if after_cr || byte == 0 => return Ok(false),
                b'\x08' | b'\t' | b'\x0c' | b'\x1b' => printable += 1,
                _ if byte.is_ascii_control() => control += 1,
                _ => printable += 1,
            }
            after_cr = byte == b'\r';
        }
        let length = ready.len();
        content.consume(length);
    }
    Ok(!after_cr && printable >> 7 >= control)
}
