//! What the user can tell a run to do.

use serde::{Deserialize, Serialize};
use strum::{EnumDiscriminants, EnumIter};
use ts_rs::TS;

use crate::{AgentChoice, Commands, Edits, HistoryEdit, LessonFate, Pick, Stage, TreeId};

#[derive(Debug, Clone, PartialEq, Eq, EnumDiscriminants)]
#[strum_discriminants(
    name(CommandKind),
    derive(Serialize, Deserialize, EnumIter, TS),
    serde(rename_all = "snake_case")
)]
pub enum Command {
    /// One of the ask's options, as it was typed.
    Answer(String),
    /// An answer in words, a steer, a reason to deny a command, or a request for changes.
    Reply(String),
    Edit(Edits),
    Approve {
        digest: String,
        force: bool,
    },
    AllowHost(String),
    SetCommands(Commands),
    Interrupt,
    /// Go on from where the run failed, was cancelled or was paused.
    Retry,
    /// Do a stage again, from the files that it began with.
    Redo(Stage),
    Rewind(usize),
    Handoff(AgentChoice),
    /// `tree` is the one that the user was looking at.
    Drop {
        tree: TreeId,
        path: String,
        hunk: Option<u32>,
    },
    /// Count a file as a test, or not.
    Split {
        path: String,
        test: bool,
    },
    CheckHunks,
    RepairFindings(Vec<u32>),
    DismissFinding {
        id: u32,
        dismissed: bool,
    },
    HandBack,
    Dismiss,
    Cancel(Option<String>),
    /// Cancel the run, and archive its worktree.
    Discard,
    Restore,
    /// Go on with this attempt of the race. If the race is still on, that ends it.
    Pick(Pick),
    EditItem(ItemEdit),
    /// Let a waiting item start a round, or set it aside.
    TakeItem {
        id: u32,
        take: bool,
    },
    DiscardRound,
    MarkReady,
    /// Bring the latest base into the pull request.
    UpdatePull,
    EditHistory(HistoryEdit),
    /// `text` rewords the lesson.
    Lesson {
        id: u32,
        fate: LessonFate,
        text: Option<String>,
    },
}

/// A change to what is drafted for an item of a round. An empty reply is none.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ItemEdit {
    pub id: u32,
    pub include: Option<bool>,
    pub reply: Option<String>,
    pub resolve: Option<bool>,
}
