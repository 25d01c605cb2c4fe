//! Every method of the API: its name, its parameters and its result.

use darn_model::{Error, Result};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use ts_rs::TS;

use crate::{
    machine::{Account, AgentView, Check, LoginCommand, SupervisorStatus},
    repos::{IssueDetail, IssueSummary, RepoView},
    runs::{Changes, FilePatch, LogPage, Output, Patch, RunView},
};

/// A method's parameters, which know the method's name and result.
pub trait Method: Serialize + DeserializeOwned + TS + 'static {
    const NAME: &'static str;
    type Output: Serialize + DeserializeOwned + TS + 'static;
}

pub trait MethodVisitor {
    fn visit<M: Method>(&mut self);
}

macro_rules! methods {
    ($(
        $(#[$doc:meta])*
        $name:literal: $params:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty),* $(,)? } -> $output:ty;
    )*) => {
        $(
            $(#[$doc])*
            #[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
            #[ts(optional_fields)]
            pub struct $params { $($(#[$field_doc])* pub $field: $type),* }

            impl Method for $params {
                const NAME: &'static str = $name;
                type Output = $output;
            }
        )*

        #[derive(Debug, Clone)]
        pub enum Request { $($params($params)),* }

        impl Request {
            pub fn parse(method: &str, params: Value) -> Result<Self> {
                let params = if params.is_null() { Value::Object(serde_json::Map::new()) } else { params };
                match method {
                    $($name => serde_json::from_value(params).map(Self::$params),)*
                    _ => return Err(Error::new(
                        "unknown_method",
                        format!("The supervisor has no method `{method}`."),
                        "If Darn was just upgraded, run `darn shutdown` and try again.",
                    )),
                }
                .map_err(|cause| Error::new(
                    "bad_request",
                    format!("The parameters of `{method}` are wrong: {cause}."),
                    "See docs/api.md for each method's parameters.",
                ))
            }
        }

        pub fn each_method(visitor: &mut impl MethodVisitor) {
            $(visitor.visit::<$params>();)*
        }
    };
}

// A `repo` parameter is a repository's id, its `owner/name`, or the absolute path of a folder inside a clone.
methods! {
    "status": GetStatus {} -> SupervisorStatus;
    /// Stops the supervisor. Its runs go on when it next starts.
    "shutdown": Shutdown {
        /// Wait until no run is queued or working.
        when_idle: Option<bool>,
    } -> SupervisorStatus;
    /// Sends this connection a snapshot, then every change.
    "subscribe": Subscribe {
        /// This client is a window, and acts on `open` events.
        window: Option<bool>,
    } -> bool;
    /// Brings a connected window to the front. False if there is none.
    "window.raise": RaiseWindow { run: Option<String> } -> bool;
    "doctor": Doctor {} -> Vec<Check>;

    /// One account for each host in the settings, and for github.com.
    "github.accounts": ListAccounts {} -> Vec<Account>;
    /// Checks the token with GitHub, then saves it in the keyring.
    "github.sign_in": SignIn { host: String, token: String } -> Account;
    "github.sign_out": SignOut { host: String } -> Account;

    "agents.list": ListAgents {} -> Vec<AgentView>;
    /// Saves an API key in the keyring. With no key, removes it.
    "agents.set_key": SetAgentKey { agent: String, key: Option<String> } -> AgentView;
    "agents.login_command": GetLoginCommand { agent: String } -> LoginCommand;

    "repos.list": ListRepos {} -> Vec<RepoView>;
    /// Adds the clone that holds `path`, and starts to fetch its issues.
    "repos.add": AddRepo { path: String } -> RepoView;
    /// Forgets a repository and its cached issues. Its runs and its clone stay.
    "repos.remove": RemoveRepo { repo: String } -> RepoView;

    /// Open issues from the cache, newest first.
    "issues.list": ListIssues {
        repo: String,
        /// Every word must be in the title, body, author or labels, or be the number.
        query: Option<String>,
        /// An issue must have them all.
        labels: Option<Vec<String>>,
    } -> Vec<IssueSummary>;
    /// Asks GitHub for the open issues, and returns when the cache holds them.
    "issues.sync": SyncIssues { repo: String } -> RepoView;
    "issues.show": ShowIssue {
        repo: String,
        number: u64,
        /// Ask GitHub first. An issue that is not in the cache is always asked for.
        refresh: Option<bool>,
    } -> IssueDetail;
    /// What a fix would check before it starts.
    "issues.preflight": Preflight { repo: String, number: u64, agent: Option<String> } -> Vec<Check>;

    /// Starts one run for each reference, or one for `text`. A bad reference is a failed run.
    "runs.fix": StartFix {
        /// Where `#12` and `text` belong.
        repo: Option<String>,
        references: Option<Vec<String>>,
        text: Option<String>,
        agent: Option<String>,
        no_test_first: Option<bool>,
        ready: Option<bool>,
    } -> Vec<RunView>;
    "runs.task": StartTask {
        repo: Option<String>,
        text: String,
        agent: Option<String>,
        /// Work in a new, empty repository.
        scratch: Option<bool>,
    } -> RunView;
    /// Newest first.
    "runs.list": ListRuns {} -> Vec<RunView>;
    /// Here and below, `run` is a run's id, or a prefix that only one has.
    "runs.show": ShowRun { run: String } -> RunView;
    /// Returns once the run is neither queued nor working.
    "runs.wait": WaitForRun { run: String } -> RunView;
    "runs.log": ReadLog { run: String, from: Option<u64> } -> LogPage;
    /// The output of a command that Darn ran.
    "runs.output": ReadOutput { run: String, name: String } -> Output;
    "runs.changes": ListChanges { run: String } -> Changes;
    /// `tree` and `path` are as `runs.changes` gave them.
    "runs.file_patch": ReadFilePatch { run: String, tree: String, path: String } -> FilePatch;
    "runs.patch": ReadPatch { run: String } -> Patch;
    "runs.answer": Answer { run: String, option: String } -> RunView;
    /// Answers in words, steers a working run, or asks for changes to a proposal.
    "runs.reply": Reply { run: String, text: String } -> RunView;
    /// Rewords the proposal, which gives it a new digest. `body` replaces its description.
    "runs.edit": EditProposal {
        run: String,
        commit_message: Option<String>,
        title: Option<String>,
        body: Option<String>,
    } -> RunView;
    /// A proposal whose proof failed needs `force`.
    "runs.approve": Approve { run: String, digest: String, force: Option<bool> } -> RunView;
    /// Lets this run's agent reach a host that was refused.
    "runs.allow_host": AllowHost { run: String, host: String } -> RunView;
    /// Goes on from where the run failed or was cancelled.
    "runs.retry": Retry { run: String } -> RunView;
    /// Moves a failed run out of the `needs_you` lane.
    "runs.dismiss": Dismiss { run: String } -> RunView;
    "runs.cancel": Cancel { run: String } -> RunView;
    "runs.discard": Discard { run: String } -> RunView;
    "runs.restore": Restore { run: String } -> RunView;
    /// Asks GitHub whether a run's pull request, or every run's, was merged or closed.
    "runs.sync": SyncRuns { run: Option<String> } -> Vec<RunView>;
}
