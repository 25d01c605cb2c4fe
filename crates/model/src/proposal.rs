//! Everything that would leave Darn, and the approval that lets it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Error, Result, repo::RepoRef};

/// Enough of a digest to name a proposal by hand.
pub const SHORTEST_DIGEST: usize = 7;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CommitSpec {
    pub tree: String,
    pub parent: String,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PullSpec {
    pub repo: RepoRef,
    pub head: String,
    pub base: String,
    pub title: String,
    pub body: String,
    pub draft: bool,
}

/// The digest covers these as they serialise, so a new field must be left out while it holds its default.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Action {
    /// Create `branch` on GitHub.
    Push {
        repo: RepoRef,
        url: String,
        branch: String,
        commit: CommitSpec,
    },
    OpenPull(PullSpec),
    /// Create `branch` in the user's clone.
    LocalBranch {
        clone: PathBuf,
        branch: String,
        commit: CommitSpec,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proposal {
    pub actions: Vec<Action>,
}

impl Proposal {
    /// SHA-256 of the whole list, in hex.
    pub fn digest(&self) -> String {
        // Only a path that is not UTF-8 fails to serialise, and the API cannot carry one.
        let bytes = serde_json::to_vec(&self.actions).unwrap_or_else(|_| format!("{:?}", self.actions).into_bytes());
        hex::encode(Sha256::digest(bytes))
    }

    pub fn commit(&self) -> Option<&CommitSpec> {
        self.actions.iter().find_map(|action| match action {
            Action::Push { commit, .. } | Action::LocalBranch { commit, .. } => Some(commit),
            Action::OpenPull(_) => None,
        })
    }

    pub fn pull(&self) -> Option<&PullSpec> {
        self.actions.iter().find_map(|action| match action {
            Action::OpenPull(pull) => Some(pull),
            _ => None,
        })
    }

    /// The only way to make an [`Approved`]. `digest` may be a prefix of at least [`SHORTEST_DIGEST`] characters.
    pub fn approve(&self, digest: &str) -> Result<Approved> {
        let own = self.digest();
        if digest.len() < SHORTEST_DIGEST || !own.starts_with(digest) {
            return Err(Error::new(
                "stale_digest",
                "That digest is not the present proposal's, so nothing was published.",
                "Read the proposal again with `darn show` and `darn diff`, then approve its digest.",
            ));
        }
        Ok(Approved { proposal: self.clone(), digest: own })
    }
}

/// A proposal that the user approved. Reading one back checks its digest again.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Approved {
    proposal: Proposal,
    digest: String,
}

impl Approved {
    pub fn actions(&self) -> &[Action] {
        &self.proposal.actions
    }

    pub fn digest(&self) -> &str {
        &self.digest
    }
}

#[derive(Deserialize)]
struct Unchecked {
    proposal: Proposal,
    digest: String,
}

impl TryFrom<Unchecked> for Approved {
    type Error = Error;

    fn try_from(stored: Unchecked) -> Result<Self> {
        stored.proposal.approve(&stored.digest)
    }
}
