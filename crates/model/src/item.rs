//! One thing that a follow-up round deals with, and what is drafted for it.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{CheckInfo, CommitId, Feedback, Millis, TreeId};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Item {
    /// Unique within the run.
    pub id: u32,
    /// What it stands for on the forge.
    pub keys: Vec<String>,
    pub since: Millis,
    pub signal: Signal,
    /// Why it starts no round.
    pub hold: Option<Hold>,
    pub sort: Option<Sort>,
    pub todo: Todo,

    /// What was done about it, in a line.
    pub title: String,
    pub summary: String,
    pub change: Option<Change>,
    /// Darn made the change itself, with no agent.
    pub applied: bool,
    /// Why the push lacks the change that it calls for.
    pub gap: Option<Gap>,
    pub reply: Option<String>,
    /// The user has worded the reply since the gap arose, so it is not held.
    pub reply_anyway: bool,
    pub resolve: bool,
    /// For the decision log.
    pub decisions: Vec<String>,
    pub left_out: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "signal", rename_all = "snake_case")]
pub enum Signal {
    Check {
        check: Box<CheckInfo>,
        diagnosis: Option<Diagnosis>,
    },
    Feedback(Box<Thread>),
    /// The base branch is to be taken in. With no files, because the user asked.
    Base {
        files: Vec<String>,
    },
    History(HistoryEdit),
    /// The user's own words.
    Request {
        text: String,
    },
    Lesson {
        lesson: u32,
        path: String,
        text: String,
    },
    /// Edits by hand.
    Edits,
    /// What the agent changed after a failed proof.
    #[default]
    Proof,
}

/// New comments that belong together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Thread {
    /// The last of them, which a reply answers.
    pub last: Feedback,
    /// What came before it in its thread, new or not.
    pub before: Vec<Said>,
    pub suggestion: Option<Suggestion>,
    /// Darn has declined this once.
    pub declined: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Said {
    pub id: u64,
    pub author: Option<String>,
    pub body: String,
}

/// Text to put in the place of some lines.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suggestion {
    /// The commit that the lines are numbered in.
    pub commit: CommitId,
    pub path: String,
    pub first: u64,
    pub last: u64,
    pub lines: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Diagnosis {
    pub sort: Option<Sort>,
    /// Why Darn thinks so, in a sentence.
    pub reason: String,
    /// The part of the log that matters.
    pub log: String,
    /// The command with which Darn saw the failure itself, and the end of what that printed.
    pub reproduced: Option<(String, String)>,
    /// The command that mends the formatting.
    pub formatter: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "edit", rename_all = "snake_case")]
pub enum HistoryEdit {
    /// Only replay the commits on the latest base.
    #[default]
    Rebase,
    /// Make one commit of each stretch of the user's own.
    Squash {
        message: Option<String>,
    },
    /// Without `commit`, the user's last one.
    Reword {
        commit: Option<String>,
        message: String,
    },
    DropTrailer {
        key: String,
    },
}

/// What lies between two trees.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(rename = "TreeChange")]
pub struct Change {
    pub before: TreeId,
    pub after: TreeId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Hold {
    Stranger,
    /// A bot's answer to Darn's own reply.
    Echo,
    SetAside,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Sort {
    Change,
    Nit,
    Question,
    Disagreement,
    /// The reviewer still wants what Darn has declined.
    Insists,
    /// It asks for nothing.
    None,
    Caused,
    Format,
    Flaky,
    /// The check fails on the base too.
    Base,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Gap {
    /// Nothing was changed for the item.
    NotMade,
    /// All or part of its change was dropped, or changed again.
    Undone,
    /// Its reply tells of work on a file that the push does not change.
    OtherFile,
}

/// What an item needs next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Todo {
    Diagnose,
    Triage,
    /// A change that Darn makes itself: a suggestion, a formatter's, a lesson.
    Apply,
    Repair,
    /// The user's decision.
    Decide,
    #[default]
    Done,
}

impl Item {
    pub fn thread(&self) -> Option<&Thread> {
        match &self.signal {
            Signal::Feedback(thread) => Some(thread),
            _ => None,
        }
    }

    pub fn check(&self) -> Option<(&CheckInfo, Option<&Diagnosis>)> {
        match &self.signal {
            Signal::Check { check, diagnosis } => Some((check, diagnosis.as_ref())),
            _ => None,
        }
    }

    /// Whether its reply may tell of a change that is not in the push, and so is not sent.
    pub fn is_reply_held(&self) -> bool {
        self.reply.is_some() && self.gap.is_some() && !self.reply_anyway
    }

    /// Whether it needs the latest base.
    pub fn takes_base(&self) -> bool {
        matches!(self.signal, Signal::Base { .. } | Signal::History(_))
    }
}
