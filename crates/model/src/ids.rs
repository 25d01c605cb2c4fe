//! Ids. Each kind is a type of its own, so that one cannot be passed for another.

use std::{fmt, ops::Deref};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use ts_rs::TS;

/// Defines an id that is a string in JSON, and that can be read as a `&str`.
macro_rules! text_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
        pub struct $name(String);

        impl $name {
            pub fn new(text: impl Into<String>) -> Self {
                Self(text.into())
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self::new(text)
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, text: &&str) -> bool {
                self.0 == *text
            }
        }

        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

text_id! {
    /// A run on this machine. The id of a race's attempt is the race's, a dot and the attempt's number.
    RunId
}
text_id! {
    /// A batch on this machine: `batch-` and the id of its first run.
    BatchId
}
text_id!(CommitId);
text_id!(TreeId);
text_id! {
    /// The content of one file.
    BlobId
}
text_id! {
    /// A tree, or a commit that stands for its tree.
    TreeIsh
}

const BATCH_PREFIX: &str = "batch-";

impl BatchId {
    pub fn starting_with(first: &RunId) -> Self {
        Self(format!("{BATCH_PREFIX}{first}"))
    }

    pub fn first_run(&self) -> RunId {
        RunId::new(self.strip_prefix(BATCH_PREFIX).unwrap_or(self))
    }
}

impl RunId {
    /// The batch, if that is what the user has named in a run's place.
    pub fn as_batch(&self) -> Option<BatchId> {
        Some(BatchId(self.trim().to_ascii_lowercase())).filter(|id| id.starts_with(BATCH_PREFIX))
    }

    pub fn attempt(&self, number: u32) -> Self {
        Self(format!("{self}.{number}"))
    }

    /// The number that this attempt has in its race.
    pub fn attempt_number(&self) -> Option<u32> {
        self.split_once('.')?.1.parse().ok()
    }

    /// The race that this attempt belongs to. Any other run is its own family.
    pub fn family(&self) -> Self {
        Self::new(self.split_once('.').map_or(&**self, |(race, _)| race))
    }
}

impl From<&TreeId> for TreeIsh {
    fn from(tree: &TreeId) -> Self {
        Self::new(&**tree)
    }
}

impl From<&CommitId> for TreeIsh {
    fn from(commit: &CommitId) -> Self {
        Self::new(&**commit)
    }
}

impl From<&TreeIsh> for TreeIsh {
    fn from(either: &TreeIsh) -> Self {
        either.clone()
    }
}

/// A pull request's number in its repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, TS)]
pub struct PullId(pub u64);

impl fmt::Display for PullId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// An issue's id in its tracker: a number on a forge, or a key such as `SHOP-123`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, strum::Display, TS)]
#[serde(untagged, remote = "Self")]
pub enum IssueId {
    #[strum(transparent)]
    Number(u64),
    #[strum(transparent)]
    Key(String),
}

impl IssueId {
    /// As a text refers to the issue: `#12` or `SHOP-123`.
    pub fn mention(&self) -> String {
        match self {
            Self::Number(number) => format!("#{number}"),
            Self::Key(key) => key.clone(),
        }
    }
}

/// A compact format such as postcard cannot read an untagged enum, so there the id is its [`Self::mention`].
impl Serialize for IssueId {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() { Self::serialize(self, to) } else { to.serialize_str(&self.mention()) }
    }
}

impl<'de> Deserialize<'de> for IssueId {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let read =
            |text: String| text.strip_prefix('#').and_then(|it| it.parse().ok()).map_or(Self::Key(text), Self::Number);
        if from.is_human_readable() { Self::deserialize(from) } else { String::deserialize(from).map(read) }
    }
}
