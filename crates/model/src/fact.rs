//! What the workflow is told: an effect's result, or the user's wish.

use std::path::PathBuf;

use crate::{
    Millis, Result,
    agent::Usage,
    follow::{Footing, LessonFate, Policy},
    item::{Diagnosis, HistoryEdit},
    proof::{HunkMark, Proof, Reproduction, Warning},
    proposal::Inspection,
    pull::News,
    race::{Comparison, Pick},
    repo::{Commands, Comment, PullRequest},
    report::TestClaim,
    review::Site,
    run::{Edits, Snapshot, Stage, Target},
    turn::TurnEvent,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Fact {
    /// The effect with this id has ended. It is dropped unless the run still waits for that effect.
    Ended {
        effect: u32,
        result: Result<Product>,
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
    /// The proxy refused a host.
    Blocked {
        host: String,
    },
    /// Somebody changed the worktree since the snapshot commit `after`.
    Edited {
        after: String,
        snapshot: Snapshot,
    },
    /// GitHub's present view of the run's pull request.
    Pull(PullRequest),
    /// What the watch on the pull request has found.
    Watched(Watched),
    /// The run with this id has taken the pull request over.
    TakenOver(String),
    /// All the comments on the run's issue.
    Comments(Vec<Comment>),
    /// The tip of the base branch.
    BaseAt(String),
    User(Wish),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Watched {
    News(Box<News>),
    /// Nothing has changed but perhaps the base branch, with which the head has these conflicts.
    Same {
        base_tip: String,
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
pub enum Product {
    /// `receipt` is the test that a pull request to verify names.
    Checked {
        target: Box<Target>,
        warnings: Vec<Warning>,
        receipt: Option<TestClaim>,
    },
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
    /// `standing` is who is signed in and whether they can push, if GitHub answered.
    Inspected {
        inspection: Box<Inspection>,
        standing: Option<(Option<String>, Option<bool>)>,
    },
    Reshaped(Box<Reshaped>),
    Published(Published),
    /// The check has found that the work is a pull request to follow up. `issue` is the one that it closes.
    Adopted {
        target: Box<Target>,
        warnings: Vec<Warning>,
        news: Box<News>,
        issue: Option<u64>,
    },
    Gathered(Box<Gathered>),
    /// By item.
    Diagnosed(Vec<(u32, Diagnosis)>),
    Compared(Comparison),
    PutAway,
    Restored {
        worktree: PathBuf,
    },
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
    pub news: News,
    /// Absent once the pull request is closed, and the worktree is then left alone.
    pub moved: Option<(Footing, Reshaped)>,
    pub policy: Policy,
    /// What reviewers have asked for on the repository's other pull requests.
    pub earlier: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Published {
    pub commit: Option<String>,
    pub pull: Option<PullRequest>,
    pub issue: Option<u64>,
    pub comment: Option<u64>,
    /// The worktree's tree after a round, which may have been edited since the approval.
    pub left: Option<String>,
    /// Why the actions after these were not done.
    pub error: Option<crate::Error>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Wish {
    /// One of the ask's options.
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
    Handoff {
        agent: String,
        model: Option<String>,
    },
    /// `tree` is the one that the user was looking at.
    Drop {
        tree: String,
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
    Discard,
    Restore,
    Follow(FollowWish),
    /// Go on with this attempt of the race. If the race is still on, that ends it.
    Pick(Pick),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum FollowWish {
    /// Change what is drafted for an item of the round. An empty reply is none.
    Item {
        id: u32,
        include: Option<bool>,
        reply: Option<String>,
        resolve: Option<bool>,
    },
    /// Let a waiting item start a round, or set it aside.
    Take {
        id: u32,
        take: bool,
    },
    DiscardRound,
    MarkReady,
    /// Take in the latest base.
    Update,
    History(HistoryEdit),
    /// `text` rewords it.
    Lesson {
        id: u32,
        fate: LessonFate,
        text: Option<String>,
    },
}
