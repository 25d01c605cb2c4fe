//! How a step ends.

use darn_model::{ChangeReport, Proof, PullId, Review, Site, Topic, TurnKind};

use crate::report::Replies;

/// A step says what has happened, and never what follows. That is for the run's kind to choose.
#[must_use]
pub(crate) enum Outcome {
    /// The run has its next phase, or stays in the one that it had. Nothing follows until another event comes.
    Waiting,
    /// The target is known, or the user has settled a question about it.
    Checked,
    /// The check found that the work is this pull request's.
    PullFound(PullId),
    /// The worktree has been made.
    Prepared,
    /// The worktree holds the work so far, and the run's `progress` says how far that is.
    Ready,
    /// The user has said to go on, at a question that the kind itself asked.
    Confirmed(Topic),
    Analysed,
    /// The new test fails without a fix, with this assertion.
    Reproduced {
        detail: String,
    },
    /// `test_passes` is whether Darn saw a test of the problem pass.
    NotReproduced {
        why: String,
        test_passes: bool,
    },
    /// The change is to be made with no test to prove it by.
    Untested,
    /// The agent has made a change.
    Reported {
        turn: TurnKind,
        change: ChangeReport,
        replies: Replies,
    },
    /// The files, or what they are judged by, have changed. `fresh` sets aside the measurements made so far.
    NeedsProof {
        fresh: bool,
    },
    /// `feedback` is what the agent needs to repair a failed proof.
    Proved {
        proof: Box<Proof>,
        feedback: String,
    },
    HunksChecked,
    /// The proved tree has been inspected, or the user has settled something that the inspection found.
    Inspected,
    Reviewed {
        review: Review,
        sites: Vec<Site>,
    },
    /// The user wants the agent to work on the change again.
    SentBack,
    /// Something that the proposal is made from has changed.
    NeedsProposal,
}

impl Outcome {
    pub const CHANGED: Self = Self::NeedsProof { fresh: false };
}
