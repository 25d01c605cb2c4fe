// Generated from crates/protocol by scripts/bindings. Do not edit.

export type Account = { host: string,
/**
 * Absent when nobody is signed in, or when `error` kept Darn from asking.
 */
login: string | null, source: TokenSource | null,
/**
 * Whether the `gh` program is installed.
 */
gh_installed: boolean, error: Problem | null, };

/**
 * Adds the clone that holds `path`, and starts to fetch its issues.
 */
export type AddRepo = { path: string, };

export type AgentAuth = "api_key" | "login" | "not_needed" | "missing";

export type AgentProtocol = "claude" | "command";

export type AgentView = { name: string, label: string, protocol: AgentProtocol, default: boolean, version: string | null, auth: AgentAuth,
/**
 * Why it cannot take a run.
 */
error: Problem | null, };

/**
 * Lets this run's agent reach a host that was refused.
 */
export type AllowHost = { run: string, host: string, };

export type Analysis = { kind: IssueKind, root_cause: string, files: Array<string>, strategy: string, risk: string, estimated_lines: number | null, };

export type Answer = { run: string, option: string, };

/**
 * A proposal whose proof failed needs `force`.
 */
export type Approve = { run: string, digest: string, force?: boolean, };

export type Ask = { kind: AskKind, text: string,
/**
 * What `runs.answer` takes. For a `question` these are the agent's words; otherwise short fixed strings.
 */
options: Array<string>, };

export type AskKind = "approval" | "question" | "choice" | "not_reproduced" | "stuck";

export type Cancel = { run: string, };

/**
 * The proposal's changes, or before there is one, the last turn's.
 */
export type Changes = {
/**
 * Absent until the agent has had a turn.
 */
tree: string | null, files: Array<FileChange>, };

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
message: string, hint: string | null, };

export type CheckStatus = "ok" | "warning" | "error";

/**
 * A repository's shell commands, from its `.darn/config.toml` or detected.
 */
export type Commands = { setup: string | null,
/**
 * Runs offline, for each tree that is tested.
 */
build: string | null, test: string | null, lint: string | null, };

export type Comment = { id: number, author: string | null,
/**
 * GitHub's `author_association` in lower case: `owner`, `member`, `collaborator`, `contributor`, `none`.
 */
role: string, body: string, created_at: number, };

export type DarnEvent = {
/**
 * Rises with each change. A snapshot carries the number of the last change that it holds.
 */
seq: number, } & ({ "type": "snapshot", runs: Array<RunView>, repos: Array<RepoView>, } | { "type": "run", run: RunView, } | { "type": "repos", repos: Array<RepoView>, } | { "type": "issues", repo: string, } | { "type": "log", run: string, end: number, } | { "type": "open", run: string | null, } | { "type": "unknown" });

export type Destination = { "kind": "pull_request", repo: string, branch: string, base: string, draft: boolean, login: string | null, } | { "kind": "local_branch", path: string, branch: string, };

export type Discard = { run: string, };

/**
 * Moves a failed run out of the `needs_you` lane.
 */
export type Dismiss = { run: string, };

export type Doctor = Record<symbol, never>;

/**
 * Rewords the proposal, which gives it a new digest. `body` replaces its description.
 */
export type EditProposal = { run: string, commit_message?: string, title?: string, body?: string, };

export type Exit = { "kind": "code", code: number, } | { "kind": "timed_out" } | { "kind": "not_built" };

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
blob: string, };

export type FilePatch = {
/**
 * One file's unified diff with its git header. Absent when it is too large to show.
 */
patch: string | null, };

export type FileStatus = "added" | "modified" | "deleted" | "renamed";

export type Finding = { file: string, line: number, score: number, severity: string, title: string, outcome: string, };

export type GetLoginCommand = { agent: string, };

export type GetStatus = Record<symbol, never>;

export type IssueDetail = { comments: Array<Comment>,
/**
 * Why a refresh failed, so that this is the cached copy.
 */
stale: Problem | null, number: number, title: string,
/**
 * Markdown, as untrusted as the title.
 */
body: string, open: boolean, locked: boolean,
/**
 * Absent for a deleted account.
 */
author: string | null, assignees: Array<string>, labels: Array<string>, comment_count: number, created_at: number, updated_at: number, url: string, };

export type IssueKind = "bug" | "feature" | "docs" | "chore" | "question" | "needs_design";

export type IssueSummary = { number: number, title: string, author: string | null, labels: Array<string>, comment_count: number, created_at: number, updated_at: number, url: string, };

export type Lane = "needs_you" | "working" | "in_review" | "done";

export type LintSummary = { command: string,
/**
 * False only when the linter passes on the base and fails on the proposal.
 */
ok: boolean, text: string, };

