// Generated from crates/protocol by scripts/bindings. Do not edit.

/**
 * What an agent can do beyond taking a turn.
 */
export type Abilities = {
/**
 * It asks before each command, when told to.
 */
permissions: boolean,
/**
 * It takes a message in the middle of a turn.
 */
steering: boolean,
/**
 * One conversation serves several turns.
 */
resume: boolean,
/**
 * It reports what a turn cost.
 */
cost: boolean,
/**
 * It has a sign-in of its own that Darn may start.
 */
login: boolean, };

export type Account = { host: string,
/**
 * Absent when nobody is signed in, or when `error` kept Darn from asking.
 */
login: string | null, source: TokenSource | null,
/**
 * Whether the `gh` program is installed.
 */
gh_installed: boolean,
/**
 * The settings give this host a client id, so `github.device_start` works.
 */
device_flow: boolean, error: Problem | null, };

/**
 * Saves the machine once its `darn` has answered.
 */
export type AddMachine = {
/**
 * As `ssh` takes it.
 */
target: string,
/**
 * Without it, the first part of the host's name.
 */
name?: string,
/**
 * The path of `darn` there.
 */
program?: string, };

/**
 * Adds the clone that holds `path`, and starts to fetch its issues.
 */
export type AddRepo = { path: string, };

/**
 * Writes a proposal into the worktree of a run that waits, as an edit by hand.
 */
export type AddSkillToRun = { proposal: string, run: RunRef, };

export type AgentAuth = "api_key" | "login" | "not_needed" | "missing";

export type AgentProtocol = "claude" | "codex" | "pi" | "acp" | "command";

/**
 * What one agent has achieved in one repository's fixes.
 */
export type AgentRecord = { agent: string, model: string | null,
/**
 * Its fixes and its attempts in races. Those that are still at work do not count.
 */
tries: number, proven: number, approved: number, merged: number, races: number,
/**
 * The races in which it was ranked first.
 */
wins: number,
/**
 * The median of the tries that have a cost.
 */
cost_usd: number | null, total_cost_usd: number | null,
/**
 * The median time at work.
 */
time_ms: number, };

export type AgentView = { name: string, label: string, protocol: AgentProtocol, default: boolean, version: string | null, auth: AgentAuth, installed: boolean,
/**
 * From the settings. Without one, the agent chooses.
 */
model: string | null, abilities: Abilities,
/**
 * How much of a subscription is used, as the agent last told.
 */
window: UsageWindow | null,
/**
 * Why it cannot take a run.
 */
error: Problem | null, };

/**
 * Lets this run's agent reach a host that was refused.
 */
export type AllowHost = { run: RunRef, host: string,
/**
 * And the repository's later runs too.
 */
remember?: boolean, };

export type Analysis = { kind: IssueKind, root_cause: string, files: Array<string>, strategy: string, risk: string, estimated_lines: number | null, };

/**
 * Picks one of `ask.options`.
 */
export type Answer = { run: RunRef, option: string,
/**
 * The text of the ask that the user saw. If the run now asks something else, the answer is refused.
 */
asked?: string, };

/**
 * Presses a notification's button, unless the run now asks something else.
 */
export type AnswerNotice = { listener: string, notice: string, option: string, };

/**
 * Makes the changes that `only` names by id, or else the suggested ones. Critical findings need `force`.
 */
export type ApplySkillPlan = { plan: PlanRef, only?: Array<string>, force?: boolean, };

/**
 * What an approval of the run's proposal takes: its digest, `force` as well, or first a change to the proposal.
 */
export type Approval = "plain" | "forced" | "refused";

/**
 * Publishes the proposal that has this digest. One whose proof failed needs `force`.
 */
export type Approve = { run: RunRef, digest: string, force?: boolean, };

export type Ask = { kind: AskKind, topic: Topic,
/**
 * For a `permission`, the command itself.
 */
text: string,
/**
 * What `runs.answer` takes. For a `question` these are the agent's words, and otherwise the same as `choices`.
 */
options: Array<string>,
/**
 * Darn's own options.
 */
choices: Array<Choice>, };

export type AskKind = "approval" | "question" | "permission" | "choice" | "not_reproduced" | "stuck";

/**
 * Says where a repository's issues and pull requests are worked on. `local` is this machine.
 */
export type AssignMachine = { repo: string, name: string, };

/**
 * From now on, notifications are kept for `listener`. This connection sees only the machine's own runs.
 */
export type AttachLink = { listener: string, };

export type AttemptState = "held" | "queued" | "working" | "paused" | "stalled" | "asking" | "finished" | "stopped";

export type AttemptView = {
/**
 * For `races.pick`. Counts from 1.
 */
number: number,
/**
 * For every call that takes a `run`. Null until the attempt has been started.
 */
id: RunRef | null, agent: string, model: string | null, state: AttemptState, stage: Stage, blocker: string, proof: Proof | null,
/**
 * Null while it has changed nothing.
 */
tree: TreeId | null,
/**
 * The title of its change, once the race is over.
 */
title: string | null,
/**
 * Counts from 1. Null until the attempts have been compared.
 */
rank: number | null,
/**
 * The run's work comes from it.
 */
picked: boolean,
/**
 * A better-placed attempt with the very same fix.
 */
same_as: number | null,
/**
 * How many of the other attempts' tests count, and how many of those its fix passes.
 */
other_tests: number, other_tests_passed: number,
/**
 * The findings that stand.
 */
findings: number,
/**
 * The warnings about its change.
 */
warnings: number,
/**
 * The changed lines of its fix, without its tests.
 */
lines: number | null, usage: Usage, time_ms: number, };

/**
 * The listener's notifications that are still true, once their ids differ from `known`.
 */
export type AwaitNotices = { listener: string, known?: Array<string>, };

/**
 * How many of a batch's runs are in each state.
 */
export type BatchCounts = { queued: number, working: number, needs_you: number, in_review: number, done: number, failed: number, cancelled: number, };

export type BatchView = { id: RunRef, counts: BatchCounts,
/**
 * The counts in one line.
 */
progress: string,
/**
 * What holds the whole batch up: its budget, or a limit.
 */
blocker: string | null,
/**
 * When the first of its paused runs goes on.
 */
resumes_at: number | null,
/**
 * By all its runs together.
 */
spent: Spending,
/**
 * The totals at which the batch pauses.
 */
budget: Budget,
/**
 * A retry of the batch grants its budget again.
 */
budget_reached: boolean, };

/**
 * The content of one file.
 */
export type BlobId = string;

/**
 * An absent figure is no limit.
 */
export type Budget = { cost_usd: number | null,
/**
 * Input and output together.
 */
tokens: number | null,
/**
 * Time at work. Time in the queue or waiting for the user does not count.
 */
time_ms: number | null, };

export type BudgetView = {
/**
 * What all runs have spent since local midnight.
 */
today: Spending, day: Budget,
/**
 * A new run's, unless it names its own.
 */
run: Budget, };

/**
 * Gives several runs one command, and returns them. A batch's id stands for those of its runs that take it. If a
 * named run refuses, the others are still changed, and the call fails with that run's error.
 */
export type Bulk = { runs: Array<RunRef>, command: BulkCommand,
/**
 * For `cancel`.
 */
reason?: string,
/**
 * For `retry`.
 */
stage?: Stage, };

/**
 * The commands that several runs can be given at once.
 */
export type BulkCommand = "cancel" | "retry" | "discard" | "dismiss";

/**
 * Stops the run.
 */
export type Cancel = { run: RunRef, reason?: string, };

/**
 * Ends this connection's waiting call with this `id`, such as `runs.wait`, unanswered. False if there is none.
 */
export type CancelCall = { call: number, };

/**
 * Ends a job. The call that waits for it fails with `cancelled`.
 */
export type CancelJob = { job: number, };

export type Cell = { result: CellResult,
/**
 * For `runs.output`.
 */
output: string | null, };

export type CellResult = "passes" | "fails" | "not_run";

/**
 * Makes all the changes or none, and keeps the file's comments.
 */
export type ChangeSettings = { changes: Array<SettingChange>, };

/**
 * An old test whose result the change alters. Unless the user means it, the verdict is `weak` at best.
 */
export type ChangedTest = { name: string, change: TestChange,
/**
 * How it fails, or why it is skipped.
 */
message: string | null,
/**
 * What it expected before the change, and what it expects now.
 */
old: string | null, new: string | null,
/**
 * The user has said that this is on purpose.
 */
meant: boolean, };

/**
 * The proposal's changes, or before there is one, the last turn's. For a review with no repairs, what it read.
 */
export type Changes = {
/**
 * The older side. Like `tree`, absent until there is a change to show.
 */
from: TreeIsh | null, tree: TreeId | null,
/**
 * The paths of lock files and other generated files.
 */
generated: Array<string>, files: Array<FileChange>, };

/**
 * One line of `darn doctor`, or of the checks before a fix.
 */
export type Check = {
/**
 * For the doctor: `settings`, `git`, `sandbox`, `agents`, `keyring`, `notifications` or `github`.
 */
name: string, status: CheckStatus,
/**
 * Backticks mark code, here and in `hint`.
 */
message: string, hint: string | null, remedy?: Remedy, };

/**
 * Finds the hunks of the fix that no named test needs.
 */
export type CheckHunks = { run: RunRef, };

export type CheckInfo = {
/**
 * Unique within its kind. A rerun has a new one.
 */
id: number, name: string, state: CheckState,
/**
 * GitHub's own word. `skipped` and `neutral` pass, `cancelled` fails, and `action_required` waits for a person.
 */
conclusion: string | null, kind: CheckKind, commit: CommitId,
/**
 * Always `http` or `https`, but chosen by whoever reported the check.
 */
url: string | null, summary: string,
/**
 * For a job of GitHub Actions.
 */
workflow_run: number | null, };

export type CheckKind = "check_run" | "status";

export type CheckState = "pending" | "passed" | "failed";

export type CheckStatus = "ok" | "warning" | "error";

