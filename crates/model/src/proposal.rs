//! Everything that would leave Darn, and the approval that lets it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Ask, BlobId, CheckInfo, Code, CommitId, Error, IssueId, PullId, RepoRef, Result, TreeId, Warning, digest};

/// Enough of a digest to name a proposal by hand.
pub const SHORTEST_DIGEST: usize = 7;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CommitSpec {
    pub tree: TreeId,
    pub parent: CommitId,
    pub message: String,
}

/// One of a row of commits, each of which follows the one before.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewCommit {
    pub tree: TreeId,
    pub message: String,
    /// Its second parent.
    pub merges: Option<CommitId>,
    /// Without one, the user, now.
    pub author: Option<Author>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Author {
    pub name: String,
    pub email: String,
    /// As git writes it: seconds, then the time zone.
    pub date: String,
}

/// A commit of a pull request.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct OldCommit {
    pub id: CommitId,
    /// The tree that it has once it is replayed.
    pub tree: TreeId,
    pub message: String,
    pub author: Author,
    /// The user wrote it.
    pub own: bool,
    /// Replayed as it is, it would be the same commit.
    pub in_place: bool,
}

/// In a round that takes in the base branch, what comes before the round's own commit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PrecedingCommits {
    /// The merge with its conflicts resolved.
    pub merged_tree: TreeId,
    /// Oldest first, for a round that replays them. The last has `merged_tree`.
    pub commits: Vec<OldCommit>,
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

/// What Darn measured, as a pull request's description states it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measured {
    /// The lines of the list of changed files.
    pub files: Vec<String>,
    /// The heading above that list.
    pub files_heading: String,
    pub testing: String,
    pub ticks: Vec<Tick>,
}

/// A check box of the repository's template.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tick {
    pub label: String,
    pub ticked: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub enum Action {
    /// Make the user's fork of `repo`, unless it exists. Later pushes go there.
    Fork {
        repo: RepoRef,
    },
    /// Create `branch` on the forge at a commit that is about to be replaced.
    KeepTip {
        repo: RepoRef,
        url: String,
        branch: String,
        commit: CommitId,
    },
    /// Create `branch` on the forge, or move it if it is still at `replaces`.
    Push {
        repo: RepoRef,
        url: String,
        branch: String,
        commit: CommitSpec,
        replaces: Option<CommitId>,
    },
    OpenPull(PullSpec),
    EditPull {
        number: PullId,
        pull: PullSpec,
    },
    /// Post `body`, or update the comment that holds `marker`.
    IssueComment {
        repo: RepoRef,
        issue: IssueId,
        marker: String,
        body: String,
    },
    /// The same on a pull request. With no number, on the proposal's own.
    PullComment {
        repo: RepoRef,
        number: Option<PullId>,
        marker: String,
        body: String,
    },
    OpenIssue {
        repo: RepoRef,
        marker: String,
        title: String,
        body: String,
    },
    CloseIssue {
        repo: RepoRef,
        #[serde(rename = "number")]
        issue: IssueId,
    },
    /// Put `commits` on `onto`, and move `branch` there if it is still at `lease`.
    PushRound {
        repo: RepoRef,
        url: String,
        branch: String,
        lease: CommitId,
        onto: CommitId,
        commits: Vec<NewCommit>,
    },
    /// Put this receipt in the place of the one in the pull request's text.
    Receipt {
        repo: RepoRef,
        number: PullId,
        receipt: String,
        /// What the rest of the text is to say of the change.
        measured: Option<Measured>,
    },
    /// Answer the comment `to`, unless the answer with `marker` is there.
    Reply {
        repo: RepoRef,
        number: PullId,
        to: u64,
        author: Option<String>,
        marker: String,
        body: String,
    },
    Resolve {
        repo: RepoRef,
        number: PullId,
        comment: u64,
    },
    Rerun {
        repo: RepoRef,
        check: CheckInfo,
    },
    MarkReady {
        repo: RepoRef,
        number: PullId,
    },
    /// Create `branch` in the user's clone.
    LocalBranch {
        clone: PathBuf,
        branch: String,
        commit: CommitSpec,
    },
}

/// What the run's next proposal is for.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Intent {
    #[default]
    Change,
    /// A draft that holds only the test, for CI to run elsewhere.
    TestOnly,
    /// This and the next hold the question that they answered, which the user can go back to.
    AskReporter(Ask),
    CloseAsFixed(Ask),
    FileIssue,
}

