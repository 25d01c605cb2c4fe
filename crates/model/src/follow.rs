//! What a run knows of its pull request, and the rounds of work that follow from it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Change, CommitId, Error, Item, Millis, Proof, PullStatus, TreeId};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Follow {
    pub seen: Option<PullStatus>,
    /// When the forge last answered. While nothing changes, it is brought up to date every few minutes.
    pub synced_at: Option<Millis>,
    /// Why the forge has not answered since.
    pub stale: Option<Error>,
    /// When the forge last had news.
    pub changed_at: Millis,
    /// Each reviewer's last verdict: true for an approval.
    pub verdicts: BTreeMap<String, bool>,
    pub open_threads: u32,
    /// The decision log, as the forge has it.
    pub decisions: String,
    /// The pull request's text holds a receipt.
    pub has_receipt: bool,

    /// What no round has taken yet.
    pub waiting: Vec<Item>,
    /// By the key of a comment, a check or a conflict.
    pub marks: BTreeMap<String, Mark>,
    pub items_made: u32,
    pub round: Option<Round>,
    /// The last rounds, oldest first.
    pub past: Vec<Round>,
    /// The jobs that have had their one rerun, each as its commit and name.
    pub reruns: BTreeSet<(CommitId, String)>,
    /// The last head for which the user was notified that it is green and approved.
    pub told_ready: Option<CommitId>,
    pub lessons: Vec<Lesson>,
    pub policy: Policy,
    pub uses: Vec<PermissionUse>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    Handled,
    /// It waits until the user takes it up.
    SetAside,
    /// The user has taken it up, whoever wrote it.
    Taken,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Round {
    /// Counts from 1.
    pub number: u32,
    pub started_at: Millis,
    pub items: Vec<Item>,
    /// Absent until the worktree has been brought to the pull request's head.
    #[serde(rename = "footing")]
    pub base: Option<RoundBase>,
    pub merge: Option<Merge>,
    /// Changes that were made on an earlier base, and have yet to be put on this one.
    pub carry: Option<Change>,
    /// What git's clean filters made of the round's files, in order.
    pub filtered: Vec<Change>,
    /// The item that the agent is working on.
    pub current: Option<u32>,
    /// The tree up to which every change belongs to an item.
    pub accounted: Option<TreeId>,
    /// Earlier feedback on the repository's other pull requests.
    pub earlier: Vec<String>,
    /// The user has been asked, so no standing permission applies.
    pub asked: bool,
    /// The proof of the head, which stands again if the round pushes nothing.
    pub head_proof: Option<Box<Proof>>,
    /// The paragraphs of each commit message that Darn has drafted, to tell them from the user's own.
    pub messages: Vec<Vec<String>>,
    /// What the round sent, a sentence each, once it has ended.
    pub sent: Vec<String>,
}

/// What a round builds on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoundBase {
    /// The branch's commit. A push holds a lease on it.
    pub head: CommitId,
    pub tree: TreeId,
    /// The head that the forge's API gave, which may lag behind its branch.
    pub reported: CommitId,
    pub base_tip: CommitId,
    /// The user may rerun the repository's jobs.
    pub can_rerun: bool,
}

/// The head, merged with the base branch.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Merge {
    /// As git left it, with its markers.
    pub marked: TreeId,
    pub conflicts: Vec<String>,
    /// As the agent left it.
    pub resolved: Option<TreeId>,
    /// The head had all of the base branch already.
    pub up_to_date: bool,
    /// The commits are replayed on the base, in place of a merge commit.
    pub replay: bool,
}

/// What the user has chosen for the follow-ups of one repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(default)]
#[ts(rename = "FollowPolicy")]
pub struct Policy {
    /// A conflict is settled by a rebase, not a merge.
    pub rebase: bool,
    /// Standing permission to rerun a flaky job.
    pub rerun_flaky: bool,
    /// Standing permission to push a proven repair of a failed check.
    pub push_ci_repairs: bool,
    /// How many rounds of one pull request may go out on standing permission.
    pub max_rounds: u32,
}

impl Default for Policy {
    fn default() -> Self {
        Self { rebase: false, rerun_flaky: false, push_ci_repairs: false, max_rounds: 3 }
    }
}

/// A round that went out on standing permission.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct PermissionUse {
    pub round: u32,
    pub at: Millis,
    pub digest: String,
    pub actions: Vec<String>,
}

/// An addition to the repository's instructions, which feedback has called for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Lesson {
    /// Counts from 1.
    pub id: u32,
    pub text: String,
    /// The address of the comment.
    pub source: String,
    /// Much the same was said on another pull request.
    pub repeated: bool,
    pub fate: Option<LessonFate>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum LessonFate {
    /// In the user's own notes for the repository.
    #[default]
    Private,
    /// In the pull request.
    Pull,
    Dropped,
}

impl Round {
    pub fn item(&self, id: u32) -> Option<&Item> {
        self.items.iter().find(|item| item.id == id)
    }

    pub fn item_mut(&mut self, id: u32) -> Option<&mut Item> {
        self.items.iter_mut().find(|item| item.id == id)
    }

    /// The tree that the round's changes are shown from. The base's own changes are in it.
    pub fn since(&self) -> Option<&TreeId> {
        self.merge.as_ref().map(|merge| &merge.marked).or(self.base.as_ref().map(|base| &base.tree))
    }
}