export type CheckpointView = {
/**
 * For `runs.rewind`. Counts from 0.
 */
number: number, label: string, at: number, stage: Stage, tree: TreeId,
/**
 * False for the present one, and for those on an earlier base.
 */
can_rewind: boolean, };

/**
 * Darn's own options. Scripts pass their names to `darn answer`.
 */
export type Choice = "continue" | "try_again" | "discard" | "local_branch" | "update_pr" | "reuse" | "recreate" | "new_name" | "fix_anyway" | "ask_reporter" | "test_only" | "close_as_fixed" | "back" | "allow_once" | "allow_for_run" | "deny" | "undo" | "switch_back" | "update_base" | "skip_review" | "skip_hooks" | "not_a_secret" | "tests_changed_on_purpose" | "make_change" | "leave_it" | "discard_round";

/**
 * What the checks of a commit come to.
 */
export type Ci = "unknown" | "none" | "pending" | "failed" | "passed";

/**
 * Frees all the disk that nothing needs, and returns once it is free. No work is lost.
 */
export type CleanDisk = Record<symbol, never>;

export type Cleaned = {
/**
 * In bytes.
 */
freed: number,
/**
 * What had to stay, and why, one sentence each. Left out if nothing did.
 */
left?: Array<string>, };

/**
 * Clones `owner/name` or a URL into `path`, else `clone_dir`, and adds it. `cloning` events tell the progress.
 */
export type CloneRepo = { source: string, path?: string, };

/**
 * Ends the shell and all that it started. False if there was none.
 */
export type CloseTerminal = { run: RunRef, };

/**
 * Scripts and the window match on these, and runs store them, so a code never changes its name or its meaning.
 */
export type Code = "agent_auth" | "agent_crashed" | "agent_needs_consent" | "already_running" | "ambiguous_run" | "ambiguous_skill" | "attempt" | "bad_api_url" | "bad_archive" | "bad_base_url" | "bad_branch" | "bad_budget" | "bad_client_id" | "bad_command" | "bad_host" | "bad_input" | "bad_installer" | "bad_key" | "bad_link" | "bad_message" | "bad_model" | "bad_mount" | "bad_name" | "bad_notify" | "bad_option" | "bad_path" | "bad_race" | "bad_reference" | "bad_request" | "bad_revision" | "bad_service" | "bad_settings" | "bad_skill" | "bad_source" | "bad_target" | "bad_text" | "bad_token" | "bad_url" | "bad_verdict" | "base_gone" | "branch_exists" | "branch_moved" | "budget" | "busy" | "cancelled" | "cannot_ask" | "cannot_fork" | "cannot_repair" | "cannot_rerun" | "cannot_retry" | "cannot_revert" | "cannot_undo" | "check_failed" | "clone_differs" | "clone_gone" | "closed_pipe" | "command_failed" | "concerns" | "conflict" | "damaged_worktree" | "database" | "day_budget" | "declined" | "demo" | "dirty_conflict" | "discarded" | "disconnected" | "disk_full" | "download_failed" | "drafts_unsupported" | "edited_skill" | "empty_text" | "entangled" | "exists" | "filter" | "finished" | "folder_not_empty" | "forbidden" | "forge" | "fork_not_ready" | "git" | "git_auth" | "github" | "hooks_failed" | "host_key" | "in_round" | "inspection_outdated" | "installer_failed" | "internal" | "interrupted" | "io" | "is_pull_request" | "left_out" | "lfs_upload" | "login_failed" | "login_refused" | "machine_exists" | "machine_offline" | "memory_full" | "model_error" | "network" | "newer_database" | "no_agent" | "no_attempt" | "no_branch" | "no_browser" | "no_changes" | "no_checkpoint" | "no_client_id" | "no_clone" | "no_commands" | "no_comment" | "no_commit" | "no_commits" | "no_consent_needed" | "no_darn" | "no_default_branch" | "no_desktop" | "no_device_flow" | "no_display" | "no_editor" | "no_files" | "no_finding" | "no_git" | "no_git_lfs" | "no_greeting" | "no_home" | "no_identity" | "no_installer" | "no_item" | "no_job" | "no_key" | "no_keyring" | "no_lesson" | "no_login" | "no_machine" | "no_merge_base" | "no_notifications" | "no_origin" | "no_output" | "no_overlay" | "no_preview" | "no_proof" | "no_proposal" | "no_pull" | "no_python" | "no_question" | "no_race" | "no_repo" | "no_review" | "no_round" | "no_route" | "no_run" | "no_sandbox" | "no_skill" | "no_ssh" | "no_such_branch" | "no_supervisor" | "no_systemd" | "no_terminal" | "no_test" | "no_thread" | "no_tool" | "no_tree" | "no_view" | "no_window" | "no_worktree" | "not_a_repository" | "not_applied" | "not_approvable" | "not_attachment" | "not_changed" | "not_demo" | "not_discarded" | "not_failed" | "not_found" | "not_in_turn" | "not_invocable" | "not_listening" | "not_on_github" | "not_proposed" | "not_remote" | "not_signed_in" | "not_synced" | "not_waiting" | "nothing_to_restore" | "off_script" | "port_in_use" | "preview_failed" | "proof_failed" | "pull_closed" | "push_denied" | "racing" | "rate_limited" | "recovered" | "registry_failed" | "repo_not_found" | "route_failed" | "secret" | "service_exists" | "service_failed" | "setup_failed" | "sign_in_denied" | "sign_in_expired" | "signing" | "stale_answer" | "stale_ask" | "stale_digest" | "stale_installer" | "stale_plan" | "stale_tree" | "still_running" | "supervisor_stuck" | "switched" | "terminal_closed" | "timeout" | "too_large" | "too_long" | "too_many" | "uncommitted_edits" | "unknown_host" | "unknown_method" | "unknown_object" | "unsafe_skill" | "unsupported_repository" | "usage" | "usage_limit" | "version_mismatch" | "wrong_digest" | "unknown";

/**
 *Auto-generated discriminant enum variants
 */
export type CommandKind = "answer" | "reply" | "edit" | "approve" | "allow_host" | "set_commands" | "interrupt" | "retry" | "redo" | "rewind" | "handoff" | "drop" | "split" | "check_hunks" | "repair_findings" | "dismiss_finding" | "hand_back" | "dismiss" | "cancel" | "discard" | "restore" | "pick" | "edit_item" | "take_item" | "discard_round" | "mark_ready" | "update_pull" | "edit_history" | "lesson";

/**
 * A repository's shell commands, from its `.darn/config.toml` or detected.
 */
export type Commands = { setup: string | null,
/**
 * Runs offline, for each tree that is tested.
 */
build: string | null, test: string | null, lint: string | null, };

export type Comment = { id: number, author: string | null, role: Role, body: string, created_at: number, };

export type CommitId = string;

export type CommitView = { id: CommitId, message: string, author: string,
/**
 * The user wrote it, so it can be reworded or squashed.
 */
own: boolean, };

/**
 * Corrects the proof's split: whether a changed file is on the test side.
 */
export type CorrectSplit = { run: RunRef, path: string, test: boolean, };

export type DarnEvent = {
/**
 * Rises with each change. A snapshot carries the number of the last change that it holds.
 */
seq: number, } & ({ "type": "snapshot", runs: Array<RunView>, repos: Array<RepoView>, machines: Array<MachineView>, } | { "type": "run", run: RunView, } | { "type": "queue", machine: string | null, runs: Array<RunRef>, } | { "type": "repos", repos: Array<RepoView>, } | { "type": "machines", machines: Array<MachineView>, } | { "type": "issues", repo: string, } | { "type": "log", run: RunRef, end: number, } | { "type": "terminal", run: RunRef, end: number, } | { "type": "skills" } | { "type": "jobs" } | { "type": "preview", run: RunRef, } | { "type": "settings" } | { "type": "cloning", repo: string, path: string, percent: number, } | { "type": "open", run: RunRef | null, } | { "type": "unknown" });

/**
 * Approves or rejects a proposal. Rejecting one that was approved takes its skill away again.
 */
export type DecideSkillProposal = { proposal: string, approve: boolean, };

export type Destination = { "kind": "pull_request", repo: string, branch: string, base: string, draft: boolean, login: string | null, } | { "kind": "local_branch", path: string, branch: string, } | { "kind": "issue", repo: string, number: IssueId | null, } | { "kind": "follow_up", repo: string, number: PullId, branch: string, rewrites: boolean, login: string | null, };

/**
 * Forgets the listener.
 */
export type DetachLink = { listener: string, };

/**
 * What the user types where, to sign in through a browser.
 */
export type DeviceCode = { user_code: string, verification_uri: string, };

/**
 * Removes the run's worktree.
 */
export type Discard = { run: RunRef, };

/**
 * Ends the round with nothing sent. Its items are set aside.
 */
export type DiscardRound = { run: RunRef, };

export type DiskKind = "worktrees" | "setups" | "mirrors" | "packs" | "results" | "records" | "database" | "program" | "temporary" | "other";

export type DiskPart = { kind: DiskKind, bytes: number, freeable: number, };

/**
 * What one run, one repository or Darn itself takes. The shares add up to the whole data folder.
 */
export type DiskShare = {
/**
 * Absent for what a repository's runs have in common, and for Darn's own files.
 */
run: RunRef | null,
/**
 * The repository's name. Absent for Darn's own files.
 */
repo: string | null, bytes: number,
/**
 * About how many of those bytes `disk.clean` would free.
 */
freeable: number, kinds: Array<DiskPart>, };

export type DiskUse = { run: RunRef, bytes: number, };

/**
 * Marks a failure as seen, which moves the run out of the `needs_you` lane.
 */
export type Dismiss = { run: RunRef, };

/**
 * Sets a finding aside. `dismissed: false` brings it back.
 */
export type DismissFinding = { run: RunRef, finding: number, dismissed?: boolean, };

/**
 * Checks what Darn needs on this machine.
 */
export type Doctor = Record<symbol, never>;

/**
 * Takes a file, or one hunk of its patch (from 0), out of the proposal whose tree is `tree`.
 */
