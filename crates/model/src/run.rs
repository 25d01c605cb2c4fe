//! A run: one piece of work, from its request to its end.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use strum::Display;
use ts_rs::TS;

use crate::{
    AgentChoice, BlobId, BranchChoice, Budget, ChangedTest, Checkpoint, CommitId, Effect, Error, FlaggedFile, Follow,
    HunkMark, Inspection, Intent, IssueContext, IssueId, Millis, Pending, Progress, Project, Proof, Proposal,
    PullRequest, Race, Round, RunId, Topic, TreeId, TreeIsh, Undo, Usage, UsageWindow, Warning,
};
use crate::{Ask, ForgeTarget, Membership, Phase, Request, RunState, Target, TurnState};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub id: RunId,
    pub request: Request,
    pub phase: Phase,
    pub stage: Stage,
    pub created_at: Millis,
    pub updated_at: Millis,
    /// The id of the last effect.
    pub effects_issued: u32,
    pub spans: Vec<Span>,
    pub choices: Choices,
    /// Set by the check.
    pub target: Option<Target>,
    pub workspace: WorkspaceState,
    pub conversation: Conversation,
    pub progress: Progress,
    pub evidence: Evidence,
    pub publication: Publication,
    pub warnings: Vec<Warning>,
    #[serde(default)]
    pub follow: Follow,
    pub race: Option<Box<Race>>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Display, TS)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Stage {
    #[default]
    Check,
    Prepare,
    Analyse,
    Reproduce,
    Fix,
    Prove,
    Review,
    Approve,
    Publish,
    FollowUp,
}

/// A stretch of work in one stage. Time spent waiting is not part of any.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub stage: Stage,
    pub from: Millis,
    pub to: Option<Millis>,
}

/// What the user has decided along the way.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Choices {
    /// The user was shown the reasons not to start, and chose to go on.
    pub started_anyway: bool,
    pub branch: Option<BranchChoice>,
    /// The agent that the run was handed to.
    pub agent: Option<AgentChoice>,
    /// Commands that need no permission for the rest of the run.
    pub commands: Vec<String>,
    /// Files that count as tests, or not, whatever the splitter says.
    pub split: BTreeMap<String, bool>,
    /// The changes to old tests that are on purpose.
    pub meant_tests: Vec<ChangedTest>,
    pub skip_hooks: bool,
    /// Content that was taken for a secret and is none.
    pub not_secrets: Vec<BlobId>,
    /// End in a local branch, not a pull request.
    pub hand_back: bool,
    /// Propose a pull request although the issue is labelled as a security matter.
    pub disclose: bool,
    /// When the user let the run go past that day's budget.
    pub past_day: Option<Millis>,
    /// The run may use the part of a subscription that the user keeps in reserve.
    pub past_reserve: bool,
}

/// The files that the agent works on, and their history.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WorkspaceState {
    pub worktree: WorktreeState,
    /// Darn has put the worktree away to free its disk, and brings it back for whatever needs it. No rule depends on it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shelved: bool,
    /// The ignored files that were copied from the user's clone.
    pub included: Vec<String>,
    /// Files in which a secret was found. Those secrets stay masked after the files have left the change.
    pub flagged: BTreeSet<FlaggedFile>,
    /// The hosts that agent turns may reach: those that set-up used, and those that the user allowed.
    pub hosts: Vec<String>,
    pub checkpoints: Vec<Checkpoint>,
    /// What undoing the last rewind brings back.
    pub undo: Option<Undo>,
    /// The last change was the user's, so a failed proof goes to them and not to the agent.
    pub by_hand: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WorktreeState {
    #[default]
    None,
    At(PathBuf),
    /// It was removed, and its contents are under a recovery ref.
    Archived,
}

/// The worktree's files at one moment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub commit: CommitId,
    pub tree: TreeId,
}

/// The conversation with the agent, and what it has cost.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Conversation {
    pub turn: Option<TurnState>,
    /// The agent's own id for the conversation.
    pub session: Option<String>,
    pub usage: Usage,
    pub window: Option<UsageWindow>,
    /// The totals at which the run pauses.
    pub allowance: Budget,
    /// Everything that the user has told the agent, oldest first.
    pub instructions: Vec<String>,
    /// How many of `instructions` the agent has been sent.
    pub instructions_sent: usize,
    /// Failed proofs sent back to the agent since the user last stepped in.
    pub repairs: u32,
}

impl Conversation {
    pub fn unsent(&self) -> &[String] {
        self.instructions.get(self.instructions_sent..).unwrap_or_default()
    }

    pub fn mark_sent(&mut self) {
        self.instructions_sent = self.instructions.len();
    }
}

/// What Darn has found out about the last snapshot.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Evidence {
    pub proof: Option<Proof>,
    pub hunks: Vec<HunkMark>,
    pub inspection: Option<Inspection>,
    /// How often in a row the repository's hooks or filters have changed the files.
    pub hook_rounds: u32,
}

/// What the run proposes to send, and what it has sent.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Publication {
    pub intent: Intent,
    pub edits: Edits,
    pub proposal: Option<Proposal>,
    pub partly_sent: PartlySent,
    pub commit: Option<CommitId>,
    pub pull: Option<PullRequest>,
    /// The id of Darn's question to the reporter, while it has no answer.
    pub awaits_reply: Option<u64>,
}

