//! A folder that stands on a frozen one, and holds only what differs from it.

use std::{
    fs,
    os::unix::fs::FileTypeExt,
    path::{Path, PathBuf},
};

use darn_model::{IoContext, Result};

use crate::{copy_tree, files::copy_entry, remove_tree};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layer {
    /// The frozen folder, which is never written.
    pub lower: PathBuf,
    /// A folder that no sandbox can move.
    pub root: PathBuf,
    /// The way from `root` to the layer's own folder.
    pub folder: PathBuf,
}

impl Layer {
    /// Whether both folders are there, with no link on the way to the layer's own.
    pub fn is_whole(&self) -> bool {
        let is_folder = |way: &Path| self.root.join(way).symlink_metadata().is_ok_and(|found| found.is_dir());
        self.lower.is_dir() && self.folder.ancestors().all(is_folder)
    }

    /// Copies in what the layer shows of the frozen folder, so that it needs no mount. `temp` is an empty folder on the
    /// same file system. Nothing may be using the layer. It blocks.
    pub fn flatten(&self, temp: &Path) -> Result<()> {
        let mut pending = vec![(self.lower.clone(), self.root.join(&self.folder))];
        let mut marks = Vec::new();
        while let Some((lower, own)) = pending.pop() {
            for entry in fs::read_dir(&lower).or_io("read", &lower)? {
                let from = entry.or_io("read", &lower)?.path();
                let (to, draft) = (own.join(from.file_name().unwrap_or_default()), temp.join("draft"));
                let is_folder = from.is_dir() && !from.is_symlink();
                match to.symlink_metadata().map(|found| found.file_type()) {
                    Err(_) => {
                        if is_folder {
                            copy_tree(&from, &draft)?
                        } else {
                            copy_entry(&from, &draft)?
                        }
                        fs::rename(&draft, &to).or_io("create", &to)?;
                    }
                    // overlayfs marks what was removed with a device.
                    Ok(kind) if kind.is_char_device() => marks.push(to),
                    Ok(kind) if kind.is_dir() && is_folder && !hides_lower(&to) => pending.push((from, to)),
                    Ok(_) => {}
                }
            }
        }
        marks.iter().try_for_each(|mark| remove_tree(mark))
    }
}

/// Whether the folder was removed and made anew.
fn hides_lower(folder: &Path) -> bool {
    let mut value = [0];
    rustix::fs::lgetxattr(folder, "user.overlay.opaque", &mut value).is_ok() && value == *b"y"
}

/// Whether a command's output has an error that a layer gives where a plain folder does not.
pub fn blames_layers(output: &str) -> bool {
    let output = output.to_lowercase();
    ["cross-device link", "exdev", "resource busy", "ebusy"].iter().any(|error| output.contains(error))
}
