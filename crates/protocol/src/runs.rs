//! Runs, as the API shows them.

use std::collections::BTreeMap;

use darn_model::{
    Analysis, Approval, AskKind, Budget, Choice, CommandKind, Commands, CommitId, Error, FileChange, Finding, HunkMark,
    IssueId, Lane, LogEntry, Millis, NotifyTo, Proof, PullId, Risk, RunKind, RunState, Stage, StageProgress, Status,
    Topic, TreeId, TreeIsh, Usage, UsageWindow, Warning,
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{AttemptView, FollowView, RaceView, RunRef};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct RunView {
    pub id: RunRef,
    pub kind: RunKind,
    pub title: String,
    pub state: RunState,
    pub stage: Stage,
    #[serde(flatten)]
    pub status: Status,
    pub ask: Option<AskView>,
    pub error: Option<Error>,
    /// The commands that the run takes now, and that would do something.
    #[serde(default)]
    pub allowed: Vec<CommandKind>,
    /// The stages that `runs.retry` can do again.
    #[serde(default)]
    pub redoable: Vec<Stage>,
    /// The repository's id, as in `repos.list`.
    pub repo: String,
    pub repo_name: String,
    pub issue: Option<IssueId>,
    pub issue_url: Option<String>,
    /// The work in the user's words, for a run with no issue.
    pub text: Option<String>,
    /// Empty for a verification.
    pub agent: String,
    pub model: Option<String>,
    /// Each of the agent's commands asks.
    pub safe: bool,
    /// An agent has a turn, which `runs.interrupt` ends.
    pub in_turn: bool,
    /// The agent is running, and has been silent for a long time.
    pub stalled: bool,
    /// When a run that is paused for a usage limit or a rate limit goes on.
    pub resumes_at: Option<Millis>,
    /// Its place in its machine's queue, from 1. A `queue` event changes it.
    pub place: Option<u32>,
    /// The batch that it was started in.
    pub batch: Option<RunRef>,
    pub cancel_reason: Option<String>,
    pub worktree: Option<String>,
    /// The ignored files that `.worktreeinclude` copied from the clone.
    pub included: Vec<String>,
    pub checkpoints: Vec<CheckpointView>,
    /// The branch that the run started from.
    pub base: Option<String>,
    pub branch: Option<String>,
    /// The commit that was published.
    pub commit: Option<CommitId>,
    pub pr_number: Option<PullId>,
    pub pr_url: Option<String>,
    /// The names of the pull request's checks that have failed.
    pub failing_checks: Vec<String>,
    pub follow_up: Option<FollowView>,
    pub race: Option<RaceView>,
    /// A race's attempts: the one that the proposal comes from, then the others, best first.
    pub attempts: Vec<AttemptView>,
    pub commands: Option<Commands>,
    pub analysis: Option<Analysis>,
    pub proof: Option<Proof>,
    pub proposal: Option<ProposalView>,
    /// Set once `runs.check_hunks` has ended, for the proof's tree.
    pub hunks: Vec<HunkMark>,
    pub findings: Vec<Finding>,
    pub review: Option<ReviewView>,
    /// Set when the work ended in a local branch, or could not be published.
    pub handback: Option<Handback>,
    pub warnings: Vec<Warning>,
    /// The hosts that agent turns may reach, beside the model.
    pub hosts: Vec<String>,
    pub stages: Vec<StageProgress>,
    pub usage: Usage,
    /// The totals at which the run pauses and asks.
    pub budget: Budget,
    pub window: Option<UsageWindow>,
    /// The worktree was removed, and `runs.restore` brings it back.
    pub discarded: bool,
    /// Darn has put the files at `worktree` away to free their disk. Whatever needs them brings them back, and so
    /// does `runs.restore`.
    #[serde(default)]
    pub shelved: bool,
    /// The added machine that it runs on. Its `id` then ends in `@` and this name.
    pub machine: Option<String>,
    /// Set while that machine is offline: the run is shown as it was then.
    pub stale_since: Option<Millis>,
    pub created_at: Millis,
    pub updated_at: Millis,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(rename = "Ask")]
pub struct AskView {
    pub kind: AskKind,
    pub topic: Topic,
    /// For a `permission`, the command itself.
    pub text: String,
    /// What `runs.answer` takes. For a `question` these are the agent's words, and otherwise the same as `choices`.
    pub options: Vec<String>,
    /// Darn's own options.
    #[serde(default)]
    pub choices: Vec<Choice>,
}

/// What a list shows of a run. The fields are the run's own.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct RunLine {
    pub id: RunRef,
    pub title: String,
    pub state: RunState,
    pub lane: Lane,
    pub blocker: String,
    pub resumes_at: Option<Millis>,
    pub place: Option<u32>,
    pub batch: Option<RunRef>,
    pub repo_name: String,
    pub issue: Option<IssueId>,
    pub pr_number: Option<PullId>,
    pub created_at: Millis,
    pub stale_since: Option<Millis>,
}

