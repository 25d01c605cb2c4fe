//! Copies commits and uncommitted edits out of the user's clone.

use darn_model::{Code, CommitId, Error, Result, TreeId};

use super::{Mirror, filters, stream::write_blob};
use crate::{
    Checkout, editors,
    files::{self, as_path},
    names::{join_list, object_id, split_list},
    process::temp_error,
    trees,
};

const PURPOSE: &str = "read your uncommitted edits";
const UNTRACKED: [u8; 2] = *b"??";

impl Mirror {
    /// Copies the commit that `checkout` is at, with its history, and returns it.
    pub async fn import_head(&self, checkout: &Checkout) -> Result<CommitId> {
        self.import_commit(checkout, checkout.head().await?.commit).await
    }

    /// Copies the commit that `rev` names in `checkout`. `rev` may be any text; fails with `bad_revision`.
    pub async fn import_rev(&self, checkout: &Checkout, rev: &str) -> Result<CommitId> {
        let bad = || {
            let message = format!("{rev:?} does not name a commit in {}.", checkout.root().display());
            Error::new(Code::BadRevision, message, "Give one branch, tag or commit id. Run `git fetch` if it is new.")
                .with_shell("git fetch")
        };
        if rev.len() > 4096 || rev.starts_with('-') || rev.contains(char::is_control) {
            return Err(bad());
        }
        // In two steps, because `^{commit}` would become part of a search such as `:/text`.
        let output =
            checkout.call("read the revision").args(["rev-parse", "-q", "--verify", rev.trim()]).output().await?;
        let named = output.checked().and_then(|output| object_id(&output.text()?)).map_err(|_| bad())?;
        let commit = checkout.commit_at(&named.to_string()).await?.ok_or_else(bad)?;
        self.import_commit(checkout, commit).await
    }

    async fn import_commit(&self, checkout: &Checkout, commit: CommitId) -> Result<CommitId> {
        let refspec = format!("+{commit}:refs/darn/fetched/{commit}");
        let fetch =
            |options: &[&str]| self.fetch_from_clone().args(options).arg("--").arg(checkout.root()).arg(&refspec);

        let _turn = self.fetch_turn().await?;
        let output = fetch(&[]).output().await?;
        if output.succeeded() {
            return Ok(commit);
        } else if !checkout.is_partial().await? {
            return Err(output.failure());
        }
        // A partial clone lacks old files, but has those that are checked out.
        if fetch(&["--depth=1", "--no-tags"]).output().await?.succeeded() {
            return Ok(commit);
        }
        Err(Error::new(
            Code::UnsupportedRepository,
            format!("{} is a partial clone that lacks some files of {commit}.", checkout.root().display()),
            "Check that commit out there after `git sparse-checkout disable`, or use a full clone.",
        )
        .with_shell("git sparse-checkout disable"))
    }

    /// A commit on top of HEAD with what `git add -A` would stage, but for editors' files. If that is nothing, it is
    /// HEAD. The user's own line-ending settings and filters apply, and all that git writes goes to the mirror.
    pub async fn import_dirty(&self, checkout: &Checkout) -> Result<CommitId> {
        let head = self.import_head(checkout).await?;
        let in_clone = || checkout.call(PURPOSE).config(&self.lfs_store().setting()).config("core.safecrlf=false");
        let status = ["status", "--porcelain=v2", "-z", "-uall", "--no-renames", "--ignore-submodules=dirty"];
        let status = self.without_editor_files(&head, split_list(&in_clone().args(status).bytes().await?)).await?;
        let changes: Vec<_> = status.iter().filter_map(|line| Change::parse(line)).collect();
        if changes.is_empty() {
            return Ok(head);
        }

        let (mut gone, mut on_disk, mut staged) = (Vec::new(), Vec::new(), Vec::new());
        for Change { path, state, mode, blob } in changes {
            let absent = files::reach(checkout.root(), as_path(path)).is_none();
            match state {
                [b'D', b'.'] => gone.push(path.to_vec()),
                // Staged, and outside a sparse checkout.
                [_, b'.'] if absent => {
                    if mode != b"160000" {
                        let read = in_clone().args(["cat-file", "blob"]).arg(as_path(blob));
                        let mut content = read.output().await?.checked()?.stdout;
                        self.with(move |repo| write_blob(repo, |blob| std::io::copy(&mut content, blob).map(drop)))
                            .await?;
                    }
                    staged.push([mode, b" ", blob, b"\t", path].concat());
                }
                _ if absent || state[1] == b'D' => gone.push(path.to_vec()),
                _ => on_disk.push(path.to_vec()),
            }
        }

        let scratch = tempfile::tempdir().map_err(temp_error)?;
        let drivers = checkout.filter_drivers().await?;
        let apart = || {
            let plain = ["core.sparseCheckout=false", "core.splitIndex=false", "index.sparse=false"];
            let call = plain.iter().fold(filters::require(in_clone(), &drivers), |call, setting| call.config(setting));
            let call = call.config("core.fsync=committed").env("GIT_INDEX_FILE", scratch.path().join("index"));
            call.env("GIT_OBJECT_DIRECTORY", self.dir.join("objects"))
        };
        apart().args(["read-tree", &head]).bytes().await?;
        let steps = [
            (gone, ["--force-remove", "--stdin"]),
            (staged, ["--add", "--index-info"]),
            (on_disk.clone(), ["--add", "--stdin"]),
        ];
        for (list, options) in steps.iter().filter(|(list, _)| !list.is_empty()) {
            apart().args(["update-index", "-z", "--replace"]).args(options).input(join_list(list)).bytes().await?;
        }
        let tree = TreeId::new(apart().arg("write-tree").text().await?);
        if tree == self.tree_of(&head).await? {
            return Ok(head);
        }
        self.note_filtered(checkout, &drivers, object_id(&tree)?, on_disk).await?;
        self.commit_tree(&tree, &head, "Uncommitted edits\n").await
    }

    /// The records of `git status`, less those of new files that an editor has left.
    async fn without_editor_files(&self, head: &CommitId, mut status: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        let head = object_id(head)?;
        self.with(move |repo| {
            let head = trees::tree(repo, head)?;
            let is_editor_file = |Change { path, state, .. }: Change| {
                let is_settings = state == UNTRACKED && editors::settings(&head, path).is_some();
                trees::entry(&head, path).is_none() && (is_settings || editors::is_scratch(&head, path))
            };
            status.retain(|line| !Change::parse(line).is_some_and(is_editor_file));
            Ok(status)
        })
        .await
    }
}

/// One record of `git status --porcelain=v2`.
struct Change<'a> {
    path: &'a [u8],
    /// What changed in the index, and what on disk.
    state: [u8; 2],
    /// As in the index.
    mode: &'a [u8],
    blob: &'a [u8],
}

impl<'a> Change<'a> {
    fn parse(line: &'a [u8]) -> Option<Self> {
        let fields = |count| line.splitn(count, |&byte| byte == b' ').collect::<Vec<_>>();
        let unstaged = |path| Self { path, state: UNTRACKED, mode: b"", blob: b"" };
        match line.first()? {
            b'1' => {
                let [_, state, _, _, mode, _, _, blob, path] = fields(9)[..] else { return None };
                Some(Self { path, state: state.try_into().ok()?, mode, blob })
            }
            b'u' => fields(11).pop().map(unstaged),
            // A nested repository ends in a slash, and no commit can hold it.
            b'?' => fields(2).pop().filter(|path| !path.ends_with(b"/")).map(unstaged),
            _ => None,
        }
    }
}