export type DropChange = { run: RunRef, tree: TreeId, path: string, hunk?: number, };

/**
 * Starts a round that squashes, rewords or rebases the commits, or drops a trailer.
 */
export type EditHistory = { run: RunRef, edit: HistoryEdit, };

/**
 * Changes what a round would send for one item. An empty reply is none.
 */
export type EditItem = { run: RunRef, item: number, include?: boolean, reply?: string, resolve?: boolean, };

/**
 * Rewords the proposal, which gives it a new digest. `body` replaces its description.
 */
export type EditProposal = { run: RunRef, commit_message?: string, title?: string, body?: string,
/**
 * Empty to leave it out.
 */
decision_log?: string, };

/**
 * Turns a skill on or off.
 */
export type EnableSkill = { repo?: string, name: string, enabled: boolean, };

export type Exit = { "kind": "code", code: number, } | { "kind": "timed_out" } | { "kind": "not_built" };

export type Facet = { name: string, issues: number, };

/**
 * Each list has the commonest first.
 */
export type Facets = { label: Array<Facet>, assignee: Array<Facet>, author: Array<Facet>, milestone: Array<Facet>, };

export type FileChange = {
/**
 * For display: bytes that are not UTF-8 are written `\xNN`.
 */
path: string,
/**
 * The earlier path of a renamed file.
 */
old_path: string | null, status: FileStatus, additions: number, deletions: number, binary: boolean,
/**
 * Git's octal mode, as in `100644`; absent on the side where the file does not exist.
 */
old_mode: string | null, new_mode: string | null,
/**
 * The id of the new content, or of the old for a deleted file.
 */
blob: BlobId, };

export type FileContent = {
/**
 * Absent when the tree has no such file, or it is over 4 MiB.
 */
base64: string | null,
/**
 * Absent when the tree has no such file.
 */
size: number | null, };

export type FilePatch = {
/**
 * One file's unified diff with its git header. Absent when it is too large to show.
 */
patch: string | null, };

export type FileStatus = "added" | "modified" | "deleted" | "renamed";

export type Finding = {
/**
 * Counts from 1 within a review.
 */
id: number, file: string, line: number,
/**
 * From 0 to 100: how sure the reviewer is that it is real and matters.
 */
score: number, severity: Severity, title: string,
/**
 * What goes wrong if it stays.
 */
impact: string, fix: FixKind, outcome: FindingOutcome, dismissed: boolean, };

export type FindingOutcome = "fixed" | "reported";

export type FixCell = {
/**
 * Whose fix it is.
 */
attempt: number, result: CellResult,
/**
 * For `runs.output`.
 */
output: string | null, };

export type FixKind = "clear" | "ambiguous" | "architectural";

/**
 * What the user has chosen for the follow-ups of one repository.
 */
export type FollowPolicy = {
/**
 * A conflict is settled by a rebase, not a merge.
 */
rebase: boolean,
/**
 * Standing permission to rerun a flaky job.
 */
rerun_flaky: boolean,
/**
 * Standing permission to push a proven repair of a failed check.
 */
push_ci_repairs: boolean,
/**
 * How many rounds of one pull request may go out on standing permission.
 */
max_rounds: number, };

export type FollowView = { title: string, draft: boolean, head: CommitId,
/**
 * When GitHub last answered. While nothing changes, it is renewed every few minutes.
 */
synced_at: number | null,
/**
 * Why GitHub has not answered since.
 */
stale: Problem | null, ci: Ci, checks: Array<CheckInfo>,
/**
 * The files that conflict with the base branch.
 */
conflicts: Array<string>, open_threads: number, approved_by: Array<string>, changes_requested_by: Array<string>,
/**
 * What no round has taken yet.
 */
waiting: Array<ItemView>, round: RoundView | null,
/**
 * The last rounds, newest first.
 */
past: Array<RoundView>, lessons: Array<Lesson>, permission_uses: Array<PermissionUse>, };

export type FoundIssue = {
/**
 * The repository's id.
 */
repo: string, repo_name: string, assignees: Array<string>, milestone: string | null, number: IssueId, title: string, author: string | null, labels: Array<string>, comment_count: number, created_at: number, updated_at: number, url: string, };

export type FoundIssues = { issues: Array<FoundIssue>,
/**
 * How many match, whatever the limit.
 */
found: number,
/**
 * How many were searched.
 */
total: number,
/**
 * What was left out of the query, and why.
 */
notes: Array<string>, };

export type Gap = "not_made" | "undone" | "other_file";

/**
 * The agent's own sign-in. The working sign-in stays until it succeeds.
 */
export type GetLoginCommand = { agent: string, };

/**
 * Describes the supervisor.
 */
export type GetStatus = Record<symbol, never>;

/**
 * Proposes a local branch in place of a pull request.
 */
export type HandBack = { run: RunRef, };

/**
 * How to finish by hand.
 */
export type Handback = {
/**
 * One line each for the branch, the commit, the tests and the scope.
 */
summary: Array<string>,
/**
 * Shell commands, in order.
 */
commands: Array<string>, };

/**
 * Lets another agent, or model, go on with the run.
 */
export type Handoff = { run: RunRef, agent: string, model?: string, };

export type HistoryEdit = { "edit": "rebase" } | { "edit": "squash", message: string | null, } | { "edit": "reword", commit: string | null, message: string, } | { "edit": "drop_trailer", key: string, };

export type Hold = "stranger" | "echo" | "set_aside";

/**
 * Whether the named tests fail once one hunk of the fix is taken out.
 */
export type HunkMark = { path: string,
/**
 * Counts from 0, among the hunks of the file's patch.
 */
hunk: number, needed: boolean, };

/**
 * Runs an installer, if `command` is still exactly what it does. Critical findings need `force`.
 */
export type InstallSkillTool = { repo?: string, name: string, installer: string, command: string, force?: boolean, };

/**
 * Ends the agent's turn, and waits for the user.
 */
export type Interrupt = { run: RunRef, };

export type IssueDetail = { comments: Array<Comment>,
/**
 * Why a refresh failed, so that this is the cached copy.
 */
stale: Problem | null,
/**
 * Hidden or instruction-like text in the issue and its comments.
 */
warnings: Array<Warning>, number: IssueId, title: string,
/**
 * Markdown, as untrusted as the title.
 */
body: string, open: boolean, locked: boolean,
/**
 * Absent for a deleted account.
 */
author: string | null, assignees: Array<string>, labels: Array<string>,
/**
 * Its title.
 */
milestone: string | null, comment_count: number, created_at: number, updated_at: number, url: string, };

/**
 * An issue's id in its tracker: a number on a forge, or a key such as `SHOP-123`.
 */
export type IssueId = number | string;

export type IssueKind = "bug" | "feature" | "docs" | "chore" | "question" | "needs_design";

export type IssueSummary = { number: IssueId, title: string, author: string | null, labels: Array<string>, comment_count: number, created_at: number, updated_at: number, url: string, };

export type ItemSource = { "kind": "check", name: string, url: string | null,
/**
 * The part of its log that matters.
 */
log: string,
/**
 * Darn saw this command fail on the head.
 */
reproduced_with: string | null,
/**
 * And saw it pass with the round's changes.
 */
mended: boolean, } | { "kind": "comment", comment: number, author: string | null, bot: boolean, path: string | null, line: number | null, body: string, url: string,
/**
 * What came before it in its thread.
 */
before: Array<Said>, } | { "kind": "conflict", files: Array<string>, } | { "kind": "history", edit: HistoryEdit, } | { "kind": "request", text: string, } | { "kind": "lesson", text: string, } | { "kind": "edits" } | { "kind": "proof" };

export type ItemStatus = "waiting" | "undecided" | "drafted";

export type ItemView = { id: number, source: ItemSource, hold: Hold | null, sort: Sort | null, status: ItemStatus,
/**
 * What was done about it, in a line.
 */
title: string, summary: string,
/**
 * For `runs.changes`. A conflict's is its resolution, without the base's changes.
 */
change: TreeChange | null,
/**
 * Why the push lacks the change that it calls for.
 */
gap: Gap | null, reply: string | null,
/**
 * The reply is not sent, because of the gap. A reply that the user then gives is sent.
 */
reply_held: boolean,
/**
 * Whether its thread is resolved. Null where it has none.
 */
resolve: boolean | null, rerun: boolean, included: boolean, };

export type JobKind = "clone" | "sync" | "try" | "sign_in" | "skills" | "clean" | "preview";

export type JobView = { id: number, kind: JobKind,
/**
 * The repository, run or host that it is for. It may be empty.
 */
subject: string, label: string,
/**
 * How far it has got, in a few words.
 */
progress: string | null, percent: number | null, started_at: number, };

export type KeptNotice = { notice: RunNotice,
/**
 * The run names the desktop as its route, whatever the listener's defaults are.
 */
asked_for: boolean, };

export type Lane = "needs_you" | "working" | "in_review" | "done";

export type LeftOutSkill = { name: string, reasons: Array<string>, };

/**
 * An addition to the repository's instructions, which feedback has called for.
 */
export type Lesson = {
/**
 * Counts from 1.
 */
id: number, text: string,
/**
 * The address of the comment.
 */
source: string,
/**
 * Much the same was said on another pull request.
 */
repeated: boolean, fate: LessonFate | null, };

export type LessonFate = "private" | "pull" | "dropped";

/**
 * A comment on the diff, for the agent.
 */
export type LineComment = { path: string, line: number,
/**
 * The last line of a range.
 */
end_line?: number,
/**
 * The lines are numbered as they were before the change.
 */
old_side?: boolean, text: string, };

export type LintSummary = { command: string,
/**
 * False only when the linter passes on the base and fails on the proposal.
 */
ok: boolean,
/**
 * Whether it did its work on the proposal, and found nothing.
 */
passed: boolean, text: string, };

/**
 * One account for each host in the settings, and for github.com.
 */
export type ListAccounts = Record<symbol, never>;

/**
 * Every agent, and whether it can take a run.
 */
export type ListAgents = Record<symbol, never>;