/**
 * One account for each host in the settings, and for github.com.
 */
export type ListAccounts = Record<symbol, never>;

export type ListAgents = Record<symbol, never>;

export type ListChanges = { run: string, };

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

export type ListRepos = Record<symbol, never>;

/**
 * Newest first.
 */
export type ListRuns = Record<symbol, never>;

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

export type NextAction = "watch" | "answer" | "give_hint" | "review" | "retry" | "dismiss" | "view_pr" | "restore" | "view";

export type Outcome = "passed" | "failed" | "crashed" | "missing_name" | "not_loaded" | "skipped" | "not_run";

export type Output = { text: string,
/**
 * Whether the middle was left out.
 */
truncated: boolean, };

export type Patch = {
/**
 * The exact bytes, as `git apply` takes them.
 */
base64: string, };

/**
 * What a fix would check before it starts.
 */
export type Preflight = { repo: string, number: number, agent?: string, };

export type Problem = {
/**
 * Scripts and the window match on this, so a code never changes its meaning.
 */
code: string,
/**
 * What went wrong.
 */
message: string,
/**
 * What the user can do about it.
 */
hint: string, };

export type Proof = { verdict: Verdict,
/**
 * Why the verdict is not `proven`, one sentence each.
 */
reasons: Array<string>,
/**
 * The command that runs the named tests.
 */
command: string | null, tests: Array<TestEvidence>, suite: SuiteSummary | null, lint: LintSummary | null, steps: Array<ProofStep>, split: Split, warnings: Array<Warning>, };

export type ProofStep = { exit: Exit, duration_ms: number,
/**
 * Names the output, for `runs.output`.
 */
output: string, side: Side, purpose: Purpose, command: string,
/**
 * Counts from 1, among the trials with the same side and purpose.
 */
attempt: number, };

export type ProposalView = { digest: string, tree: string, parent: string, commit_message: string, title: string,
/**
 * The pull request's whole text: `description`, then `receipt`.
 */
body: string,
/**
 * The part of `body` that the user can edit.
 */
description: string,
/**
 * The part of `body` that Darn writes from the proof.
 */
receipt: string, destination: Destination, };

export type Purpose = "test" | "suite" | "lint";

/**
 * Brings a connected window to the front. False if there is none.
 */
export type RaiseWindow = { run?: string, };

/**
 * `tree` and `path` are as `runs.changes` gave them.
 */
export type ReadFilePatch = { run: string, tree: string, path: string, };

export type ReadLog = { run: string, from?: number, };

/**
 * The output of a command that Darn ran.
 */
export type ReadOutput = { run: string, name: string, };

export type ReadPatch = { run: string, };

/**
 * Forgets a repository and its cached issues. Its runs and its clone stay.
 */
export type RemoveRepo = { repo: string, };

/**
 * Answers in words, steers a working run, or asks for changes to a proposal.
 */
export type Reply = { run: string, text: string, };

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

export type Restore = { run: string, };

/**
 * Goes on from where the run failed or was cancelled.
 */
export type Retry = { run: string, };

export type RunKind = "fix" | "task";

export type RunState = "queued" | "working" | "needs_you" | "in_review" | "done" | "failed" | "cancelled";

export type RunView = { id: string, kind: RunKind, title: string, state: RunState, stage: Stage, ask: Ask | null, error: Problem | null,
/**
 * The repository's id, as in [`crate::repos::RepoView::id`].
 */
repo: string, repo_name: string, issue: number | null, issue_url: string | null,
/**
 * The work in the user's words, for a run with no issue.
 */
text: string | null, agent: string, worktree: string | null,
/**
 * The branch that the run started from.
 */
base: string | null, branch: string | null,
/**
 * The commit that was published.
 */
commit: string | null, pr_number: number | null, pr_url: string | null, commands: Commands | null, analysis: Analysis | null, proof: Proof | null, proposal: ProposalView | null, findings: Array<Finding>, warnings: Array<Warning>,
/**
 * The hosts that agent turns may reach, beside the model.
 */
hosts: Array<string>, stages: Array<StageProgress>, usage: Usage,
/**
 * The worktree was removed, and `runs.restore` brings it back.
 */
discarded: boolean, created_at: number, updated_at: number, lane: Lane,
/**
 * What the run waits for, or how it ended, in a few words.
 */
blocker: string, next_action: NextAction, };

/**
 * Saves an API key in the keyring. With no key, removes it.
 */
export type SetAgentKey = { agent: string, key?: string, };

export type ShowIssue = { repo: string, number: number,
/**
 * Ask GitHub first. An issue that is not in the cache is always asked for.
 */
refresh?: boolean, };

