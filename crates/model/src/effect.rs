//! What the workflow asks the supervisor to do. Each effect is saved before it starts, and is safe to repeat.

use serde::{Deserialize, Serialize};

use crate::{Approved, BatchCounts, Change, Choice, Millis, Pick, Stage, Suggestion, TreeId, TurnKind};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "effect", rename_all = "snake_case")]
pub enum Effect {
    /// Find the base, the issue and a free branch name, and see that the agent and the sandbox work.
    Check,
    /// Make the worktree, run the set-up and freeze it.
    Prepare,
    /// Give the agent one turn, then snapshot the worktree.
    Turn(Turn),
    /// Run the claimed tests on the red tree of `tree`.
    Reproduce {
        tree: TreeId,
    },
    /// `fresh` sets aside the measurements made so far.
    Prove {
        tree: TreeId,
        fresh: bool,
    },
    /// Take each hunk of the fix out in turn, and run the named tests.
    CheckHunks {
        tree: TreeId,
    },
    /// Check the scope, look for secrets, run the hooks on `message`, and see whether the base has moved.
    Inspect {
        tree: TreeId,
        message: String,
    },
    /// Snapshot the worktree, then change its files without an agent.
    Reshape {
        how: Reshape,
    },
    Publish {
        approved: Approved,
    },
    /// Read the pull request, and bring the worktree to its head. What the worktree held is saved first.
    Gather,
    /// Find out why the round's checks have failed.
    Diagnose,
    /// Wait for the attempts. The supervisor has nothing to do for it.
    Race,
    /// Run every attempt's test against every attempt's fix.
    Compare,
    /// Save the worktree under a recovery ref and remove it.
    #[serde(rename = "put_away")]
    Archive,
    Restore,
}

impl Effect {
    /// Whether it counts against `max_parallel`.
    pub fn needs_slot(&self) -> bool {
        matches!(
            self,
            Self::Prepare
                | Self::Diagnose
                | Self::Compare
                | Self::Turn(_)
                | Self::Reproduce { .. }
                | Self::Prove { .. }
                | Self::CheckHunks { .. }
        )
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "how", rename_all = "snake_case")]
pub enum Reshape {
    /// Go back to a checkpoint. With `redo`, that stage starts at once.
    Rewind { checkpoint: usize, redo: Option<Stage> },
    /// Take one file, or one hunk of it, out of the change.
    Drop { path: String, hunk: Option<u32> },
    /// Take on the tree that the repository's hooks made.
    Adopt { tree: TreeId },
    /// Take on the tree that git's clean filters made.
    Filter { tree: TreeId },
    /// Move the change onto the base branch's present tip.
    UpdateBase,
    /// Put the worktree back on the run's branch, and leave its files as they are.
    SwitchBack,
    /// Merge the round's head with the base branch, which becomes the run's base.
    Merge,
    /// Make the change that this item of the round calls for, with no agent.
    Apply { item: u32, edit: Edit },
    /// Put the round's earlier changes on its new base.
    Carry { change: Change },
    /// Put an item's change in, or take it out. Fails with `entangled` where it would conflict.
    Toggle { item: u32, change: Change },
    /// Go back to the head of a round that is discarded.
    Reset { tree: TreeId },
    /// Take on the files and the home folder of an attempt. `by_user` is false where the ranking chose it.
    Pick { pick: Pick, by_user: bool },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "edit", rename_all = "snake_case")]
pub enum Edit {
    Suggestion(Suggestion),
    /// Only what it does to the pull request's own files is kept.
    Formatter {
        command: String,
    },
    /// Add a line to a list at the end of a file.
    Lesson {
        path: String,
        text: String,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Turn {
    pub kind: TurnKind,
    /// Complete in itself.
    pub prompt: String,
    /// The same, less what an agent that remembers the conversation already knows.
    pub continuation: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pending {
    /// Unique within the run.
    pub id: u32,
    pub effect: Effect,
    pub since: Millis,
}

/// One message for the user's desktop.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notice {
    pub title: String,
    pub body: String,
    /// The ask's options that can be chosen from the notification itself.
    #[serde(default)]
    pub options: Vec<Choice>,
    /// Set if it is about the run's whole batch, which then stood so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<BatchCounts>,
}
