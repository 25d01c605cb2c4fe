//! A change's files, before and after. Each is read when it is looked at, so that a change of any size fits in memory.

use std::{borrow::Cow, sync::Arc};

use darn_git::{LARGEST_READ, Mirror, Objects};
use darn_model::{Code, FileChange, FileStatus, Result, TreeId, TreeIsh};
use darn_proof::{Changed, ChangedFile, TestSide};
use parking_lot::Mutex;

struct Trees {
    objects: Mutex<Objects>,
    from: TreeIsh,
    to: TreeIsh,
}

/// Reading one blocks.
#[derive(Clone)]
pub struct File {
    trees: Arc<Trees>,
    pub change: FileChange,
}

/// The files that differ, in path order.
pub async fn files(mirror: &Mirror, from: impl Into<TreeIsh>, to: &TreeId) -> Result<Vec<File>> {
    let trees = Arc::new(Trees { from: from.into(), to: to.into(), objects: mirror.objects().await?.into() });
    let changes = mirror.changes(&trees.from, to).await?;
    Ok(changes.into_iter().map(|change| File { trees: trees.clone(), change }).collect())
}

/// Every path that differs, with both names of a renamed file.
pub async fn paths(mirror: &Mirror, from: impl Into<TreeIsh>, to: &TreeId) -> Result<Vec<String>> {
    mirror.changed_paths(from, to).await
}

/// What each of `trees` has at `path`, which is empty where there is no file. Nothing if one is too big to compare.
pub async fn versions<const N: usize>(
    mirror: &Mirror,
    trees: [&TreeId; N],
    path: &str,
) -> Result<Option<[Vec<u8>; N]>> {
    let mut versions = [const { Vec::new() }; N];
    for (version, tree) in versions.iter_mut().zip(trees) {
        match mirror.read_whole(tree, path).await {
            Err(error) if error.is(Code::TooLarge) => return Ok(None),
            read => *version = read?.unwrap_or_default(),
        }
    }
    Ok(Some(versions))
}

impl File {
    /// Itself, or for a renamed file, a deletion and an addition.
    pub fn without_rename(mut self) -> Vec<Self> {
        let Some(old_path) = self.change.old_path.take() else { return vec![self] };
        let mut deleted = self.clone();
        (deleted.change.path, deleted.change.status) = (old_path, FileStatus::Deleted);
        self.change.status = FileStatus::Added;
        vec![deleted, self]
    }

    /// A big file, or a binary one, is judged by its path alone.
    fn side(&self, tree: &TreeIsh, path: &str) -> Result<Vec<u8>> {
        let content = if self.change.binary { None } else { self.trees.objects.lock().open(tree, path)? };
        content.filter(|it| it.size <= LARGEST_READ as u64).map_or(Ok(Vec::new()), |it| it.start(LARGEST_READ))
    }
}

impl ChangedFile for File {
    fn path(&self) -> &str {
        &self.change.path
    }

    fn is_added(&self) -> bool {
        self.change.status == FileStatus::Added
    }

    fn is_deleted(&self) -> bool {
        self.change.status == FileStatus::Deleted
    }

    fn read(&self) -> Cow<'_, Changed> {
        // Listing the change has read the file once already. If that fails now, the effect fails: taking the file for
        // empty could hide a weakened test.
        let read = |tree, path| self.side(tree, path).unwrap_or_else(|error| panic!("{}", error.message));
        let FileChange { path, old_path, .. } = &self.change;
        let old = (!self.is_added()).then(|| read(&self.trees.from, old_path.as_ref().unwrap_or(path)));
        Cow::Owned(Changed { path: path.clone(), old, new: (!self.is_deleted()).then(|| read(&self.trees.to, path)) })
    }

    fn put_away(&self, side: TestSide) -> TestSide {
        let TestSide::Content(bytes) = &side else { return side };
        // If the mirror cannot take it, making the tree will say why.
        self.trees.objects.lock().store(bytes).map_or(side, TestSide::Stored)
    }
}