impl Intent {
    pub fn suspended_ask(&self) -> Option<&Ask> {
        if let Self::AskReporter(ask) | Self::CloseAsFixed(ask) = self { Some(ask) } else { None }
    }
}

/// What Darn found in a tree before it proposed it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Inspection {
    /// What lies outside the change's scope.
    pub warnings: Vec<Warning>,
    pub secrets: Vec<Secret>,
    pub unfiltered: Vec<Unfiltered>,
    /// The tree with the output of those filters that Darn could run, if there are any.
    pub filtered_tree: Option<TreeId>,
    /// Files in which a merge's markers remain.
    pub conflicts: Vec<String>,
    pub hooks: Option<HookResult>,
    /// The base branch's tip, where that is no longer the run's base.
    pub new_base: Option<CommitId>,
    /// The changed files.
    pub files: Vec<String>,
    /// How many of them are documentation.
    pub docs: usize,
    #[serde(rename = "groundwork")]
    pub preceding: Option<PrecedingCommits>,
    pub since: Option<Since>,
}

/// How a tree differs from the earlier ones that the run's texts tell of.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Since {
    /// The files that have changed since the review, if there was one.
    pub unreviewed: Option<Vec<String>>,
    /// The findings to which no edit since the review is nearer than to the others in their file, by id.
    pub unrepaired: Vec<u32>,
    /// The files that have left the change since the agent described it.
    pub gone: Vec<String>,
    /// The round's items whose changes the tree does not hold in full, by id.
    pub undone: Vec<u32>,
    /// Those of them of which it holds a part.
    pub in_part: Vec<u32>,
    /// The files that a round's push changes.
    pub pushed: Vec<String>,
    /// Its tests have lines that the base's lack.
    pub adds_tests: bool,
}

/// A changed file that is not as its clean filter, such as git-crypt, makes it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unfiltered {
    pub path: String,
    pub filter: String,
    /// Why Darn cannot run the filter, and what would help.
    pub obstacle: Option<String>,
}

/// Where something that looks like a secret is. Its value is never kept.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Secret {
    pub path: String,
    /// Counts from 1. It is 0 for a secret in the file's name.
    pub line: u32,
    /// As in "a private key".
    pub what: String,
    /// The id of the file's content.
    pub blob: BlobId,
}

/// A version of a file in which a secret was found.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FlaggedFile {
    pub tree: TreeId,
    pub path: String,
    pub blob: BlobId,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct HookResult {
    pub ok: bool,
    /// The end of what the hooks printed.
    pub tail: String,
    /// The tree and the message as the hooks left them.
    pub tree: TreeId,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proposal {
    pub actions: Vec<Action>,
}

impl Proposal {
    /// SHA-256 of the whole list, in hex.
    pub fn digest(&self) -> String {
        hex::encode(Sha256::digest(digest::encode(&self.actions)))
    }

    pub fn commit(&self) -> Option<&CommitSpec> {
        self.actions.iter().find_map(|action| match action {
            Action::Push { commit, .. } | Action::LocalBranch { commit, .. } => Some(commit),
            _ => None,
        })
    }

    /// The last commit that it makes. In a round, its `parent` is the pull request's present head.
    pub fn tip(&self) -> Option<CommitSpec> {
        let of_round = |action: &Action| match action {
            Action::PushRound { lease, commits, .. } => commits.last().map(|last| CommitSpec {
                tree: last.tree.clone(),
                parent: lease.clone(),
                message: last.message.clone(),
            }),
            _ => None,
        };
        self.commit().cloned().or_else(|| self.actions.iter().find_map(of_round))
    }

    pub fn pull(&self) -> Option<&PullSpec> {
        self.actions.iter().find_map(|action| match action {
            Action::OpenPull(pull) | Action::EditPull { pull, .. } => Some(pull),
            _ => None,
        })
    }

    /// The only way to make an [`Approved`]. `digest` may be a prefix of at least [`SHORTEST_DIGEST`] characters.
    pub fn approve(&self, digest: &str) -> Result<Approved> {
        let own = self.digest();
        if digest.len() < SHORTEST_DIGEST || !own.starts_with(digest) {
            return Err(Error::new(
                Code::StaleDigest,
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

    /// The approval as a document that lasts: the bytes that the digest covers, and the digest.
    pub fn record(&self) -> String {
        format!(r#"{{"proposal":{{"actions":{}}},"digest":"{}"}}"#, digest::encode(self.actions()), self.digest)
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