/**
 * The changed files. `from` is a checkpoint's tree, to see what has changed since, and `to` one to stop at.
 */
export type ListChanges = { run: RunRef, from?: string, to?: string, };

/**
 * The commits of a run's pull request, oldest first, without merges.
 */
export type ListCommits = { run: RunRef, };

/**
 * The labels, assignees, authors and milestones of those issues.
 */
export type ListFacets = { repo?: string, };

/**
 * Open issues from the cache, newest first.
 */
export type ListIssues = { repo: string,
/**
 * Every word must be in the title, body, author or labels, or be the number.
 */
query?: string,
/**
 * An issue must have them all.
 */
labels?: Array<string>, };

/**
 * The jobs under way, oldest first.
 */
export type ListJobs = Record<symbol, never>;

/**
 * The added machines.
 */
export type ListMachines = {
/**
 * First try to reach those that are offline.
 */
connect?: boolean, };

/**
 * The user's open pull requests, newest first. `runs.fix` follows one up.
 */
export type ListPulls = { repo: string, };

/**
 * The added repositories.
 */
export type ListRepos = Record<symbol, never>;

/**
 * The routes that a notification can take.
 */
export type ListRoutes = Record<symbol, never>;

/**
 * A page of the runs in brief, newest first. Give `next` as `from` until it is null.
 */
export type ListRunLines = { from?: number, };

/**
 * The set-ups and tests that are running now. `seen` has the `next` of an earlier answer, by `output`.
 */
export type ListRunning = { run: RunRef, seen?: { [key in string]: number }, };

/**
 * Every run, newest first.
 */
export type ListRuns = Record<symbol, never>;

/**
 * What the clone's lock file pins.
 */
export type ListSkillPins = { repo: string, };

/**
 * The skills, by name. One that is shadowed appears only in the winner's `shadows`.
 */
export type ListSkills = { repo?: string,
/**
 * Whose allowlist and variables count. Without it, the default agent's.
 */
agent?: string,
/**
 * Send `skills` events when these change on disk.
 */
watch?: boolean, };

/**
 * Pins these skills as they are installed, or with no names, every managed one.
 */
export type LockSkills = { repo: string, names?: Array<string>, remove?: boolean, };

export type LogEntry = { at: number, stage: Stage, } & ({ "type": "note", text: string, output: string | null, } | { "type": "measured", ok: boolean, title: string, detail: string, output: string | null, } | { "type": "problem", error: Problem, } | { "type": "user", text: string, } | { "type": "prompt", text: string, } | { "type": "text", text: string, } | { "type": "thought", text: string, } | { "type": "tool", id: string, name: string, kind: ToolKind, summary: string, } | { "type": "tool_result", id: string, ok: boolean, output: string, } | { "type": "blocked", host: string, });

export type LogPage = { entries: Array<LogEntry>,
/**
 * The byte to read on from.
 */
next: number,
/**
 * The log's length. There is more while `next` is below it.
 */
end: number, };

/**
 * How to run an agent's own sign-in, on a terminal, into the folder that is kept for Darn.
 */
export type LoginCommand = { argv: Array<string>, env: { [key in string]: string }, };

export type MachineState = "connecting" | "online" | "offline";

export type MachineView = { name: string, target: string, program: string | null, state: MachineState,
/**
 * Of its supervisor, while it is online.
 */
version: string | null,
/**
 * While it is not online, when it last was.
 */
seen_at: number | null,
/**
 * Why it is offline.
 */
error: Problem | null,
/**
 * The ids of the repositories whose runs start there.
 */
repos: Array<string>, };

/**
 * Marks the draft ready for review.
 */
export type MarkReady = { run: RunRef, };

export type Markdown = { markdown: string, };

/**
 * The `repo` parameter that means here what a clone means to the caller.
 */
export type MatchRepo = {
/**
 * The clone's remotes as `host/owner/name`, best first.
 */
remotes: Array<string>,
/**
 * Its root, and the commit that it is at.
 */
path?: string, head?: string,
/**
 * The work starts from a clone, in this folder below its root.
 */
within?: string, };

/**
 * The disk that one run takes, or each.
 */
export type MeasureDisk = { run?: RunRef, };

export type NextAction = "watch" | "answer" | "give_hint" | "review" | "retry" | "dismiss" | "view_pr" | "restore" | "view" | "permit" | "follow_up" | "mark_ready";

/**
 * Where one run's notifications go, in place of the default routes.
 */
export type NotifyTo = {
/**
 * `desktop`, or a route's name in the settings.
 */
route: string,
/**
 * A channel, topic or recipient, as the route understands it.
 */
target?: string, thread?: string, };

/**
 * Starts a shell in the run's sandbox, unless one is running. Returns what it has printed so far.
 */
export type OpenTerminal = { run: RunRef, cols?: number, rows?: number, };

export type Outcome = "passed" | "failed" | "crashed" | "missing_name" | "not_loaded" | "skipped" | "not_run";

export type Output = { text: string,
/**
 * Whether the middle was left out.
 */
truncated: boolean,
/**
 * Whether the command may print more.
 */
running: boolean, };

export type Patch = {
/**
 * The exact bytes, as `git apply` takes them.
 */
base64: string, };

export type PatchPage = {
/**
 * Exact bytes. They end with a line, or within a very long line, with a character.
 */
base64: string, next: string | null, };

/**
 * A round that went out on standing permission.
 */
export type PermissionUse = { round: number, at: number, digest: string, actions: Array<string>, };

/**
 * Goes on with this attempt. If the race is still on, that ends it.
 */
export type PickAttempt = { run: RunRef, attempt: number,
/**
 * The attempt whose test to take along.
 */
with_test?: number, };

/**
 * A plan of changes to the skills, on the machine that made it.
 */
export type PlanRef = string;

/**
 * The same for the skills and settings of `openclaw`, `codex` or `claude`, or of all three.
 */
export type PlanSkillImport = { from?: string, };

/**
 * Fetches and scans what `source` holds: an absolute path, a git URL or a registry's name. Nothing is installed.
 */
export type PlanSkillInstall = { source: string, };

/**
 * The same for what the lock file pins: that of a run's base commit, else that of the clone.
 */
export type PlanSkillSync = { repo?: string, run?: RunRef, };

/**
 * The same for newer versions of one installed skill, or of all.
 */
export type PlanSkillUpdate = { name?: string, };

/**
 * What the user has chosen for one repository. The repository itself cannot set any of it.
 */
export type Preferences = { agent: string | null, model: string | null,
/**
 * These replace the repository's own and the detected ones. An empty one is turned off.
 */
commands: Commands,
/**
 * Hosts that every run's agent may reach.
 */
allow_hosts: Array<string>,
/**
 * The set-up of a base commit gets the user's credentials for private registries.
 */
registry_credentials: boolean,
/**
 * An agent may work on a stranger's code with its own sign-in, and needs no API key for that.
 */
sign_in_on_strangers: boolean, follow_up: FollowPolicy, };

export type PreferencesView = {
/**
 * The credentials that `registry_credentials` would hand over, each as its place and host.
 */
credentials_found: Array<string>,
/**
 * The user's own instructions for the repository's agents.
 */
notes: string,
/**
 * Every round that went out on standing permission, newest first.
 */
permission_uses: Array<RepoPermissionUse>, agent: string | null, model: string | null,
/**
 * These replace the repository's own and the detected ones. An empty one is turned off.
 */
commands: Commands,
/**
 * Hosts that every run's agent may reach.
 */
allow_hosts: Array<string>,
/**
 * The set-up of a base commit gets the user's credentials for private registries.
 */
registry_credentials: boolean,
/**
 * An agent may work on a stranger's code with its own sign-in, and needs no API key for that.
 */
sign_in_on_strangers: boolean, follow_up: FollowPolicy, };

/**
 * What a fix would check before it starts.
 */
export type Preflight = { repo: string, number: IssueId, agent?: string, };

export type PreviewAddress = {
/**
 * On the loopback of the supervisor's machine.
 */
url: string,
/**
 * The port inside the sandbox.
 */
port: number, };

export type PreviewState = "stopped" | "starting" | "serving" | "exited";

export type PreviewView = { run: RunRef, state: PreviewState,
/**
 * The one that was last started, else the repository's own, else the detected one.
 */
command: string | null,
/**
 * The likeliest first.
 */
addresses: Array<PreviewAddress>,
/**
 * The last 16 KiB that it printed.
 */
output: string, exit: number | null, };

export type Problem = {
/**
 * Scripts and the window match on this, so a code never changes its meaning.
 */
code: Code,
/**
 * What went wrong.
 */
message: string,
/**
 * What the user can do about it.
 */
hint: string,
/**
 * The hint's main advice, for code to act on.
 */
remedy?: Remedy,
/**
 * The other machine that it came from, which is where its remedy applies.
 */
machine?: string, };

export type Proof = { verdict: Verdict,
/**
 * Why the verdict is not `proven`, one sentence each.
 */
reasons: Array<string>,
/**
 * The command that runs the named tests.
 */
command: string | null, tests: Array<TestEvidence>, suite: SuiteSummary | null, lint: LintSummary | null, changed_tests: Array<ChangedTest>, steps: Array<ProofStep>, split: Split, warnings: Array<Warning>, };

export type ProofStep = { exit: Exit, duration_ms: number,
/**
 * Names the output, for `runs.output`.
 */
output: string, side: Side, purpose: Purpose, command: string,
/**
 * Counts from 1, among the trials with the same side and purpose.
 */
attempt: number, };

export type ProposalView = { digest: string,
/**
 * Set while the proposal waits for the user.
 */
approval: Approval | null,
/**
 * Everything that an approval does, in order, one sentence each. Backticks mark code.
 */
actions: Array<string>,
/**
 * The same in a few words, for a button.
 */
label: string,
/**
 * Like `parent` and `commit_message`, empty where nothing is committed.
 */
tree: string, parent: string, commit_message: string, title: string,
/**
 * The pull request's whole text: `description`, then `receipt`.
 */
body: string,
/**
 * The part of `body` that the user can edit.
 */
description: string,
/**
 * The part of `body` that Darn writes from what it measured.
 */
receipt: string,
/**
 * The comment that goes with the pull request.
 */
decision_log: string | null, destination: Destination, };

