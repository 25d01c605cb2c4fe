//! Passes a change's files through the clean filters that git would use for them, such as git-crypt.
//!
//! A worktree holds files as commits store them, so a file that an agent writes has met no filter. Only the user's
//! clone can choose the program that runs: a tree's attributes can demand a filter, and start none.

use std::{
    collections::HashSet,
    fs::{self, File},
    io::{self, Read, Seek},
};

use darn_model::{CommitId, IoContext, Result, TreeId, TreeIsh, Unfiltered};
use git2::Oid;

use super::{Mirror, pin, pinned};
use crate::{
    Checkout,
    files::blocking,
    lfs::Pointer,
    names::{display_path, join_list, key, object_id, tree_id, tree_ish},
    process::{Call, Finished, temp_error},
    trees::{self, Entry, GitContext},
};

const READ_ATTRIBUTES: &str = "find the files that have a git filter";
/// Darn makes LFS pointers itself, where the tree's own attributes ask for them.
const LFS: &str = "lfs";
/// How many visible characters of a file tell whether it is an edit of another.
const COMPARED_BYTES: usize = 64 * 1024;
/// They are looked for among this many.
const READ_BYTES: usize = 2 << 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Filtered {
    /// The changed files that are not as their filter makes them.
    pub files: Vec<Unfiltered>,
    /// The tree with the filters' output, for each of those files that has no `obstacle`.
    pub tree: TreeId,
}

/// A changed file under a filter.
struct Candidate {
    path: Vec<u8>,
    old: Option<Entry>,
    new: Entry,
    filter: String,
    /// The user's clone has the same filter for this path.
    in_clone: bool,
}

impl Mirror {
    /// Filters the files that `tree` changes against `from`. Content that `from` or one of `published` stores under
    /// the same filter stays as it is, and so does what a filter has made before.
    pub async fn apply_filters(
        &self,
        from: impl Into<TreeIsh>,
        tree: impl Into<TreeIsh>,
        published: &[&CommitId],
        clone: Option<&Checkout>,
    ) -> Result<Filtered> {
        let (from, tree) = (tree_ish(from)?, tree_ish(tree)?);
        let mut candidates = self.under_filters(from, tree, clone).await?;
        let mut stored = HashSet::new();
        if !candidates.is_empty() {
            for known in published.iter().map(|id| object_id(id)).chain([Ok(from)]) {
                stored.extend(self.filtered_blobs(known?, clone).await?);
            }
        }
        candidates.retain(|file| !stored.contains(&(file.new.id, file.filter.clone())));
        let (mut files, mut edits) = (Vec::new(), Vec::new());
        for file in candidates {
            let obstacle = match self.clean(&file, &stored, clone).await? {
                Ok(id) if id == file.new.id => continue,
                Ok(id) => {
                    edits.push((file.path.clone(), Some(Entry { id, ..file.new })));
                    None
                }
                Err(obstacle) => Some(obstacle),
            };
            files.push(Unfiltered { path: display_path(&file.path), filter: file.filter, obstacle });
        }
        let tree = self.with(move |repo| Ok(trees::edit(repo, &trees::tree(repo, tree)?, &edits)?.id())).await?;
        Ok(Filtered { files, tree: tree_id(tree) })
    }

    /// Remembers that git itself, in the clone, has passed these files of `tree` through any of `drivers`.
    pub(super) async fn note_filtered(
        &self,
        clone: &Checkout,
        drivers: &[String],
        tree: Oid,
        paths: Vec<Vec<u8>>,
    ) -> Result<()> {
        let filters = filters(clone.call(READ_ATTRIBUTES).arg("check-attr"), &paths).await?;
        let filters = filters.into_iter().map(|filter| filter.filter(|name| name != LFS && drivers.contains(name)));
        let filtered: Vec<_> = paths.into_iter().zip(filters).collect();
        self.with(move |repo| {
            let tree = trees::tree(repo, tree)?;
            for (path, filter) in filtered {
                if let Some((filter, file)) = filter.zip(trees::entry(&tree, &path).filter(Entry::is_file)) {
                    pin(repo, &output_pin(&filter, file.id)?, file.id)?;
                }
            }
            Ok(())
        })
        .await
    }