/**
 * Here and below, `run` is a run's id, or a prefix that only one has.
 */
export type ShowRun = { run: string, };

/**
 * Stops the supervisor. Its runs go on when it next starts.
 */
export type Shutdown = {
/**
 * Wait until no run is queued or working.
 */
when_idle?: boolean, };

export type Side = "base" | "red" | "green";

/**
 * Checks the token with GitHub, then saves it in the keyring.
 */
export type SignIn = { host: string, token: string, };

export type SignOut = { host: string, };

/**
 * The three trees of a proof.
 */
export type Split = { base_commit: string, base_tree: string, red_tree: string, green_tree: string,
/**
 * The changed files that went into the red tree, in whole or in part.
 */
test_files: Array<string>, };

export type Stage = "check" | "prepare" | "analyse" | "reproduce" | "fix" | "prove" | "approve" | "publish" | "follow_up";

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
 * Starts one run for each reference, or one for `text`. A bad reference is a failed run.
 */
export type StartFix = {
/**
 * Where `#12` and `text` belong.
 */
repo?: string, references?: Array<string>, text?: string, agent?: string, no_test_first?: boolean, ready?: boolean, };

export type StartTask = { repo?: string, text: string, agent?: string,
/**
 * Work in a new, empty repository.
 */
scratch?: boolean, };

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
 * Asks GitHub whether a run's pull request, or every run's, was merged or closed.
 */
export type SyncRuns = { run?: string, };

/**
 * One named test's outcomes, in the order of the runs.
 */
export type TestEvidence = { name: string, red: Array<Outcome>, green: Array<Outcome>, red_message: string | null, green_message: string | null, };

export type TokenSource = "environment" | "keyring" | "gh";

export type ToolKind = "read" | "search" | "edit" | "command" | "fetch" | "other";

export type Usage = { input_tokens: number, output_tokens: number,
/**
 * Absent where the agent reports none.
 */
cost_usd: number | null, };

export type Verdict = "proven" | "weak" | "unproven" | "failed";

/**
 * Returns once the run is neither queued nor working.
 */
export type WaitForRun = { run: string, };

export type Warning = { kind: string, text: string, };

export interface Methods {
  "status": { params: GetStatus; result: SupervisorStatus };
  "shutdown": { params: Shutdown; result: SupervisorStatus };
  "subscribe": { params: Subscribe; result: boolean };
  "window.raise": { params: RaiseWindow; result: boolean };
  "doctor": { params: Doctor; result: Array<Check> };
  "github.accounts": { params: ListAccounts; result: Array<Account> };
  "github.sign_in": { params: SignIn; result: Account };
  "github.sign_out": { params: SignOut; result: Account };
  "agents.list": { params: ListAgents; result: Array<AgentView> };
  "agents.set_key": { params: SetAgentKey; result: AgentView };
  "agents.login_command": { params: GetLoginCommand; result: LoginCommand };
  "repos.list": { params: ListRepos; result: Array<RepoView> };
  "repos.add": { params: AddRepo; result: RepoView };
  "repos.remove": { params: RemoveRepo; result: RepoView };
  "issues.list": { params: ListIssues; result: Array<IssueSummary> };
  "issues.sync": { params: SyncIssues; result: RepoView };
  "issues.show": { params: ShowIssue; result: IssueDetail };
  "issues.preflight": { params: Preflight; result: Array<Check> };
  "runs.fix": { params: StartFix; result: Array<RunView> };
  "runs.task": { params: StartTask; result: RunView };
  "runs.list": { params: ListRuns; result: Array<RunView> };
  "runs.show": { params: ShowRun; result: RunView };
  "runs.wait": { params: WaitForRun; result: RunView };
  "runs.log": { params: ReadLog; result: LogPage };
  "runs.output": { params: ReadOutput; result: Output };
  "runs.changes": { params: ListChanges; result: Changes };
  "runs.file_patch": { params: ReadFilePatch; result: FilePatch };
  "runs.patch": { params: ReadPatch; result: Patch };
  "runs.answer": { params: Answer; result: RunView };
  "runs.reply": { params: Reply; result: RunView };
  "runs.edit": { params: EditProposal; result: RunView };
  "runs.approve": { params: Approve; result: RunView };
  "runs.allow_host": { params: AllowHost; result: RunView };
  "runs.retry": { params: Retry; result: RunView };
  "runs.dismiss": { params: Dismiss; result: RunView };
  "runs.cancel": { params: Cancel; result: RunView };
  "runs.discard": { params: Discard; result: RunView };
  "runs.restore": { params: Restore; result: RunView };
  "runs.sync": { params: SyncRuns; result: Array<RunView> };
}