/**
 * A pull request's number in its repository.
 */
export type PullId = number;

export type PullView = { number: PullId, title: string, url: string, draft: boolean, branch: string, base: string,
/**
 * The issues that it closes.
 */
closes: Array<IssueId>,
/**
 * The run that follows it.
 */
run: RunRef | null, };

export type Purpose = "test" | "suite" | "lint";

export type RaceMode = "all" | "first_proven" | "escalate";

/**
 * What makes a fix a race.
 */
export type RaceOptions = {
/**
 * Each is `NAME` or `NAME:MODEL`. Without them, the fix's own agent.
 */
agents?: Array<string>,
/**
 * How many in all, shared out among the agents in turn. Without it, one for each.
 */
attempts?: number, mode?: RaceMode, };

export type RaceView = { mode: RaceMode,
/**
 * The attempts have ended.
 */
over: boolean,
/**
 * Why the first is first, once the attempts have been compared.
 */
reason: string | null,
/**
 * The attempt whose test was taken along.
 */
with_test: number | null,
/**
 * The matrix, a row for each attempt that has a test.
 */
tests: Array<TestRowView>, };

/**
 * Brings a connected window to the front. False if there is none.
 */
export type RaiseWindow = { run?: RunRef, };

/**
 * A whole file from one of the run's trees.
 */
export type ReadFile = { run: RunRef, tree: string, path: string, };

/**
 * One file's diff. `from`, `tree` and `path` are as `runs.changes` gave them.
 */
export type ReadFilePatch = { run: RunRef, from?: string, tree: string, path: string, };

/**
 * A page of the run's log, from byte `from`.
 */
export type ReadLog = { run: RunRef, from?: number, };

/**
 * The output of a command that Darn ran, or is running.
 */
export type ReadOutput = { run: RunRef, name: string, };

/**
 * The end of the supervisor's own log, masked.
 */
export type ReadOwnLog = Record<symbol, never>;

/**
 * The whole change as a patch, all in memory at once. For a change of any size, use `runs.patch_page`.
 */
export type ReadPatch = { run: RunRef, };

/**
 * Up to 1 MiB of that patch. Give `next` as `page` until it is null. `from` and `to` are as in `runs.changes`.
 */
export type ReadPatchPage = { run: RunRef, from?: string, to?: string, page?: string, };

/**
 * The review's report.
 */
export type ReadReport = { run: RunRef, };

/**
 * What the terminal has printed from byte `from` on.
 */
export type ReadTerminal = { run: RunRef, from: number,
/**
 * Return only once there is something to read, or the shell has ended.
 */
wait?: boolean, };

/**
 * Looks for hand edits now. Darn also notices them by itself.
 */
export type Refresh = { run: RunRef, };

export type Remedy = { "kind": "sign_in", host: string, } | { "kind": "recover_database" } | { "kind": "edit_settings" } | { "kind": "darn", arguments: string, } | { "kind": "shell", command: string, } | { "kind": "wait", until: number, } | { "kind": "unknown" };

/**
 * Forgets a machine. Its runs leave the inbox, and go on there.
 */
export type RemoveMachine = { name: string, };

/**
 * Forgets a repository and its cached issues, and frees its disk as `disk.clean` does. Its runs and its clone stay.
 */
export type RemoveRepo = { repo: string, };

/**
 * Takes a managed skill away. Its files are kept aside.
 */
export type RemoveSkill = { name: string, };

export type RemovedSkill = { name: string,
/**
 * Where its files are now.
 */
kept: string, };

/**
 * Asks the agent to repair the findings with these ids.
 */
export type RepairFindings = { run: RunRef, findings: Array<number>, };

/**
 * Answers in words, denies a command with a reason, steers a working run, or asks for changes to a proposal.
 */
export type Reply = { run: RunRef, text: string, comments?: Array<LineComment>, };

export type RepoPermissionUse = { run: RunRef, pr_number: PullId | null, round: number, at: number, digest: string, actions: Array<string>, };

export type RepoView = {
/**
 * `host/owner/name`, or the path of a clone that is not on GitHub.
 */
id: string,
/**
 * `owner/name`, or the folder's name.
 */
name: string,
/**
 * Absent for a clone that is not on GitHub. It has no issues, but takes `runs.fix` with a text, and tasks.
 */
host: string | null, path: string | null, open_issues: number, syncing: boolean,
/**
 * When GitHub last answered.
 */
synced_at: number | null,
/**
 * Why the last attempt failed. The cache still serves.
 */
sync_error: Problem | null, };

/**
 * Sets the terminal's size.
 */
export type ResizeTerminal = { run: RunRef, cols: number, rows: number, };

/**
 * Brings a discarded or shelved worktree back.
 */
export type Restore = { run: RunRef, };

/**
 * Goes on from where the run failed, was cancelled or is paused.
 */
export type Retry = { run: RunRef,
/**
 * Do this stage again instead, from the files that it began with.
 */
stage?: Stage, };

export type ReviewView = {
/**
 * The tree that the findings' lines belong to.
 */
tree: TreeId,
/**
 * Whole files were read, not a diff.
 */
audit: boolean,
/**
 * From the findings that stand.
 */
risk: Risk,
/**
 * One sentence, and then what the review has not seen. Backticks mark code.
 */
verdict: string,
/**
 * The review has seen the change as it is now.
 */
current: boolean,
/**
 * The reviewer's own words.
 */
summary: string, tests_to_add: Array<string>,
/**
 * The files that repairs changed.
 */
modified: Array<string>, };

/**
 * Goes back to a checkpoint. The present state becomes a checkpoint too, so this can be undone.
 */
export type Rewind = { run: RunRef, checkpoint: number, };

export type Risk = "low" | "medium" | "high";

/**
 * What a comment's author is to the repository.
 */
export type Role = "owner" | "member" | "collaborator" | "contributor" | "first_time_contributor" | "first_timer" | "mannequin" | "none";

export type RoundView = { number: number, started_at: number, items: Array<ItemView>,
/**
 * What it sent, a sentence each, once it has ended.
 */
sent: Array<string>, };

/**
 * One way for a notification to reach the user.
 */
export type RouteView = { name: string,
/**
 * `desktop`, `slack`, `discord`, `ntfy`, `json` or `command`.
 */
kind: string,
/**
 * It serves the runs that name no route.
 */
default: boolean,
/**
 * Why it does not work, as far as Darn knows.
 */
error: Problem | null, };

export type RunKind = "fix" | "task" | "review" | "verify";

/**
 * What a list shows of a run. The fields are the run's own.
 */
export type RunLine = { id: RunRef, title: string, state: RunState, lane: Lane, blocker: string, resumes_at: number | null, place: number | null, batch: RunRef | null, repo_name: string, issue: IssueId | null, pr_number: PullId | null, created_at: number, stale_since: number | null, };

export type RunLines = { runs: Array<RunLine>,
/**
 * The `from` of the next page, if there may be one.
 */
next: number | null, };

/**
 * What a notification says of one run. The `json` and `command` routes send it too, so no field is ever renamed.
 */
export type RunNotice = {
/**
 * The same in every attempt.
 */
id: string, run: RunRef, title: string, body: string, state: RunState, stage: Stage, needs_you: boolean, ask: AskKind | null, options: Array<string>, pr_url: string | null,
/**
 * Set if it is about this whole batch. `run` is then the last of its runs to stop.
 */
batch?: RunRef, };

/**
 * What `runs.fix` and `runs.task` both take.
 */
export type RunOptions = { model?: string,
/**
 * The agent that reviews the change, if not its author.
 */
reviewer?: string,
/**
 * Each of the agent's commands asks.
 */
safe?: boolean,
/**
 * The plan, the test and the fix each wait for the user.
 */
step?: boolean, no_review?: boolean,
/**
 * Take the clone's uncommitted edits along.
 */
allow_dirty?: boolean, max_cost_usd?: number, max_tokens?: number, max_time_ms?: number, notify?: NotifyTo, };

/**
 * A run, here or on an added machine. In a parameter, its id may be a prefix that only one run has. An id
 * that starts with `batch-` is a batch's.
 */
export type RunRef = string;

export type RunSkill = { name: string, description: string, source: SkillSource,
/**
 * What follows the slash, if the user may invoke it.
 */
command: string | null, tool: string | null, cost: SkillCost, };

export type RunSkillsView = { skills: Array<RunSkill>, left_out: Array<LeftOutSkill>,
/**
 * Against the lock file of the run's base commit.
 */
mismatches: Array<string>,
/**
 * The repository's skills that wait for consent to have the user's variables.
 */
untrusted: Array<string>,
/**
 * What the workshop made of this run.
 */
proposals: Array<SkillProposal>, };

/**
 * A [`Phase`] without its data, as users and scripts see it.
 */
export type RunState = "queued" | "working" | "needs_you" | "in_review" | "done" | "failed" | "cancelled";

