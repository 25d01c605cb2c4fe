//! What the workflow is told: an effect's result, news from outside, or a command of the user's.

use std::path::PathBuf;

use crate::{
    Command, Comment, CommitId, Comparison, Diagnosis, ForgeTarget, HunkMark, Inspection, IssueId, Millis, Policy,
    Proof, PullId, PullReading, PullRequest, Reproduction, Result, RoundBase, RunId, Site, Snapshot, Target, TestClaim,
    TreeId, TurnEvent, Usage, Warning,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Event {
    /// The effect with this id has ended. It is dropped unless the run still waits for that effect.
    Ended {
        effect: u32,
        result: Result<EffectOutput>,
    },
    /// News from the turn that is the effect with this id.
    Turn {
        effect: u32,
        event: TurnEvent,
    },
    /// The supervisor was not running for a while.
    Restarted,
    /// The clock has moved this far with no time passing for Darn, as when the computer sleeps.
    ClockJumped(Millis),
    /// The run comes from an old copy of the database.
    Recovered,
    /// A slot is free for a queued run.
    Admitted,
    /// The run's batch has reached its budget, or has been granted more.
    BatchBudget {
        reached: bool,
    },
    /// The proxy refused a host.
    HostRefused {
        host: String,
    },
    /// Somebody changed the worktree since the snapshot commit `after`.
    Edited {
        after: CommitId,
        snapshot: Snapshot,
    },
    /// The present state of a pull request that the run no longer follows.
    Pull(PullRequest),
    /// What the watch on the pull request has found.
    Watched(Watched),
    /// The run with this id has taken the pull request over.
    TakenOver(RunId),
    /// All the comments on the run's issue.
    Comments(Vec<Comment>),
    /// The worktree is about to be shelved, which only a finished run allows, or it is back.
    Shelved(bool),
    /// The tip of the base branch.
    BaseAt(CommitId),
    User(Command),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Watched {
    Read(Box<PullReading>),
    /// Nothing has changed but perhaps the base branch, with which the head has these conflicts.
    Same {
        base_tip: CommitId,
        conflicts: Vec<String>,
    },
    Unreachable(crate::Error),
    /// Start the round that waits, if one does.
    Due,
    /// The user has changed the repository's preferences.
    Policy(Policy),
}

/// What an effect produced.
#[derive(Debug, Clone, PartialEq)]
pub enum EffectOutput {
    Checked(Box<Checked>),
    Prepared {
        worktree: PathBuf,
        hosts: Vec<String>,
        included: Vec<String>,
        warnings: Vec<Warning>,
    },
    Turned(Box<TurnEnd>),
    Reproduced(Reproduction),
    /// `feedback` is what the agent needs to repair a failed proof.
    Proved {
        proof: Box<Proof>,
        feedback: String,
    },
    HunksChecked(Vec<HunkMark>),
    /// `forge` is set if the user has signed in since the check.
    Inspected {
        inspection: Box<Inspection>,
        forge: Option<ForgeTarget>,
    },
    Reshaped(Box<Reshaped>),
    Published(Published),
    /// The check of a pull request that is to be followed.
    Adopted(Box<Checked>, Box<PullReading>),
    Gathered(Box<Gathered>),
    /// By item.
    Diagnosed(Vec<(u32, Diagnosis)>),
    Compared(Comparison),
    Archived,
    Restored {
        worktree: PathBuf,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Checked {
    pub target: Target,
    pub warnings: Vec<Warning>,
    /// The test that the receipt of a pull request to verify names.
    pub receipt: Option<TestClaim>,
    /// The user's open pull request for the issue, if the workflow asked to look for one.
    pub own_pull: Option<PullId>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct TurnEnd {
    /// The agent's last message, or why there is none.
    pub message: Result<String>,
    pub session: Option<String>,
    /// All that the process spent.
    pub usage: Usage,
    /// When a usage limit ends.
    pub resets_at: Option<Millis>,
    /// Absent when the agent could not change the worktree.
    pub snapshot: Option<Snapshot>,
    /// The paths that differ from the last snapshot's.
    pub changed: Vec<String>,
    /// The files that a review's findings name.
    pub sites: Vec<Site>,
    pub warnings: Vec<Warning>,
}

impl TurnEnd {
    pub fn bare(message: Result<String>) -> Self {
        let (session, usage, resets_at, snapshot, changed, sites, warnings) = Default::default();
        Self { message, session, usage, resets_at, snapshot, changed, sites, warnings }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Reshaped {
    /// The worktree as it was found.
    pub before: Snapshot,
    pub after: Snapshot,
    /// The run's target on its new base.
    pub target: Option<Target>,
    pub conflicts: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Gathered {
    pub news: PullReading,
    /// Absent once the pull request is closed, and the worktree is then left alone.
    pub moved: Option<(RoundBase, Reshaped)>,
    pub policy: Policy,
    /// What reviewers have asked for on the repository's other pull requests.
    pub earlier: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Published {
    pub commit: Option<CommitId>,
    pub pull: Option<PullRequest>,
    pub issue: Option<IssueId>,
    pub comment: Option<u64>,
    /// The worktree's tree after a round, which may have been edited since the approval.
    pub left: Option<TreeId>,
    /// Why the actions after these were not done.
    pub error: Option<crate::Error>,
}
