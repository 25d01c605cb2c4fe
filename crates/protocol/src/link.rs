//! What one machine's Darn says to another's, beyond the ordinary methods.

use darn_model::{
    Error,
    ask::AskKind,
    run::{RunState, Stage},
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::methods::methods;

/// The subcommand that joins its standard input and output to the supervisor's socket.
pub const STDIO: &str = "stdio";

// A `listener` is the lasting, random name of the supervisor that calls.
methods! {
    LinkCall {}

    /// From now on, notifications are kept for `listener`. This connection sees only the machine's own runs.
    "link.attach": AttachLink { listener: String } -> bool;
    "link.detach": DetachLink { listener: String } -> bool;
    /// The listener's notifications that are still true, once their ids differ from `known`.
    "link.notices": AwaitNotices { listener: String, known: Option<Vec<String>> } -> Vec<KeptNotice>;
    /// The listener has nothing more to do with these.
    "link.settle": SettleNotices { listener: String, notices: Vec<String> } -> bool;
    /// Presses a notification's button, unless the run now asks something else.
    "link.answer": AnswerNotice { listener: String, notice: String, option: String } -> bool;
    /// The `repo` parameter that means here what a clone means to the caller.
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

/// The first line of `darn stdio`. Whatever a shell prints comes before it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Greeting {
    /// The version of the program.
    pub darn_stdio: String,
    /// The version of the supervisor, which is older while an earlier one is still busy.
    pub supervisor: Option<String>,
    /// Why there is no supervisor.
    pub error: Option<Error>,
}

/// What a notification says of one run. The `json` and `command` routes send it too, so no field is ever renamed.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RunNotice {
    /// The same in every attempt.
    pub id: String,
    pub run: String,
    pub title: String,
    pub body: String,
    pub state: RunState,
    pub stage: Stage,
    pub needs_you: bool,
    pub ask: Option<AskKind>,
    pub options: Vec<String>,
    pub pr_url: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct KeptNotice {
    pub notice: RunNotice,
    /// The run names the desktop as its route, whatever the listener's defaults are.
    pub asked_for: bool,
}
