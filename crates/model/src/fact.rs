//! What the workflow is told: an effect's result, or the user's wish.

use std::path::PathBuf;

use crate::{
    Result,
    agent::Usage,
    proof::{Proof, Reproduction, Warning},
    repo::PullRequest,
    run::{Edits, Snapshot, Target},
};

#[derive(Debug, Clone, PartialEq)]
pub enum Fact {
    /// The effect with this id has ended. It is dropped unless the run still waits for that effect.
    Ended {
        effect: u32,
        result: Result<Product>,
    },
    /// A slot is free for a queued run.
    Admitted,
    /// The proxy refused a host.
    Blocked {
        host: String,
    },
    /// GitHub's present view of the run's pull request.
    Pull(PullRequest),
    User(Wish),
}

/// What an effect produced.
#[derive(Debug, Clone, PartialEq)]
pub enum Product {
    Checked {
        target: Box<Target>,
        warnings: Vec<Warning>,
    },
    Prepared {
        worktree: PathBuf,
        hosts: Vec<String>,
    },
    Turned(Box<TurnEnd>),
    Reproduced(Reproduction),
    /// `feedback` is what the agent needs to repair a failed proof.
    Proved {
        proof: Box<Proof>,
        feedback: String,
    },
    Published {
        commit: String,
        pull: Option<PullRequest>,
    },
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
    pub usage: Usage,
    pub snapshot: Snapshot,
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Wish {
    /// One of the ask's options.
    Answer(String),
    /// An answer in words, a steer, or a request for changes.
    Reply(String),
    Edit(Edits),
    Approve {
        digest: String,
        force: bool,
    },
    AllowHost(String),
    /// Go on from where the run failed or was cancelled.
    Retry,
    Dismiss,
    Cancel,
    Discard,
    Restore,
}