impl From<RunView> for RunLine {
    fn from(run: RunView) -> Self {
        Self {
            id: run.id,
            title: run.title,
            state: run.state,
            lane: run.status.lane,
            blocker: run.status.blocker,
            resumes_at: run.resumes_at,
            place: run.place,
            batch: run.batch,
            repo_name: run.repo_name,
            issue: run.issue,
            pr_number: run.pr_number,
            created_at: run.created_at,
            stale_since: run.stale_since,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RunLines {
    pub runs: Vec<RunLine>,
    /// The `from` of the next page, if there may be one.
    pub next: Option<i64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ProposalView {
    pub digest: String,
    /// Set while the proposal waits for the user.
    pub approval: Option<Approval>,
    /// Everything that an approval does, in order, one sentence each. Backticks mark code.
    pub actions: Vec<String>,
    /// The same in a few words, for a button.
    pub label: String,
    /// Like `parent` and `commit_message`, empty where nothing is committed.
    pub tree: String,
    pub parent: String,
    pub commit_message: String,
    pub title: String,
    /// The pull request's whole text: `description`, then `receipt`.
    pub body: String,
    /// The part of `body` that the user can edit.
    pub description: String,
    /// The part of `body` that Darn writes from what it measured.
    pub receipt: String,
    /// The comment that goes with the pull request.
    pub decision_log: Option<String>,
    pub destination: Destination,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Destination {
    /// Push one commit to the new `branch` of `repo`, and open a pull request into `base` as `login`.
    PullRequest { repo: String, branch: String, base: String, draft: bool, login: Option<String> },
    /// Create `branch` in the clone at `path`.
    LocalBranch { path: String, branch: String },
    /// Post `body` on this issue of `repo`. With no number, open an issue with `title` and `body`.
    Issue { repo: String, number: Option<IssueId> },
    /// Send a round to the open pull request `number`, whose branch is `branch`, as `login`.
    FollowUp { repo: String, number: PullId, branch: String, rewrites: bool, login: Option<String> },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct CheckpointView {
    /// For `runs.rewind`. Counts from 0.
    pub number: u32,
    pub label: String,
    pub at: Millis,
    pub stage: Stage,
    pub tree: TreeId,
    /// False for the present one, and for those on an earlier base.
    pub can_rewind: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct ReviewView {
    /// The tree that the findings' lines belong to.
    pub tree: TreeId,
    /// Whole files were read, not a diff.
    pub audit: bool,
    /// From the findings that stand.
    pub risk: Risk,
    /// One sentence, and then what the review has not seen. Backticks mark code.
    pub verdict: String,
    /// The review has seen the change as it is now.
    pub current: bool,
    /// The reviewer's own words.
    pub summary: String,
    pub tests_to_add: Vec<String>,
    /// The files that repairs changed.
    pub modified: Vec<String>,
}

/// How to finish by hand.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Handback {
    /// One line each for the branch, the commit, the tests and the scope.
    pub summary: Vec<String>,
    /// Shell commands, in order.
    pub commands: Vec<String>,
}

/// What `runs.fix` and `runs.task` both take.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct RunOptions {
    pub model: Option<String>,
    /// The agent that reviews the change, if not its author.
    pub reviewer: Option<String>,
    /// Each of the agent's commands asks.
    pub safe: Option<bool>,
    /// The plan, the test and the fix each wait for the user.
    pub step: Option<bool>,
    pub no_review: Option<bool>,
    /// Take the clone's uncommitted edits along.
    pub allow_dirty: Option<bool>,
    pub max_cost_usd: Option<f64>,
    pub max_tokens: Option<u64>,
    pub max_time_ms: Option<Millis>,
    pub notify: Option<NotifyTo>,
}

/// A reproducer tool's result.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct VerdictInput {
    /// The text of its `verdict.json`.
    pub json: String,
    /// The `reproducer.*` files beside it: each name, and its bytes in base64.
    pub files: BTreeMap<String, String>,
}

/// A comment on the diff, for the agent.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct LineComment {
    pub path: String,
    pub line: u32,
    /// The last line of a range.
    pub end_line: Option<u32>,
    /// The lines are numbered as they were before the change.
    pub old_side: Option<bool>,
    pub text: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Tried {
    pub ok: bool,
    pub duration_ms: u64,
    pub output: Output,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct DiskUse {
    pub run: RunRef,
    pub bytes: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct FileContent {
    /// Absent when the tree has no such file, or it is over 4 MiB.
    pub base64: Option<String>,
    /// Absent when the tree has no such file.
    pub size: Option<u64>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Markdown {
    pub markdown: String,
}

/// What a run's terminal has printed. It remembers the last 256 KiB.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct TerminalOutput {
    pub base64: String,
    /// The byte to read on from.
    pub next: u64,
    /// The shell's status, once it has ended and everything has been read.
    pub exit: Option<i32>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct LogPage {
    pub entries: Vec<LogEntry>,
    /// The byte to read on from.
    pub next: u64,
    /// The log's length. There is more while `next` is below it.
    pub end: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Output {
    pub text: String,
    /// Whether the middle was left out.
    pub truncated: bool,
    /// Whether the command may print more.
    #[serde(default)]
    pub running: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RunningCommand {
    /// What it is, as in `The suite, with the fix`.
    pub title: String,
    pub command: String,
    /// Names the whole output, for `runs.output`.
    pub output: String,
    pub elapsed_ms: u64,
    /// The tests that have ended so far. Null until one is known.
    pub tests: Option<TestCount>,
    /// The latest whole lines of output.
    pub text: String,
    /// The byte of the output at which `text` ends.
    pub next: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct TestCount {
    pub passed: usize,
    pub failed: usize,
}

/// The proposal's changes, or before there is one, the last turn's. For a review with no repairs, what it read.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Changes {
    /// The older side. Like `tree`, absent until there is a change to show.
    pub from: Option<TreeIsh>,
    pub tree: Option<TreeId>,
    /// The paths of lock files and other generated files.
    pub generated: Vec<String>,
    pub files: Vec<FileChange>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct FilePatch {
    /// One file's unified diff with its git header. Absent when it is too large to show.
    pub patch: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Patch {
    /// The exact bytes, as `git apply` takes them.
    pub base64: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct PatchPage {
    /// Exact bytes. They end with a line, or within a very long line, with a character.
    pub base64: String,
    pub next: Option<String>,
}