export type RunView = { id: RunRef, kind: RunKind, title: string, state: RunState, stage: Stage, ask: Ask | null, error: Problem | null,
/**
 * The commands that the run takes now, and that would do something.
 */
allowed: Array<CommandKind>,
/**
 * The stages that `runs.retry` can do again.
 */
redoable: Array<Stage>,
/**
 * The repository's id, as in `repos.list`.
 */
repo: string, repo_name: string, issue: IssueId | null, issue_url: string | null,
/**
 * The work in the user's words, for a run with no issue.
 */
text: string | null,
/**
 * Empty for a verification.
 */
agent: string, model: string | null,
/**
 * Each of the agent's commands asks.
 */
safe: boolean,
/**
 * An agent has a turn, which `runs.interrupt` ends.
 */
in_turn: boolean,
/**
 * The agent is running, and has been silent for a long time.
 */
stalled: boolean,
/**
 * When a run that is paused for a usage limit or a rate limit goes on.
 */
resumes_at: number | null,
/**
 * Its place in its machine's queue, from 1. A `queue` event changes it.
 */
place: number | null,
/**
 * The batch that it was started in.
 */
batch: RunRef | null, cancel_reason: string | null, worktree: string | null,
/**
 * The ignored files that `.worktreeinclude` copied from the clone.
 */
included: Array<string>, checkpoints: Array<CheckpointView>,
/**
 * The branch that the run started from.
 */
base: string | null, branch: string | null,
/**
 * The commit that was published.
 */
commit: CommitId | null, pr_number: PullId | null, pr_url: string | null,
/**
 * The names of the pull request's checks that have failed.
 */
failing_checks: Array<string>, follow_up: FollowView | null, race: RaceView | null,
/**
 * A race's attempts: the one that the proposal comes from, then the others, best first.
 */
attempts: Array<AttemptView>, commands: Commands | null, analysis: Analysis | null, proof: Proof | null, proposal: ProposalView | null,
/**
 * Set once `runs.check_hunks` has ended, for the proof's tree.
 */
hunks: Array<HunkMark>, findings: Array<Finding>, review: ReviewView | null,
/**
 * Set when the work ended in a local branch, or could not be published.
 */
handback: Handback | null, warnings: Array<Warning>,
/**
 * The hosts that agent turns may reach, beside the model.
 */
hosts: Array<string>, stages: Array<StageProgress>, usage: Usage,
/**
 * The totals at which the run pauses and asks.
 */
budget: Budget, window: UsageWindow | null,
/**
 * The worktree was removed, and `runs.restore` brings it back.
 */
discarded: boolean,
/**
 * Darn has put the files at `worktree` away to free their disk. Whatever needs them brings them back, and so
 * does `runs.restore`.
 */
shelved: boolean,
/**
 * The added machine that it runs on. Its `id` then ends in `@` and this name.
 */
machine: string | null,
/**
 * Set while that machine is offline: the run is shown as it was then.
 */
stale_since: number | null, created_at: number, updated_at: number, lane: Lane,
/**
 * What the run waits for, or how it ended, in a few words.
 */
blocker: string, next_action: NextAction, };

export type RunningCommand = {
/**
 * What it is, as in `The suite, with the fix`.
 */
title: string, command: string,
/**
 * Names the whole output, for `runs.output`.
 */
output: string, elapsed_ms: number,
/**
 * The tests that have ended so far. Null until one is known.
 */
tests: TestCount | null,
/**
 * The latest whole lines of output.
 */
text: string,
/**
 * The byte of the output at which `text` ends.
 */
next: number, };

export type Said = { id: number, author: string | null, body: string, };

/**
 * Open issues of one repository, or of all that were added.
 */
export type SearchIssues = { repo?: string,
/**
 * In GitHub's search syntax.
 */
query?: string,
/**
 * How many of the first matches to return.
 */
limit?: number, };

/**
 * Searches the registry.
 */
export type SearchSkills = { query: string, };

/**
 * Saves an API key in the keyring. With no key, removes it.
 */
export type SetAgentKey = { agent: string, key?: string, };

/**
 * Corrects the run's commands. A null one stays, and an empty one is turned off.
 */
export type SetCommands = { run: RunRef, commands: Commands,
/**
 * Keep them for the repository's later runs too.
 */
remember?: boolean, };

/**
 * Replaces the user's own instructions for the repository's agents.
 */
export type SetNotes = { repo: string, notes: string, };

/**
 * Replaces all the preferences.
 */
export type SetPreferences = { repo: string, preferences: Preferences, };

/**
 * Saves `key` in the keyring, or names the variable that holds it. With neither, removes it.
 */
export type SetSkillKey = { repo?: string, name: string,
/**
 * Without it, the skill's `primaryEnv`.
 */
variable?: string, key?: string, from_env?: string, };

/**
 * The run that this window shows while it has the focus. It sends no desktop notification.
 */
export type SetViewing = { run?: RunRef, };

/**
 * Changes the workshop's settings.
 */
export type SetWorkshop = { enabled?: boolean, auto_approve?: boolean, };

export type SettingChange = { path: Array<string>,
/**
 * Null removes the key.
 */
value: unknown, };

export type SettingsView = { file: string,
/**
 * What the file holds, without the defaults. A secret reads `(hidden)`.
 */
values: Record<string, unknown>,
/**
 * What Darn ignores in it.
 */
warnings: Array<string>,
/**
 * Why it does not load.
 */
error: Problem | null,
/**
 * The change that `settings.undo` would take back.
 */
last_change: number | null, };

/**
 * Says what becomes of a proposed addition to the instructions. `text` rewords it.
 */
export type SettleLesson = { run: RunRef, lesson: number, fate: LessonFate, text?: string, };

/**
 * The listener has nothing more to do with these.
 */
export type SettleNotices = { listener: string, notices: Array<string>, };

export type Severity = "blocker" | "important" | "minor";

export type ShadowedSkill = { source: SkillSource, path: string, };

/**
 * How far a batch has got, and what it has spent.
 */
export type ShowBatch = { batch: RunRef, };

/**
 * Today's spending, and the limits.
 */
export type ShowBudget = Record<symbol, never>;

/**
 * What takes the data folder's disk: each run, the largest first, then each repository, then Darn itself.
 */
export type ShowDisk = Record<symbol, never>;

/**
 * One issue, with its comments.
 */
export type ShowIssue = { repo: string, number: IssueId,
/**
 * Ask GitHub first. An issue that is not in the cache is always asked for.
 */
refresh?: boolean,
/**
 * Do not ask GitHub for the comments that the cache lacks.
 */
cached?: boolean, };

/**
 * What the user has chosen for a repository.
 */
export type ShowPreferences = { repo: string, };

/**
 * The run's dev server.
 */
export type ShowPreview = { run: RunRef,
/**
 * Return only once it is no longer `starting`.
 */
wait?: boolean, };

/**
 * What each agent has achieved in the repository's fixes.
 */
export type ShowRecord = { repo: string, };

/**
 * One run.
 */
export type ShowRun = { run: RunRef, };

/**
 * The skills of the run's agent. `refresh` takes the snapshot again, unless a step is under way.
 */
export type ShowRunSkills = { run: RunRef, refresh?: boolean, };

/**
 * Reads `config.toml`.
 */
export type ShowSettings = Record<symbol, never>;

/**
 * One skill in full.
 */
export type ShowSkill = { repo?: string, name: string, agent?: string, };

/**
 * The workshop's settings and proposals.
 */
export type ShowWorkshop = { repo?: string, };

/**
 * Stops the supervisor. Its runs go on when it next starts.
 */
export type Shutdown = {
/**
 * Wait until no run is queued or working.
 */
when_idle?: boolean, };

export type Side = "base" | "red" | "green" | "old_tests" | "old_checks" | "old_linter" | "first_tests" | "head" | "head_tests";

/**
 * Checks the token with GitHub, then saves it in the keyring.
 */
export type SignIn = { host: string, token: string, };

/**
 * Removes the host's token from the keyring.
 */
export type SignOut = { host: string, };

export type SkillAction = "add" | "replace" | "none";

export type SkillChange = {
/**
 * A skill's name, or a setting's.
 */
id: string, is_setting: boolean, action: SkillAction,
/**
 * A skill's description, or a setting's value.
 */
summary: string, origin: SkillOrigin | null,
/**
 * It is made unless the user chooses otherwise.
 */
suggested: boolean, cautions: Array<string>, findings: Array<SkillFinding>,
/**
 * Against what is installed.
 */
files: Array<SkillFileDiff>, problem: Problem | null, done: boolean, };

/**
 * What a skill adds to a prompt.
 */
export type SkillCost = { characters: number,
/**
 * An estimate.
 */
tokens: number, };

export type SkillDetail = {
/**
 * Its key under `skills.entries`.
 */
key: string, homepage: string | null,
/**
 * What follows the slash, if the user may invoke it.
 */
command: string | null,
/**
 * Where that goes in place of the model.
 */
tool: string | null, model_invocable: boolean, body: string, files: Array<string>, origin: SkillOrigin | null, variables: Array<SkillVariable>,
/**
 * For a repository's skill that the settings hold values for: whether it may have them.
 */
trusted: boolean | null,
/**
 * Offered while it lacks a program.
 */
installers: Array<SkillInstaller>, findings: Array<SkillFinding>, name: string, description: string, source: SkillSource,
/**
 * Its `SKILL.md`.
 */
path: string, eligible: boolean,
/**
 * Why it is not eligible.
 */
reasons: Array<string>,
/**
 * False for a file that cannot be read as a skill.
 */
loaded: boolean, enabled: boolean, warnings: Array<string>, shadows: Array<ShadowedSkill>, emoji: string | null, cost: SkillCost, };

/**
 * One file of a skill, before and after an install.
 */
export type SkillFileDiff = { path: string,
/**
 * `added`, `changed` or `removed`.
 */
status: string,
/**
 * Unified hunks. Absent for a file that is binary or too long.
 */
patch: string | null, };

/**
 * What the scanner saw in a skill.
 */
export type SkillFinding = {
/**
 * It blocks an install, unless the user overrides it.
 */
critical: boolean, rule: string, message: string,
/**
 * Empty for a finding about the whole skill.
 */
file: string,
/**
 * 0 for a finding about the whole file.
 */
line: number, excerpt: string, };

export type SkillHit = {
/**
 * What `skills.plan_install` takes.
 */
source: string, title: string, summary: string, version: string | null, installed: boolean, };

export type SkillInstaller = { id: string,
/**
 * `brew`, `uv`, `node`, `go` or `download`.
 */
kind: string, label: string | null,
/**
 * Empty if Darn refuses the installer.
 */
command: string,
/**
 * It runs outside the sandbox, with the user's rights.
 */
on_host: boolean,
/**
 * Why it cannot run.
 */
problem: string | null, };

/**
 * Where an installed skill was fetched from.
 */
export type SkillOrigin = { "kind": "folder", path: string, } | { "kind": "git", url: string, revision: string | null, commit: string | null, path: string | null, } | { "kind": "registry", url: string, slug: string, owner: string | null, version: string | null, };

