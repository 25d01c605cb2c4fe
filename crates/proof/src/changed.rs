//! The files of a change. It may be far larger than memory, so they are read one at a time, and not kept.

use std::{
    borrow::Cow,
    hash::{BuildHasher, Hash, RandomState},
    sync::LazyLock,
};

use darn_model::text::decode;

use crate::TestSide;

/// One changed file, which need not have been read yet. A rename is a deletion and an addition.
pub trait ChangedFile {
    fn path(&self) -> &str;
    fn is_added(&self) -> bool;
    fn is_deleted(&self) -> bool;
    fn read(&self) -> Cow<'_, Changed>;

    /// Takes content that was made from this file out of memory, if there is a place for it.
    fn put_away(&self, side: TestSide) -> TestSide {
        side
    }

    fn is_edited(&self) -> bool {
        !self.is_added() && !self.is_deleted()
    }
}

/// One changed file that has been read. A big or binary file has empty contents.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Changed {
    pub path: String,
    pub old: Option<Vec<u8>>,
    pub new: Option<Vec<u8>>,
}

impl ChangedFile for Changed {
    fn path(&self) -> &str {
        &self.path
    }

    fn is_added(&self) -> bool {
        self.old.is_none()
    }

    fn is_deleted(&self) -> bool {
        self.new.is_none()
    }

    fn read(&self) -> Cow<'_, Changed> {
        Cow::Borrowed(self)
    }
}

impl Changed {
    /// Both versions, if the file is text that was edited.
    pub(crate) fn texts(&self) -> Option<(&str, &str)> {
        let new = self.new.as_deref().filter(|new| !new.is_empty())?;
        Some((exact_text(self.old.as_deref()?)?, exact_text(new)?))
    }

    pub(crate) fn old_text(&self) -> &str {
        self.old.as_deref().and_then(exact_text).unwrap_or_default()
    }

    pub(crate) fn new_text(&self) -> &str {
        self.new.as_deref().and_then(exact_text).unwrap_or_default()
    }
}

/// `None` unless it is valid UTF-8. Parts of such a text are written back into a tree, so none may be replaced.
fn exact_text(bytes: &[u8]) -> Option<&str> {
    match decode(bytes) {
        Cow::Borrowed(text) => Some(text),
        Cow::Owned(_) => None,
    }
}

/// One version of a changed file, for searching. It is empty if the file is absent.
pub(crate) fn lossy_text(bytes: &Option<Vec<u8>>) -> Cow<'_, str> {
    decode(bytes.as_deref().unwrap_or_default())
}

/// Stands for a text that is only to be compared with others. Its key is random, so no two can be made to match.
pub(crate) fn fingerprint(text: impl Hash) -> u64 {
    static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    KEY.hash_one(text)
}