    /// The changed files that have a filter, and that it has not made.
    async fn under_filters(&self, from: Oid, tree: Oid, clone: Option<&Checkout>) -> Result<Vec<Candidate>> {
        let changed = self.with(move |repo| {
            let old = trees::tree(repo, from)?;
            let edits = trees::difference(repo, Some(&old), &trees::tree(repo, tree)?)?;
            let files = edits.into_iter().filter_map(|(path, new)| Some((path, new.filter(Entry::is_file)?)));
            Ok(files.map(|(path, new)| (trees::entry(&old, &path).filter(Entry::is_file), path, new)).collect())
        });
        let changed: Vec<_> = changed.await?;
        let paths: Vec<_> = changed.iter().map(|(_, path, _)| path.clone()).collect();
        // The old attributes count too, or a change could escape a filter by deleting its line.
        let (now, before) = (self.filters_in(tree, clone, &paths).await?, self.filters_in(from, clone, &paths).await?);
        let in_clone = match clone {
            Some(clone) => filters(clone.call(READ_ATTRIBUTES).arg("check-attr"), &paths).await?,
            None => vec![None; paths.len()],
        };
        self.with(move |repo| {
            let mut found = Vec::new();
            for ((old, path, new), ((now, before), in_clone)) in
                changed.into_iter().zip(now.into_iter().zip(before).zip(in_clone))
            {
                let other = [&now, &before, &in_clone].into_iter().flatten().find(|name| *name != LFS);
                let Some(filter) = other.or(now.as_ref()).cloned() else { continue };
                let is_done = if filter == LFS {
                    trees::size(repo, new.id)? == 0 || Pointer::in_blob(repo, new)?.is_some()
                } else {
                    pinned(repo, &output_pin(&filter, new.id)?)?.is_some()
                };
                if !is_done {
                    found.push(Candidate { path, old, new, in_clone: in_clone.as_ref() == Some(&filter), filter });
                }
            }
            Ok(found)
        })
        .await
    }

    /// Each blob that `tree` stores under a filter, with that filter.
    async fn filtered_blobs(&self, tree: Oid, clone: Option<&Checkout>) -> Result<Vec<(Oid, String)>> {
        let all = self.with(move |repo| trees::difference(repo, None, &trees::tree(repo, tree)?)).await?;
        let files = all.into_iter().filter_map(|(path, entry)| Some((path, entry.filter(Entry::is_file)?.id)));
        let (paths, blobs): (Vec<_>, Vec<_>) = files.unzip();
        let filters = self.filters_in(tree, clone, &paths).await?;
        Ok(blobs.into_iter().zip(filters).filter_map(|(blob, filter)| Some((blob, filter?))).collect())
    }

    /// The outputs of the file's filter that it may be an edit of, among `stored` and those that Darn has made.
    async fn similar_outputs(&self, file: &Candidate, stored: &HashSet<(Oid, String)>) -> Result<Vec<Oid>> {
        let (new, filter, this) = (file.new.id, file.filter.clone(), self.clone());
        let mut outputs: Vec<_> = stored.iter().filter(|(_, name)| *name == filter).map(|&(blob, _)| blob).collect();
        self.with(move |repo| {
            let pins = repo.references_glob("refs/darn/filtered/*").or_git()?;
            for blob in pins.flatten().filter_map(|pin| pin.target()) {
                outputs.extend(pinned(repo, &output_pin(&filter, blob)?)?);
            }
            let start = |blob| this.open_blob(repo, blob)?.start(READ_BYTES);
            let new = start(new)?;
            outputs.retain(|&blob| start(blob).is_ok_and(|output| is_edit_of(&new, &output, b"")));
            Ok(outputs)
        })
        .await
    }

    /// Each path's filter, by the attributes of `tree`, the user, the machine and the clone's `info/attributes`.
    async fn filters_in(&self, tree: Oid, clone: Option<&Checkout>, paths: &[Vec<u8>]) -> Result<Vec<Option<String>>> {
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let scratch = self.scratch()?;
        self.call_in(&scratch, READ_ATTRIBUTES).args(["read-tree", &tree.to_string()]).bytes().await?;
        let call = match clone {
            Some(clone) => clone.call(READ_ATTRIBUTES).config("core.sparseCheckout=false").config("index.sparse=false"),
            None => {
                // The usual settings of a scratch directory hide the user's attributes file.
                fs::write(scratch.path().join("config"), "[core]\n\tbare = true\n")
                    .or_io("write in", scratch.path())?;
                self.git.call(READ_ATTRIBUTES).env("GIT_DIR", scratch.path())
            }
        };
        let call = call.env("GIT_INDEX_FILE", scratch.path().join("index"));
        let call = call.env("GIT_OBJECT_DIRECTORY", self.dir.join("objects"));
        filters(call.args(["check-attr", "--cached"]), paths).await
    }

