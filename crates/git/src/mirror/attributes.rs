//! What a tree's `.gitattributes` ask for. They are read as data: no filter runs.

use darn_model::Result;
use git2::Oid;

use super::Mirror;
use crate::{
    names::join_list,
    trees::{self, Entry, GitContext},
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
        let with_crlf = self.with(move |repo| {
            let has_crlf = |entry: Option<Entry>| match entry.filter(Entry::is_file) {
                Some(file) => Ok(repo.find_blob(file.id).or_git()?.content().windows(2).any(|pair| pair == b"\r\n")),
                None => Result::Ok(false),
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
        let attributes = self.attributes(new, &paths).await?;
        self.with(move |repo| {
            let (new, mut edits) = (trees::tree(repo, new)?, Vec::new());
            for (path, Attributes { text, .. }) in paths.into_iter().zip(attributes) {
                let Some(entry) = trees::entry(&new, &path).filter(|_| text != Text::Never) else { continue };
                let blob = repo.find_blob(entry.id).or_git()?;
                let bytes = blob.content();
                let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(|at| bytes[at]);
                let converted: Vec<_> = kept.collect();
                // As in git, a lone CR marks a file as binary.
                if text == Text::Always || !(blob.is_binary() || converted.contains(&0) || converted.contains(&b'\r')) {
                    edits.push((path, Some(Entry { id: repo.blob(&converted).or_git()?, ..entry })));
                }
            }
            Ok(trees::edit(repo, &new, &edits)?.id())
        })
        .await
    }
}