/// The user's own wording, which later proposals keep.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edits {
    pub commit_message: Option<String>,
    pub title: Option<String>,
    pub body: Option<String>,
    /// Empty to leave the decision log out.
    pub decision_log: Option<String>,
}

/// What a publish had already done when it failed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartlySent {
    pub pushed: bool,
    pub opened: bool,
}

impl Run {
    /// A run that has done nothing yet. Its first step gives it its phase.
    pub fn new(id: RunId, request: Request, now: Millis) -> Self {
        Self {
            id,
            phase: Phase::DONE,
            stage: Stage::Check,
            created_at: now,
            updated_at: now,
            effects_issued: 0,
            spans: Vec::new(),
            choices: Choices::default(),
            target: None,
            workspace: WorkspaceState::default(),
            conversation: Conversation { allowance: request.budget, ..Conversation::default() },
            progress: Progress::default(),
            evidence: Evidence::default(),
            publication: Publication::default(),
            warnings: Vec::new(),
            follow: Follow::default(),
            race: None,
            request,
        }
    }

    pub fn state(&self) -> RunState {
        self.phase.state()
    }

    pub fn pending(&self) -> Option<&Pending> {
        self.phase.pending()
    }

    pub fn effect(&self) -> Option<&Effect> {
        self.pending().map(|pending| &pending.effect)
    }

    pub fn ask(&self) -> Option<&Ask> {
        self.phase.ask()
    }

    pub fn topic(&self) -> Option<Topic> {
        self.ask().map(|ask| ask.topic)
    }

    pub fn error(&self) -> Option<&Error> {
        self.phase.error()
    }

    pub fn project(&self) -> &Project {
        &self.request.project
    }

    pub fn batch(&self) -> Option<&Membership> {
        self.request.batch.as_ref()
    }

    pub fn worktree(&self) -> Option<&Path> {
        if let WorktreeState::At(path) = &self.workspace.worktree { Some(path) } else { None }
    }

    pub fn is_archived(&self) -> bool {
        self.workspace.worktree == WorktreeState::Archived
    }

    pub fn proof(&self) -> Option<&Proof> {
        self.evidence.proof.as_ref()
    }

    pub fn inspection(&self) -> Option<&Inspection> {
        self.evidence.inspection.as_ref()
    }

    pub fn proposal(&self) -> Option<&Proposal> {
        self.publication.proposal.as_ref()
    }

    pub fn pull(&self) -> Option<&PullRequest> {
        self.publication.pull.as_ref()
    }

    pub fn turn(&self) -> Option<&TurnState> {
        self.conversation.turn.as_ref()
    }

    pub fn is_attempt(&self) -> bool {
        self.id.attempt_number().is_some()
    }

    /// Whether it is a race, or one of a race's attempts.
    pub fn has_family(&self) -> bool {
        self.request.race.is_some() || self.is_attempt()
    }

    pub fn forge(&self) -> Option<&ForgeTarget> {
        self.target.as_ref()?.forge.as_ref()
    }

    pub fn issue_id(&self) -> Option<&IssueId> {
        self.request.spec.issue()
    }

    /// The issue as the check read it.
    pub fn issue(&self) -> Option<&IssueContext> {
        self.target.as_ref()?.issue.as_ref()
    }

    /// The agent that writes the change, and the model that was chosen for it.
    pub fn agent(&self) -> &AgentChoice {
        self.choices.agent.as_ref().unwrap_or(&self.request.author)
    }

    /// The worktree as Darn last saw it.
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.workspace.checkpoints.last().map(|checkpoint| &checkpoint.snapshot)
    }

    pub fn tree(&self) -> Option<&TreeId> {
        self.snapshot().map(|snapshot| &snapshot.tree)
    }

    /// The worktree's tree, if it holds a change.
    pub fn changed_tree(&self) -> Option<&TreeId> {
        let origin = self.target.as_ref()?.origin();
        self.tree().filter(|tree| **tree != origin.tree)
    }

    /// The follow-up round that is under way.
    pub fn round(&self) -> Option<&Round> {
        self.follow.round.as_ref()
    }

    /// Whether the work has gone out, and no round is under way.
    pub fn is_published(&self) -> bool {
        (self.publication.commit.is_some() || self.pull().is_some()) && self.round().is_none()
    }

    /// What the present change is shown and checked from, which is what its receiver has already: the base, or in a
    /// round the pull request's head. The commit of a review's repairs also holds the user's uncommitted edits, so it
    /// is shown from their HEAD.
    pub fn shown_from(&self) -> Option<TreeIsh> {
        let target = self.target.as_ref()?;
        let origin = target.origin();
        Some(match (self.round().and_then(Round::since), &target.review) {
            (Some(tree), _) => tree.into(),
            (None, Some(scope)) if self.changed_tree().is_some() && scope.head != origin.commit => (&scope.head).into(),
            (None, _) => (&origin.tree).into(),
        })
    }

    /// The title of the issue or of the pull request that is followed, else the first line of the request.
    pub fn title(&self) -> String {
        const LONGEST: usize = 120;
        match (self.issue(), &self.follow.seen, self.issue_id()) {
            (Some(context), ..) => context.issue.title.clone(),
            (None, Some(seen), _) => seen.title.clone(),
            (None, None, Some(issue)) if self.request.text.is_empty() => format!("Issue {}", issue.mention()),
            _ => self.request.text.trim().lines().next().unwrap_or_default().chars().take(LONGEST).collect(),
        }
    }
}