    /// The blob that the filter makes of the file. The inner error says why there is none.
    async fn clean(
        &self,
        file: &Candidate,
        stored: &HashSet<(Oid, String)>,
        clone: Option<&Checkout>,
    ) -> Result<Result<Oid, String>> {
        let stop = |why: &str| Ok(Err(why.to_owned()));
        if file.filter == LFS {
            return stop("Darn stores a file with LFS only where the repository's own `.gitattributes` says so.");
        }
        let Some(clone) = clone else { return stop("Darn runs a filter in your clone, and has none for this run.") };
        if !clone.filter_drivers().await?.contains(&file.filter) {
            return stop("It is not set up in your clone. Install or unlock it there.");
        }
        if !file.in_clone {
            return stop("The attributes in your clone do not give the file that filter. Bring them up to date.");
        }
        let in_clone = || {
            let call = require(clone.call("run the filter"), std::slice::from_ref(&file.filter));
            let call = call.config("core.autocrlf=false").config("core.safecrlf=false").config("core.fsync=committed");
            call.env("GIT_OBJECT_DIRECTORY", self.dir.join("objects"))
        };
        let path = crate::files::as_path(&file.path);
        let run = async |blob: Oid| {
            let store = in_clone().args(["hash-object", "-w", "--stdin", "--path"]).arg(path);
            object_id(&store.input_file(self.blob_file(blob).await?).text().await?)
        };
        let cleaned = match run(file.new.id).await {
            Ok(cleaned) => cleaned,
            Err(error) => return stop(&error.message),
        };
        // Filtering an edit of ciphertext would encrypt it twice, and lose what the file held. The ciphertext is the
        // file's old content, that of a file that was moved or copied, or what Darn made of a new file earlier.
        let old = file.old.map(|old| old.id);
        for output in old.into_iter().chain(self.similar_outputs(file, stored).await?) {
            if cleaned == file.new.id || run(output).await.ok() == Some(output) {
                continue;
            }
            let smudge = in_clone().args(["cat-file", "--filters", "--path"]).arg(path).arg(output.to_string());
            let readable = smudge.output().await.and_then(Finished::checked).ok().map(|done| done.stdout);
            let readable = Sample::of(readable.map_or_else(tempfile::tempfile, Ok).map_err(temp_error)?).await?;
            let content = Sample::of(self.blob_file(output).await?).await?;
            if Some(output) == old && readable.whole != content.whole {
                return stop("The worktree had only the file's stored form, so make this edit in your clone.");
            }
            if is_edit_of(&Sample::of(self.blob_file(file.new.id).await?).await?.start, &content.start, &readable.start)
            {
                return stop(
                    "It is an edit of what the filter has already made, so it would be filtered twice. Write the \
                     whole file again in its readable form.",
                );
            }
        }
        let name = output_pin(&file.filter, cleaned)?;
        self.with(move |repo| pin(repo, &name, cleaned)).await.map(|()| Ok(cleaned))
    }
}

/// As much of a file as a comparison needs.
struct Sample {
    start: Vec<u8>,
    /// Its hash and its size.
    whole: Pointer,
}

impl Sample {
    async fn of(mut file: File) -> Result<Self> {
        let mut read = move || {
            let (whole, mut start) = (Pointer::to(&file, io::sink())?, Vec::new());
            file.rewind()?;
            (&file).take(READ_BYTES as u64).read_to_end(&mut start).map(|_| Self { start, whole })
        };
        blocking(move || read().map_err(temp_error)).await
    }
}

impl Checkout {
    /// The filters that have a command to clean with.
    pub(super) async fn filter_drivers(&self) -> Result<Vec<String>> {
        let ask = ["config", "--name-only", "--get-regexp", r"^filter\..*\.(clean|process)$", "."];
        let keys = self.call("read the repository's settings").args(ask).optional_text().await?.unwrap_or_default();
        Ok(keys.lines().filter_map(|key| Some(key.strip_prefix("filter.")?.rsplit_once('.')?.0.to_owned())).collect())
    }
}

/// Makes git fail where one of `drivers` does. By default it would store the file unfiltered.
pub(super) fn require(call: Call, drivers: &[String]) -> Call {
    drivers.iter().fold(call, |call, name| call.config(&format!("filter.{name}.required=true")))
}

/// Finishes a call of `git check-attr`, and returns each path's filter.
async fn filters(check_attr: Call, paths: &[Vec<u8>]) -> Result<Vec<Option<String>>> {
    if paths.is_empty() {
        return Ok(Vec::new());
    }
    let answer = check_attr.args(["-z", "--stdin", "filter"]).input(join_list(paths)).bytes().await?;
    // Each answer is a path, a name and a value.
    let values = answer.split(|&byte| byte == 0).skip(2).step_by(3);
    let name = |value: &[u8]| match value {
        b"" | b"set" | b"unset" | b"unspecified" => None,
        name => Some(String::from_utf8_lossy(name).into_owned()),
    };
    Ok(values.map(name).collect())
}

/// Whether `new` was made from `output`, which is a filter's form of `readable`: it starts with `output`, or the two
/// share a quarter of the smaller one. What the filter left readable does not count, since plain text shares it too.
fn is_edit_of(new: &[u8], output: &[u8], readable: &[u8]) -> bool {
    let is_appended = new.starts_with(output) && !readable.starts_with(output);
    let (new, output) = (runs(new), &runs(output) - &runs(readable));
    let shared = new.intersection(&output).count();
    is_appended || (shared > 0 && 4 * shared >= new.len().min(output.len()))
}

/// Every run of eight visible ASCII characters. Other bytes are skipped, since an editor may re-encode them.
fn runs(content: &[u8]) -> HashSet<[u8; 8]> {
    let visible: Vec<_> = content.iter().copied().filter(u8::is_ascii_graphic).take(COMPARED_BYTES).collect();
    visible.array_windows().copied().collect()
}

/// The ref that marks a blob as the output of a filter. Many filters change their own output again.
fn output_pin(filter: &str, blob: Oid) -> Result<String> {
    Ok(format!("filtered/{}", key(&[filter, &blob.to_string()])?))
}
