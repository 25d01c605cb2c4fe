//! Every method of the API: its name, its parameters and its result.

mod table;

use std::collections::BTreeMap;

use darn_model::{
    AgentRecord, Budget, Commands, HistoryEdit, IssueId, LessonFate, Preferences, SkillProposal, Stage, TreeId,
};

pub use self::table::{Address, Method, MethodVisitor, Mode, Slot};
use self::table::{address_field, methods};
use crate::{
    Account, AgentView, BatchView, BudgetView, BulkCommand, Changes, Check, Cleaned, CommitView, DeviceCode, DiskShare,
    DiskUse, Facets, FileContent, FilePatch, FoundIssues, IssueDetail, IssueSummary, JobView, KeptNotice, LineComment,
    LogPage, LoginCommand, MachineView, Markdown, Output, Patch, PatchPage, PlanRef, PreferencesView, PreviewView,
    PullView, RaceOptions, RemovedSkill, RepoView, RouteView, RunLines, RunOptions, RunRef, RunSkillsView, RunView,
    RunningCommand, SettingChange, SettingsView, SkillDetail, SkillHit, SkillPinView, SkillPlan, SkillView,
    SupervisorStatus, TerminalOutput, Tried, VerdictInput, Workshop,
};

// A `repo` parameter is a repository's id, its `owner/name`, or the absolute path of a folder inside a clone.
methods! {
    /// Describes the supervisor.
    "status": GetStatus {} -> SupervisorStatus;
    /// Stops the supervisor. Its runs go on when it next starts.
    #[derive(Default)]
    "shutdown" as Stop: Shutdown {
        /// Wait until no run is queued or working.
        when_idle: Option<bool>,
    } -> SupervisorStatus;
    /// Sends this connection a snapshot, then every change.
    "subscribe" as Subscribe: Subscribe {
        /// This client is a window, and acts on `open` events.
        window: Option<bool>,
    } -> bool;
    /// Ends this connection's waiting call with this `id`, such as `runs.wait`, unanswered. False if there is none.
    "calls.cancel" as Inline: CancelCall { call: u64 } -> bool;
    /// Brings a connected window to the front. False if there is none.
    "window.raise": RaiseWindow { run: Option<RunRef> } -> bool;
    /// The run that this window shows while it has the focus. It sends no desktop notification.
    "window.viewing" as Inline: SetViewing { run: Option<RunRef> } -> bool;
    /// Checks what Darn needs on this machine.
    "doctor": Doctor {} -> Vec<Check>;
    /// The end of the supervisor's own log, masked.
    "doctor.log": ReadOwnLog {} -> String;
    /// Today's spending, and the limits.
    "budget": ShowBudget {} -> BudgetView;
    /// What takes the data folder's disk: each run, the largest first, then each repository, then Darn itself.
    "disk.show": ShowDisk {} -> Vec<DiskShare>;
    /// Frees all the disk that nothing needs, and returns once it is free. No work is lost.
    "disk.clean": CleanDisk {} -> Cleaned;
    /// The routes that a notification can take.
    "notify.routes": ListRoutes {} -> Vec<RouteView>;
    /// Sends a test message, and says whether it was taken.
    "notify.test": TestRoute { route: String } -> RouteView;

    /// One account for each host in the settings, and for github.com.
    "github.accounts": ListAccounts {} -> Vec<Account>;
    /// Checks the token with GitHub, then saves it in the keyring.
    "github.sign_in": SignIn { host: String, token: String } -> Account;
    /// Begins a sign-in through the browser.
    "github.device_start": StartDeviceFlow { host: String } -> DeviceCode;
    /// Returns once the user has typed the code, and the token is in the keyring.
    "github.device_wait": WaitForDeviceFlow { host: String } -> Account;
    /// Removes the host's token from the keyring.
    "github.sign_out": SignOut { host: String } -> Account;

    /// Every agent, and whether it can take a run.
    "agents.list": ListAgents {} -> Vec<AgentView>;
    /// Saves an API key in the keyring. With no key, removes it.
    "agents.set_key": SetAgentKey { agent: String, key: Option<String> } -> AgentView;
    /// The agent's own sign-in. The working sign-in stays until it succeeds.
    "agents.login_command": GetLoginCommand { agent: String } -> LoginCommand;

    /// The added repositories.
    "repos.list": ListRepos {} -> Vec<RepoView>;
    /// Adds the clone that holds `path`, and starts to fetch its issues.
    "repos.add": AddRepo { path: String } -> RepoView;
    /// Clones `owner/name` or a URL into `path`, else `clone_dir`, and adds it. `cloning` events tell the progress.
    "repos.clone": CloneRepo { source: String, path: Option<String> } -> RepoView;
    /// What the user has chosen for a repository.
    "repos.preferences": ShowPreferences { repo: String } -> PreferencesView;
    /// Replaces all the preferences.
    "repos.set_preferences": SetPreferences { repo: String, preferences: Preferences } -> PreferencesView;
    /// Replaces the user's own instructions for the repository's agents.
    "repos.set_notes": SetNotes { repo: String, notes: String } -> PreferencesView;
    /// Forgets a repository and its cached issues, and frees its disk as `disk.clean` does. Its runs and its clone stay.
    "repos.remove": RemoveRepo { repo: String } -> RepoView;

    /// Open issues from the cache, newest first.
    #[derive(Default)]
    "issues.list": ListIssues {
        repo: String,
        /// Every word must be in the title, body, author or labels, or be the number.
        query: Option<String>,
        /// An issue must have them all.
        labels: Option<Vec<String>>,
    } -> Vec<IssueSummary>;
    /// Asks GitHub for the open issues, and returns when the cache holds them.
    "issues.sync": SyncIssues { repo: String } -> RepoView;
    /// One issue, with its comments.
    "issues.show": ShowIssue {
        repo: String,
        number: IssueId,
        /// Ask GitHub first. An issue that is not in the cache is always asked for.
        refresh: Option<bool>,
        /// Do not ask GitHub for the comments that the cache lacks.
        cached: Option<bool>,
    } -> IssueDetail;
    /// What a fix would check before it starts.
    "issues.preflight": Preflight { repo: String, number: IssueId, agent: Option<String> } -> Vec<Check>;

    /// Starts one run for each reference, or one for `text`. A bad reference is a failed run. A pull request, or an
    /// issue that has one of the user's, is followed up, by the run that has it if there is one. Several new runs form
    /// a batch.
    "runs.fix": StartFix {
        /// Where `#12` and `text` belong.
        repo: Option<String>,
        references: Option<Vec<String>>,
        text: Option<String>,
        agent: Option<String>,
        no_test_first: Option<bool>,
        ready: Option<bool>,
        /// Start a new fix, although a pull request of the user's is open for the issue.
        afresh: Option<bool>,
        verdict: Option<VerdictInput>,
        race: Option<RaceOptions>,
        /// What all the runs may spend together.
        batch_budget: Option<Budget>,
        options: Option<RunOptions>,
    } -> Vec<RunView>;
    /// Starts work that is described in words.
    "runs.task": StartTask {
        repo: Option<String>,
        text: String,
        agent: Option<String>,
        /// Work in a new, empty repository.
        scratch: Option<bool>,
        /// Propose a GitHub issue for it first. The work then ends in a pull request.
        file_issue: Option<bool>,
        options: Option<RunOptions>,
    } -> RunView;
    /// Reviews the clone's branch, or a pull request, or audits files.
    "runs.review": StartReview {
        repo: Option<String>,
        /// A reference to a pull request.
        pull: Option<String>,
        /// Files, folders and globs to audit, from `repo` if that is a folder and else from the root.
        paths: Option<Vec<String>>,
        /// With no paths, audit everything.
        audit: Option<bool>,
        report_only: Option<bool>,
        /// Do not ask before an audit of over 50 files.
        yes: Option<bool>,
        agent: Option<String>,
        options: Option<RunOptions>,
    } -> RunView;
    /// Proves a pull request, or the commits from `base` to `head`. The run ends `done`, with its proof.
    "runs.verify": StartVerify {
        repo: Option<String>,
        pull: Option<String>,
        base: Option<String>,
        head: Option<String>,
        /// The test command. Without one: the receipt's, else the repository's.
        command: Option<String>,
        /// Takes a changed, skipped or deleted old test as meant.
        allow_changed_tests: Option<bool>,
    } -> RunView;
    /// Every run, newest first.
    "runs.list": ListRuns {} -> Vec<RunView>;
    /// A page of the runs in brief, newest first. Give `next` as `from` until it is null.
    "runs.lines": ListRunLines { from: Option<i64> } -> RunLines;
    /// One run.
    "runs.show": ShowRun { run: RunRef } -> RunView;
    /// Returns once the run is neither queued nor working.
    "runs.wait" as Wait: WaitForRun { run: RunRef } -> RunView;
    /// A page of the run's log, from byte `from`.
    "runs.log": ReadLog { run: RunRef, from: Option<u64> } -> LogPage;
    /// The set-ups and tests that are running now. `seen` has the `next` of an earlier answer, by `output`.
    "runs.running": ListRunning { run: RunRef, seen: Option<BTreeMap<String, u64>> } -> Vec<RunningCommand>;
    /// The output of a command that Darn ran, or is running.
    "runs.output": ReadOutput { run: RunRef, name: String } -> Output;
    /// The changed files. `from` is a checkpoint's tree, to see what has changed since, and `to` one to stop at.
    "runs.changes": ListChanges { run: RunRef, from: Option<String>, to: Option<String> } -> Changes;
    /// One file's diff. `from`, `tree` and `path` are as `runs.changes` gave them.
    "runs.file_patch": ReadFilePatch { run: RunRef, from: Option<String>, tree: String, path: String } -> FilePatch;
    /// A whole file from one of the run's trees.
    "runs.file": ReadFile { run: RunRef, tree: String, path: String } -> FileContent;
    /// The review's report.
    "runs.report": ReadReport { run: RunRef } -> Markdown;
    /// The disk that one run takes, or each.
    "runs.disk": MeasureDisk { run: Option<RunRef> } -> Vec<DiskUse>;
    /// The whole change as a patch, all in memory at once. For a change of any size, use `runs.patch_page`.
    "runs.patch": ReadPatch { run: RunRef } -> Patch;
    /// Up to 1 MiB of that patch. Give `next` as `page` until it is null. `from` and `to` are as in `runs.changes`.
    "runs.patch_page": ReadPatchPage {
        run: RunRef,
        from: Option<String>,
        to: Option<String>,
        page: Option<String>,
    } -> PatchPage;
    /// Picks one of `ask.options`.
    "runs.answer": Answer {
        run: RunRef,
        option: String,
        /// The text of the ask that the user saw. If the run now asks something else, the answer is refused.
        asked: Option<String>,
    } -> RunView;
    /// Answers in words, denies a command with a reason, steers a working run, or asks for changes to a proposal.
    "runs.reply": Reply { run: RunRef, text: String, comments: Option<Vec<LineComment>> } -> RunView;
    /// Ends the agent's turn, and waits for the user.
    "runs.interrupt": Interrupt { run: RunRef } -> RunView;
    /// Lets another agent, or model, go on with the run.
    "runs.handoff": Handoff { run: RunRef, agent: String, model: Option<String> } -> RunView;
    /// Goes back to a checkpoint. The present state becomes a checkpoint too, so this can be undone.
    "runs.rewind": Rewind { run: RunRef, checkpoint: u32 } -> RunView;
    /// Looks for hand edits now. Darn also notices them by itself.
    "runs.refresh": Refresh { run: RunRef } -> RunView;
    /// Takes a file, or one hunk of its patch (from 0), out of the proposal whose tree is `tree`.
    "runs.drop": DropChange { run: RunRef, tree: TreeId, path: String, hunk: Option<u32> } -> RunView;
    /// Corrects the proof's split: whether a changed file is on the test side.
    "runs.split": CorrectSplit { run: RunRef, path: String, test: bool } -> RunView;
    /// Finds the hunks of the fix that no named test needs.
    "runs.check_hunks": CheckHunks { run: RunRef } -> RunView;
    /// Asks the agent to repair the findings with these ids.
    "runs.repair_findings": RepairFindings { run: RunRef, findings: Vec<u32> } -> RunView;
    /// Sets a finding aside. `dismissed: false` brings it back.
    "runs.dismiss_finding": DismissFinding { run: RunRef, finding: u32, dismissed: Option<bool> } -> RunView;
    /// Corrects the run's commands. A null one stays, and an empty one is turned off.
    "runs.set_commands": SetCommands {
        run: RunRef,
        commands: Commands,
        /// Keep them for the repository's later runs too.
        remember: Option<bool>,
    } -> RunView;
    /// Runs a command on a throwaway copy of the run's files, and returns when it ends.
    "runs.try" as Wait: TryCommand {
        run: RunRef,
        command: String,
        /// Try it as the set-up: on a fresh checkout of the base, with the network.
        setup: Option<bool>,
    } -> Tried;
    /// Proposes a local branch in place of a pull request.
    "runs.hand_back": HandBack { run: RunRef } -> RunView;
    /// Rewords the proposal, which gives it a new digest. `body` replaces its description.
    "runs.edit": EditProposal {
        run: RunRef,
        commit_message: Option<String>,
        title: Option<String>,
        body: Option<String>,
        /// Empty to leave it out.
        decision_log: Option<String>,
    } -> RunView;
    /// Publishes the proposal that has this digest. One whose proof failed needs `force`.
    "runs.approve": Approve { run: RunRef, digest: String, force: Option<bool> } -> RunView;
    /// Lets this run's agent reach a host that was refused.
    "runs.allow_host": AllowHost {
        run: RunRef,
        host: String,
        /// And the repository's later runs too.
        remember: Option<bool>,
    } -> RunView;
    /// Goes on from where the run failed, was cancelled or is paused.
    "runs.retry": Retry {
        run: RunRef,
        /// Do this stage again instead, from the files that it began with.
        stage: Option<Stage>,
    } -> RunView;
    /// Marks a failure as seen, which moves the run out of the `needs_you` lane.
    "runs.dismiss": Dismiss { run: RunRef } -> RunView;
    /// Stops the run.
    "runs.cancel": Cancel { run: RunRef, reason: Option<String> } -> RunView;
    /// Removes the run's worktree.
    "runs.discard": Discard { run: RunRef } -> RunView;
    /// Gives several runs one command, and returns them. A batch's id stands for those of its runs that take it. If a
    /// named run refuses, the others are still changed, and the call fails with that run's error.
    "runs.bulk": Bulk {
        runs: Vec<RunRef>,
        command: BulkCommand,
        /// For `cancel`.
        reason: Option<String>,
        /// For `retry`.
        stage: Option<Stage>,
    } -> Vec<RunView>;
    /// Brings a discarded or shelved worktree back.
    "runs.restore": Restore { run: RunRef } -> RunView;
    /// Asks GitHub now about one run or all: its pull request, a reporter's answer, a base that has moved. A round
    /// that is due starts at once.
    "runs.sync": SyncRuns { run: Option<RunRef> } -> Vec<RunView>;

    /// How far a batch has got, and what it has spent.
    "batches.show": ShowBatch { batch: RunRef } -> BatchView;
    /// Returns once none of the batch's runs is queued or working.
    "batches.wait" as Wait: WaitForBatch { batch: RunRef } -> BatchView;

    /// Starts a shell in the run's sandbox, unless one is running. Returns what it has printed so far.
    "terminal.open": OpenTerminal { run: RunRef, cols: Option<u16>, rows: Option<u16> } -> TerminalOutput;
    /// What the terminal has printed from byte `from` on.
    "terminal.read" as Wait: ReadTerminal {
        run: RunRef,
        from: u64,
        /// Return only once there is something to read, or the shell has ended.
        wait: Option<bool>,
    } -> TerminalOutput;
    /// Types into the terminal, opening it if need be. Returns the byte that its answer will follow.
    "terminal.write" as Typing: WriteTerminal {
        run: RunRef,
        base64: String,
        /// Mark the bytes as pasted, if the program in front has asked for that.
        paste: Option<bool>,
    } -> u64;
    /// Sets the terminal's size.
    "terminal.resize" as Typing: ResizeTerminal { run: RunRef, cols: u16, rows: u16 } -> bool;
    /// Ends the shell and all that it started. False if there was none.
    "terminal.close": CloseTerminal { run: RunRef } -> bool;

    /// The jobs under way, oldest first.
    "jobs.list": ListJobs {} -> Vec<JobView>;
    /// Ends a job. The call that waits for it fails with `cancelled`.
    "jobs.cancel": CancelJob { job: u32 } -> JobView;

    /// Open issues of one repository, or of all that were added.
    "search.issues": SearchIssues {
        repo: Option<String>,
        /// In GitHub's search syntax.
        query: Option<String>,
        /// How many of the first matches to return.
        limit: Option<u32>,
    } -> FoundIssues;
    /// The labels, assignees, authors and milestones of those issues.
    "search.facets": ListFacets { repo: Option<String> } -> Facets;

    /// Reads `config.toml`.
    "settings.show": ShowSettings {} -> SettingsView;
    /// Makes all the changes or none, and keeps the file's comments.
    "settings.change": ChangeSettings { changes: Vec<SettingChange> } -> SettingsView;
    /// Takes back the last change. With `change`, only if that is the last.
    "settings.undo": UndoSettings { change: Option<u32> } -> SettingsView;

    /// The run's dev server.
    "preview.show" as Wait: ShowPreview {
        run: RunRef,
        /// Return only once it is no longer `starting`.
        wait: Option<bool>,
    } -> PreviewView;
    /// Starts the dev server in the run's sandbox. One that runs already goes on, unless `command` is another.
    "preview.start": StartPreview { run: RunRef, command: Option<String> } -> PreviewView;
    /// Ends the dev server and all that it started.
    "preview.stop": StopPreview { run: RunRef } -> PreviewView;

    /// The user's open pull requests, newest first. `runs.fix` follows one up.
    "pulls.list": ListPulls { repo: String } -> Vec<PullView>;
    /// The commits of a run's pull request, oldest first, without merges.
    "pulls.commits": ListCommits { run: RunRef } -> Vec<CommitView>;
    /// Changes what a round would send for one item. An empty reply is none.
    #[derive(Default)]
    "pulls.edit_item": EditItem {
        run: RunRef,
        item: u32,
        include: Option<bool>,
        reply: Option<String>,
        resolve: Option<bool>,
    } -> RunView;
    /// Takes up an item that waits, such as a stranger's comment. `take: false` sets it aside.
    "pulls.take": TakeItem { run: RunRef, item: u32, take: Option<bool> } -> RunView;
    /// Ends the round with nothing sent. Its items are set aside.
    "pulls.discard_round": DiscardRound { run: RunRef } -> RunView;
    /// Marks the draft ready for review.
    "pulls.mark_ready": MarkReady { run: RunRef } -> RunView;
    /// Starts a round that takes in the latest base.
    "pulls.update": UpdateBranch { run: RunRef } -> RunView;
    /// Starts a round that squashes, rewords or rebases the commits, or drops a trailer.
    "pulls.history": EditHistory { run: RunRef, edit: HistoryEdit } -> RunView;
    /// Says what becomes of a proposed addition to the instructions. `text` rewords it.
    "pulls.lesson": SettleLesson { run: RunRef, lesson: u32, fate: LessonFate, text: Option<String> } -> RunView;

    /// Goes on with this attempt. If the race is still on, that ends it.
    "races.pick": PickAttempt {
        run: RunRef,
        attempt: u32,
        /// The attempt whose test to take along.
        with_test: Option<u32>,
    } -> RunView;
    /// What each agent has achieved in the repository's fixes.
    "races.record": ShowRecord { repo: String } -> Vec<AgentRecord>;

    // With a `repo`, its own skills count too, as they are in its clone. `name` is a skill's name, or its `path`.
    /// The skills, by name. One that is shadowed appears only in the winner's `shadows`.
    "skills.list": ListSkills {
        repo: Option<String>,
        /// Whose allowlist and variables count. Without it, the default agent's.
        agent: Option<String>,
        /// Send `skills` events when these change on disk.
        watch: Option<bool>,
    } -> Vec<SkillView>;
    /// One skill in full.
    "skills.show": ShowSkill { repo: Option<String>, name: String, agent: Option<String> } -> SkillDetail;
    /// Turns a skill on or off.
    "skills.enable": EnableSkill { repo: Option<String>, name: String, enabled: bool } -> SkillDetail;
    /// Saves `key` in the keyring, or names the variable that holds it. With neither, removes it.
    "skills.set_key": SetSkillKey {
        repo: Option<String>,
        name: String,
        /// Without it, the skill's `primaryEnv`.
        variable: Option<String>,
        key: Option<String>,
        from_env: Option<String>,
    } -> SkillDetail;
    /// Lets a repository's own skill have the variables that the settings now hold for it, or takes that back.
    "skills.trust": TrustSkill { repo: String, name: String, trusted: bool } -> SkillDetail;
    /// Takes a managed skill away. Its files are kept aside.
    "skills.remove": RemoveSkill { name: String } -> RemovedSkill;
    /// Runs an installer, if `command` is still exactly what it does. Critical findings need `force`.
    "skills.install_tool": InstallSkillTool {
        repo: Option<String>,
        name: String,
        installer: String,
        command: String,
        force: Option<bool>,
    } -> SkillDetail;

    /// Searches the registry.
    "skills.search": SearchSkills { query: String } -> Vec<SkillHit>;
    /// Fetches and scans what `source` holds: an absolute path, a git URL or a registry's name. Nothing is installed.
    "skills.plan_install": PlanSkillInstall { source: String } -> SkillPlan;
    /// The same for newer versions of one installed skill, or of all.
    "skills.plan_update": PlanSkillUpdate { name: Option<String> } -> SkillPlan;
    /// The same for what the lock file pins: that of a run's base commit, else that of the clone.
    "skills.plan_sync": PlanSkillSync { repo: Option<String>, run: Option<RunRef> } -> SkillPlan;
    /// The same for the skills and settings of `openclaw`, `codex` or `claude`, or of all three.
    "skills.plan_import": PlanSkillImport { from: Option<String> } -> SkillPlan;
    /// Makes the changes that `only` names by id, or else the suggested ones. Critical findings need `force`.
    "skills.apply": ApplySkillPlan { plan: PlanRef, only: Option<Vec<String>>, force: Option<bool> } -> SkillPlan;

    /// What the clone's lock file pins.
    "skills.pins": ListSkillPins { repo: String } -> Vec<SkillPinView>;
    /// Pins these skills as they are installed, or with no names, every managed one.
    "skills.lock": LockSkills { repo: String, names: Option<Vec<String>>, remove: Option<bool> } -> Vec<SkillPinView>;

    /// The skills of the run's agent. `refresh` takes the snapshot again, unless a step is under way.
    "skills.of_run": ShowRunSkills { run: RunRef, refresh: Option<bool> } -> RunSkillsView;

    /// The workshop's settings and proposals.
    "skills.workshop": ShowWorkshop { repo: Option<String> } -> Workshop;
    /// Changes the workshop's settings.
    "skills.set_workshop": SetWorkshop { enabled: Option<bool>, auto_approve: Option<bool> } -> Workshop;
    /// Approves or rejects a proposal. Rejecting one that was approved takes its skill away again.
    "skills.decide": DecideSkillProposal { proposal: String, approve: bool } -> SkillProposal;
    /// Writes a proposal into the worktree of a run that waits, as an edit by hand.
    "skills.add_to_run": AddSkillToRun { proposal: String, run: RunRef } -> RunView;

    /// The added machines.
    "machines.list": ListMachines {
        /// First try to reach those that are offline.
        connect: Option<bool>,
    } -> Vec<MachineView>;
    /// Saves the machine once its `darn` has answered.
    "machines.add": AddMachine {
        /// As `ssh` takes it.
        target: String,
        /// Without it, the first part of the host's name.
        name: Option<String>,
        /// The path of `darn` there.
        program: Option<String>,
    } -> MachineView;
    /// Forgets a machine. Its runs leave the inbox, and go on there.
    "machines.remove": RemoveMachine { name: String } -> MachineView;
    /// Says where a repository's issues and pull requests are worked on. `local` is this machine.
    "machines.assign": AssignMachine { repo: String, name: String } -> Vec<MachineView>;

    // A `listener` is the lasting, random name of the supervisor that calls.
    /// From now on, notifications are kept for `listener`. This connection sees only the machine's own runs.
    "link.attach" as Inline: AttachLink { listener: String } -> bool;
    /// Forgets the listener.
    "link.detach": DetachLink { listener: String } -> bool;
    /// The listener's notifications that are still true, once their ids differ from `known`.
    "link.notices" as Wait: AwaitNotices { listener: String, known: Option<Vec<String>> } -> Vec<KeptNotice>;
    /// The listener has nothing more to do with these.
    "link.settle": SettleNotices { listener: String, notices: Vec<String> } -> bool;
    /// Presses a notification's button, unless the run now asks something else.
    "link.answer": AnswerNotice { listener: String, notice: String, option: String } -> bool;
    /// The `repo` parameter that means here what a clone means to the caller.
    #[derive(Default)]
    "link.repo": MatchRepo {
        /// The clone's remotes as `host/owner/name`, best first.
        remotes: Vec<String>,
        /// Its root, and the commit that it is at.
        path: Option<String>,
        head: Option<String>,
        /// The work starts from a clone, in this folder below its root.
        within: Option<String>,
    } -> String;
}