export type SkillPinView = { name: string, origin: SkillOrigin | null, digest: string,
/**
 * How what is installed differs.
 */
mismatch: string | null, };

export type SkillPlan = { id: PlanRef, changes: Array<SkillChange>, notes: Array<string>, };

/**
 * A skill that the workshop made from a run.
 */
export type SkillProposal = { id: string,
/**
 * The repository's id.
 */
repo: string, run: string, at: number,
/**
 * The user's own words, and not an agent's.
 */
from_correction: boolean, name: string, description: string, body: string, state: SkillProposalState, findings: Array<SkillFinding>, };

export type SkillProposalState = "pending" | "quarantined" | "approved" | "rejected";

/**
 * Highest first: of two skills with one name, the higher wins.
 */
export type SkillSource = "repository" | "repository_agents" | "personal" | "managed" | "workshop" | "bundled" | "extra" | "plugin";

/**
 * Never its value.
 */
export type SkillVariable = { name: string,
/**
 * `keyring`, `settings`, or `$` and the variable that it comes from.
 */
from: string | null, };

export type SkillView = { name: string, description: string, source: SkillSource,
/**
 * Its `SKILL.md`.
 */
path: string, eligible: boolean,
/**
 * Why it is not eligible.
 */
reasons: Array<string>,
/**
 * False for a file that cannot be read as a skill.
 */
loaded: boolean, enabled: boolean, warnings: Array<string>, shadows: Array<ShadowedSkill>, emoji: string | null, cost: SkillCost, };

export type Sort = "change" | "nit" | "question" | "disagreement" | "insists" | "none" | "caused" | "format" | "flaky" | "base";

export type Spending = { cost_usd: number, tokens: number, time_ms: number, };

/**
 * The three trees of a proof.
 */
export type Split = { base_commit: CommitId, base_tree: TreeId, red_tree: TreeId, green_tree: TreeId,
/**
 * The changed files that went into the red tree, in whole or in part.
 */
test_files: Array<string>, };

export type Stage = "check" | "prepare" | "analyse" | "reproduce" | "fix" | "prove" | "review" | "approve" | "publish" | "follow_up";

export type StageProgress = { stage: Stage, status: StageStatus,
/**
 * The time of the stage's finished stretches of work.
 */
elapsed_ms: number,
/**
 * When the present stretch began, while work goes on.
 */
running_since: number | null, };

export type StageStatus = "done" | "skipped" | "current" | "ahead";

/**
 * Begins a sign-in through the browser.
 */
export type StartDeviceFlow = { host: string, };

/**
 * Starts one run for each reference, or one for `text`. A bad reference is a failed run. A pull request, or an
 * issue that has one of the user's, is followed up, by the run that has it if there is one. Several new runs form
 * a batch.
 */
export type StartFix = {
/**
 * Where `#12` and `text` belong.
 */
repo?: string, references?: Array<string>, text?: string, agent?: string, no_test_first?: boolean, ready?: boolean,
/**
 * Start a new fix, although a pull request of the user's is open for the issue.
 */
afresh?: boolean, verdict?: VerdictInput, race?: RaceOptions,
/**
 * What all the runs may spend together.
 */
batch_budget?: Budget, options?: RunOptions, };

/**
 * Starts the dev server in the run's sandbox. One that runs already goes on, unless `command` is another.
 */
export type StartPreview = { run: RunRef, command?: string, };

/**
 * Reviews the clone's branch, or a pull request, or audits files.
 */
export type StartReview = { repo?: string,
/**
 * A reference to a pull request.
 */
pull?: string,
/**
 * Files, folders and globs to audit, from `repo` if that is a folder and else from the root.
 */
paths?: Array<string>,
/**
 * With no paths, audit everything.
 */
audit?: boolean, report_only?: boolean,
/**
 * Do not ask before an audit of over 50 files.
 */
yes?: boolean, agent?: string, options?: RunOptions, };

/**
 * Starts work that is described in words.
 */
export type StartTask = { repo?: string, text: string, agent?: string,
/**
 * Work in a new, empty repository.
 */
scratch?: boolean,
/**
 * Propose a GitHub issue for it first. The work then ends in a pull request.
 */
file_issue?: boolean, options?: RunOptions, };

/**
 * Proves a pull request, or the commits from `base` to `head`. The run ends `done`, with its proof.
 */
export type StartVerify = { repo?: string, pull?: string, base?: string, head?: string,
/**
 * The test command. Without one: the receipt's, else the repository's.
 */
command?: string,
/**
 * Takes a changed, skipped or deleted old test as meant.
 */
allow_changed_tests?: boolean, };

/**
 * Ends the dev server and all that it started.
 */
export type StopPreview = { run: RunRef, };

/**
 * Sends this connection a snapshot, then every change.
 */
export type Subscribe = {
/**
 * This client is a window, and acts on `open` events.
 */
window?: boolean, };

export type SuiteSummary = { command: string,
/**
 * Whether the suite ran to its end with nothing newly failing.
 */
ok: boolean,
/**
 * One short sentence, as in "413 pass, none newly fails".
 */
text: string, passed: number, newly_failing: Array<string>,
/**
 * These fail on the base too.
 */
already_failing: Array<string>, };

export type SupervisorStatus = { pid: number, version: string,
/**
 * The data folder.
 */
home: string, config_file: string,
/**
 * GitHub is the stand-in, and the agent is scripted.
 */
demo: boolean,
/**
 * How many runs are queued or working.
 */
busy_runs: number, };

/**
 * Asks GitHub for the open issues, and returns when the cache holds them.
 */
export type SyncIssues = { repo: string, };

/**
 * Asks GitHub now about one run or all: its pull request, a reporter's answer, a base that has moved. A round
 * that is due starts at once.
 */
export type SyncRuns = { run?: RunRef, };

/**
 * Takes up an item that waits, such as a stranger's comment. `take: false` sets it aside.
 */
export type TakeItem = { run: RunRef, item: number, take?: boolean, };

/**
 * What a run's terminal has printed. It remembers the last 256 KiB.
 */
export type TerminalOutput = { base64: string,
/**
 * The byte to read on from.
 */
next: number,
/**
 * The shell's status, once it has ended and everything has been read.
 */
exit: number | null, };

export type TestChange = "gone" | "skipped" | "fails_in_old_form" | "fails_differently";

export type TestCount = { passed: number, failed: number, };

/**
 * One named test's outcomes, in the order of the runs.
 */
export type TestEvidence = { name: string, red: Array<Outcome>, green: Array<Outcome>, red_message: string | null, green_message: string | null, };

/**
 * Sends a test message, and says whether it was taken.
 */
export type TestRoute = { route: string, };

export type TestRowView = {
/**
 * Whose test it is.
 */
attempt: number, names: Array<string>, command: string, worth: Worth, base: Cell, fixes: Array<FixCell>, };

export type TokenSource = "environment" | "keyring" | "gh";

export type ToolKind = "read" | "search" | "edit" | "command" | "fetch" | "other";

/**
 * Why the run asks.
 */
export type Topic = "proposal" | "question" | "permission" | "not_reproduced" | "concerns" | "security" | "branch_exists" | "many_files" | "doubt" | "plan" | "test" | "fix" | "interrupted" | "budget" | "rewound" | "switched" | "feedback" | "proof_fails" | "no_report" | "no_change" | "crashed" | "hooks" | "secret" | "filter" | "conflict";

/**
 * What lies between two trees.
 */
export type TreeChange = { before: TreeId, after: TreeId, };

export type TreeId = string;

/**
 * A tree, or a commit that stands for its tree.
 */
export type TreeIsh = string;

export type Tried = { ok: boolean, duration_ms: number, output: Output, };

/**
 * Lets a repository's own skill have the variables that the settings now hold for it, or takes that back.
 */
export type TrustSkill = { repo: string, name: string, trusted: boolean, };

/**
 * Runs a command on a throwaway copy of the run's files, and returns when it ends.
 */
export type TryCommand = { run: RunRef, command: string,
/**
 * Try it as the set-up: on a fresh checkout of the base, with the network.
 */
setup?: boolean, };

/**
 * Takes back the last change. With `change`, only if that is the last.
 */
export type UndoSettings = { change?: number, };

/**
 * Starts a round that takes in the latest base.
 */
export type UpdateBranch = { run: RunRef, };

export type Usage = { input_tokens: number, output_tokens: number,
/**
 * Absent where the agent reports none.
 */
cost_usd: number | null, };

/**
 * How much of a subscription's allowance is spent.
 */
export type UsageWindow = { used_percent: number, resets_at: number | null,
/**
 * Such as `5 hours` or `7 days`. An agent may report several windows.
 */
name: string, };

export type Verdict = "proven" | "weak" | "unproven" | "failed";

/**
 * A reproducer tool's result.
 */
export type VerdictInput = {
/**
 * The text of its `verdict.json`.
 */
json: string,
/**
 * The `reproducer.*` files beside it: each name, and its bytes in base64.
 */
files: { [key in string]: string }, };

/**
 * Returns once none of the batch's runs is queued or working.
 */
export type WaitForBatch = { batch: RunRef, };

/**
 * Returns once the user has typed the code, and the token is in the keyring.
 */
export type WaitForDeviceFlow = { host: string, };

/**
 * Returns once the run is neither queued nor working.
 */
export type WaitForRun = { run: RunRef, };

export type Warning = { text: string, } & ({ "kind": "blocked_host", host: string, } | { "kind": "expected_failure", test: string, } | { "kind": "attachment" } | { "kind": "binary" } | { "kind": "ci_config" } | { "kind": "deleted_test" } | { "kind": "encoding" } | { "kind": "fewer_assertions" } | { "kind": "flaky_counts" } | { "kind": "flaky_test" } | { "kind": "hidden_text" } | { "kind": "instruction" } | { "kind": "left_behind" } | { "kind": "left_out" } | { "kind": "line_endings" } | { "kind": "missing_files" } | { "kind": "new_dependency" } | { "kind": "no_new_test" } | { "kind": "no_notifications" } | { "kind": "not_in_suite" } | { "kind": "not_loaded" } | { "kind": "not_signed_in" } | { "kind": "old_test_rewritten" } | { "kind": "outside_analysis" } | { "kind": "public_api" } | { "kind": "settings" } | { "kind": "size" } | { "kind": "skills" } | { "kind": "skills_consent" } | { "kind": "skills_lock" } | { "kind": "skipped_test" } | { "kind": "test_changed" } | { "kind": "test_config" } | { "kind": "tests_changed_on_purpose" } | { "kind": "uncommitted" } | { "kind": "unproved_head" } | { "kind": "whitespace" } | { "kind": "workflow_file" });

export type Workshop = { enabled: boolean, auto_approve: boolean,
/**
 * Newest first, without the rejected ones.
 */
proposals: Array<SkillProposal>, };

/**
 * Whether a test is evidence.
 */
export type Worth = "counts" | "passes_on_base" | "does_not_run" | "no_fix_passes" | "flaky";

/**
 * Types into the terminal, opening it if need be. Returns the byte that its answer will follow.
 */
export type WriteTerminal = { run: RunRef, base64: string,
/**
 * Mark the bytes as pasted, if the program in front has asked for that.
 */
paste?: boolean, };

export interface Methods {
  "status": { params: GetStatus; result: SupervisorStatus };
  "shutdown": { params: Shutdown; result: SupervisorStatus };
  "subscribe": { params: Subscribe; result: boolean };
  "calls.cancel": { params: CancelCall; result: boolean };
  "window.raise": { params: RaiseWindow; result: boolean };
  "window.viewing": { params: SetViewing; result: boolean };
  "doctor": { params: Doctor; result: Array<Check> };
  "doctor.log": { params: ReadOwnLog; result: string };
  "budget": { params: ShowBudget; result: BudgetView };
  "disk.show": { params: ShowDisk; result: Array<DiskShare> };
  "disk.clean": { params: CleanDisk; result: Cleaned };
  "notify.routes": { params: ListRoutes; result: Array<RouteView> };
  "notify.test": { params: TestRoute; result: RouteView };
  "github.accounts": { params: ListAccounts; result: Array<Account> };
  "github.sign_in": { params: SignIn; result: Account };
  "github.device_start": { params: StartDeviceFlow; result: DeviceCode };
  "github.device_wait": { params: WaitForDeviceFlow; result: Account };
  "github.sign_out": { params: SignOut; result: Account };
  "agents.list": { params: ListAgents; result: Array<AgentView> };
  "agents.set_key": { params: SetAgentKey; result: AgentView };
  "agents.login_command": { params: GetLoginCommand; result: LoginCommand };
  "repos.list": { params: ListRepos; result: Array<RepoView> };
  "repos.add": { params: AddRepo; result: RepoView };
  "repos.clone": { params: CloneRepo; result: RepoView };
  "repos.preferences": { params: ShowPreferences; result: PreferencesView };
  "repos.set_preferences": { params: SetPreferences; result: PreferencesView };
  "repos.set_notes": { params: SetNotes; result: PreferencesView };
  "repos.remove": { params: RemoveRepo; result: RepoView };
  "issues.list": { params: ListIssues; result: Array<IssueSummary> };
  "issues.sync": { params: SyncIssues; result: RepoView };
  "issues.show": { params: ShowIssue; result: IssueDetail };
  "issues.preflight": { params: Preflight; result: Array<Check> };
  "runs.fix": { params: StartFix; result: Array<RunView> };
  "runs.task": { params: StartTask; result: RunView };
  "runs.review": { params: StartReview; result: RunView };
  "runs.verify": { params: StartVerify; result: RunView };
  "runs.list": { params: ListRuns; result: Array<RunView> };
  "runs.lines": { params: ListRunLines; result: RunLines };
  "runs.show": { params: ShowRun; result: RunView };
  "runs.wait": { params: WaitForRun; result: RunView };
  "runs.log": { params: ReadLog; result: LogPage };
  "runs.running": { params: ListRunning; result: Array<RunningCommand> };
  "runs.output": { params: ReadOutput; result: Output };
  "runs.changes": { params: ListChanges; result: Changes };
  "runs.file_patch": { params: ReadFilePatch; result: FilePatch };
  "runs.file": { params: ReadFile; result: FileContent };
  "runs.report": { params: ReadReport; result: Markdown };
  "runs.disk": { params: MeasureDisk; result: Array<DiskUse> };
  "runs.patch": { params: ReadPatch; result: Patch };
  "runs.patch_page": { params: ReadPatchPage; result: PatchPage };
  "runs.answer": { params: Answer; result: RunView };
  "runs.reply": { params: Reply; result: RunView };
  "runs.interrupt": { params: Interrupt; result: RunView };
  "runs.handoff": { params: Handoff; result: RunView };
  "runs.rewind": { params: Rewind; result: RunView };
  "runs.refresh": { params: Refresh; result: RunView };
  "runs.drop": { params: DropChange; result: RunView };
  "runs.split": { params: CorrectSplit; result: RunView };
  "runs.check_hunks": { params: CheckHunks; result: RunView };
  "runs.repair_findings": { params: RepairFindings; result: RunView };
  "runs.dismiss_finding": { params: DismissFinding; result: RunView };
  "runs.set_commands": { params: SetCommands; result: RunView };
  "runs.try": { params: TryCommand; result: Tried };
  "runs.hand_back": { params: HandBack; result: RunView };
  "runs.edit": { params: EditProposal; result: RunView };
  "runs.approve": { params: Approve; result: RunView };
  "runs.allow_host": { params: AllowHost; result: RunView };
  "runs.retry": { params: Retry; result: RunView };
  "runs.dismiss": { params: Dismiss; result: RunView };
  "runs.cancel": { params: Cancel; result: RunView };
  "runs.discard": { params: Discard; result: RunView };
  "runs.bulk": { params: Bulk; result: Array<RunView> };
  "runs.restore": { params: Restore; result: RunView };
  "runs.sync": { params: SyncRuns; result: Array<RunView> };
  "batches.show": { params: ShowBatch; result: BatchView };
  "batches.wait": { params: WaitForBatch; result: BatchView };
  "terminal.open": { params: OpenTerminal; result: TerminalOutput };
  "terminal.read": { params: ReadTerminal; result: TerminalOutput };
  "terminal.write": { params: WriteTerminal; result: number };
  "terminal.resize": { params: ResizeTerminal; result: boolean };
  "terminal.close": { params: CloseTerminal; result: boolean };
  "jobs.list": { params: ListJobs; result: Array<JobView> };
  "jobs.cancel": { params: CancelJob; result: JobView };
  "search.issues": { params: SearchIssues; result: FoundIssues };
  "search.facets": { params: ListFacets; result: Facets };
  "settings.show": { params: ShowSettings; result: SettingsView };
  "settings.change": { params: ChangeSettings; result: SettingsView };
  "settings.undo": { params: UndoSettings; result: SettingsView };
  "preview.show": { params: ShowPreview; result: PreviewView };
  "preview.start": { params: StartPreview; result: PreviewView };
  "preview.stop": { params: StopPreview; result: PreviewView };
  "pulls.list": { params: ListPulls; result: Array<PullView> };
  "pulls.commits": { params: ListCommits; result: Array<CommitView> };
  "pulls.edit_item": { params: EditItem; result: RunView };
  "pulls.take": { params: TakeItem; result: RunView };
  "pulls.discard_round": { params: DiscardRound; result: RunView };
  "pulls.mark_ready": { params: MarkReady; result: RunView };
  "pulls.update": { params: UpdateBranch; result: RunView };
  "pulls.history": { params: EditHistory; result: RunView };
  "pulls.lesson": { params: SettleLesson; result: RunView };
  "races.pick": { params: PickAttempt; result: RunView };
  "races.record": { params: ShowRecord; result: Array<AgentRecord> };
  "skills.list": { params: ListSkills; result: Array<SkillView> };
  "skills.show": { params: ShowSkill; result: SkillDetail };
  "skills.enable": { params: EnableSkill; result: SkillDetail };
  "skills.set_key": { params: SetSkillKey; result: SkillDetail };
  "skills.trust": { params: TrustSkill; result: SkillDetail };
  "skills.remove": { params: RemoveSkill; result: RemovedSkill };
  "skills.install_tool": { params: InstallSkillTool; result: SkillDetail };
  "skills.search": { params: SearchSkills; result: Array<SkillHit> };
  "skills.plan_install": { params: PlanSkillInstall; result: SkillPlan };
  "skills.plan_update": { params: PlanSkillUpdate; result: SkillPlan };
  "skills.plan_sync": { params: PlanSkillSync; result: SkillPlan };
  "skills.plan_import": { params: PlanSkillImport; result: SkillPlan };
  "skills.apply": { params: ApplySkillPlan; result: SkillPlan };
  "skills.pins": { params: ListSkillPins; result: Array<SkillPinView> };
  "skills.lock": { params: LockSkills; result: Array<SkillPinView> };
  "skills.of_run": { params: ShowRunSkills; result: RunSkillsView };
  "skills.workshop": { params: ShowWorkshop; result: Workshop };
  "skills.set_workshop": { params: SetWorkshop; result: Workshop };
  "skills.decide": { params: DecideSkillProposal; result: SkillProposal };
  "skills.add_to_run": { params: AddSkillToRun; result: RunView };
  "machines.list": { params: ListMachines; result: Array<MachineView> };
  "machines.add": { params: AddMachine; result: MachineView };
  "machines.remove": { params: RemoveMachine; result: MachineView };
  "machines.assign": { params: AssignMachine; result: Array<MachineView> };
  "link.attach": { params: AttachLink; result: boolean };
  "link.detach": { params: DetachLink; result: boolean };
  "link.notices": { params: AwaitNotices; result: Array<KeptNotice> };
  "link.settle": { params: SettleNotices; result: boolean };
  "link.answer": { params: AnswerNotice; result: boolean };
  "link.repo": { params: MatchRepo; result: string };
}
