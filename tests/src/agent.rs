//! Agents: a few lines of shell for each stage, or the real Claude Code against a scripted model.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use crate::{Model, Script, Turn, World, block_on, write};

/// The one key that a scripted model takes. It has no issuer's prefix, so only knowing it can mask it.
pub const API_KEY: &str = "dummy-model-key-7f3a9c41";

const MAIN: &str = r#"set -eu
HERE=$(dirname "$0")
PROMPT=$(cat)
echo >>"$HOME/turns-$DARN_STAGE"
TURN=$(wc -l <"$HOME/turns-$DARN_STAGE")
report() { printf '\n```json\n%s\n```\n' "$1"; }
asked() { case $PROMPT in *"$1"*) ;; *) return 1 ;; esac; }
hold() { echo "Holding at $1."; until [ -e "$HERE/open-$1" ]; do sleep 0.1; done; }
. "$HERE/$DARN_STAGE.sh"
"#;

/// A `command` agent. Its `review` finds nothing unless it is told otherwise, and a stage with no script fails.
///
/// Each script runs under `set -eu` in the worktree, and may use:
///
/// | | |
/// |---|---|
/// | `$PROMPT`, `asked TEXT` | The prompt; whether it contains `TEXT`. |
/// | `$TURN` | How often this stage has started in this run, from 1. |
/// | `report JSON` | Prints a report. |
/// | `hold NAME` | Says `Holding at NAME.`, and waits for [`Scripts::release`]. |
#[must_use]
pub struct Agent(BTreeMap<String, String>);

impl Agent {
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self(BTreeMap::new()).on("review", "", json!({"findings": []}))
    }

    /// In `stage`, runs `shell`, then prints `report`.
    pub fn on(self, stage: &str, shell: &str, report: Value) -> Self {
        self.script(stage, &format!("{shell}\nreport '{}'", report.to_string().replace('\'', r"'\''")))
    }

    /// In `stage`, runs just `shell`.
    pub fn script(mut self, stage: &str, shell: &str) -> Self {
        self.0.insert(stage.to_owned(), shell.to_owned());
        self
    }

    /// Runs `shell` ahead of what `stage` already does. `exit` ends the turn there.
    pub fn before(self, stage: &str, shell: &str) -> Self {
        let script = format!("{shell}\n{}", self.0[stage]);
        self.script(stage, &script)
    }
}

/// The folder of an agent that has been installed.
pub struct Scripts(PathBuf);

impl Scripts {
    /// Lets every `hold NAME` go on, now and later.
    pub fn release(&self, name: &str) {
        write(self.0.join(format!("open-{name}")), "");
    }
}

impl World {
    /// Installs or replaces an agent, and makes it the default.
    pub fn agent(&self, name: &str, agent: Agent) -> Scripts {
        let dir = self.path("agents").join(name);
        write(dir.join("agent"), MAIN);
        agent.0.iter().for_each(|(stage, shell)| write(dir.join(format!("{stage}.sh")), shell));
        let settings = json!({"protocol": "command", "command": ["sh", dir.join("agent")], "read": [dir]});
        self.configure(json!({"default_agent": name, "agents": {name: settings}}));
        Scripts(dir)
    }

    /// Makes the pinned Claude Code the default agent, with [`API_KEY`] in the supervisor's environment.
    /// Its `review` finds nothing, once the script's own reviews are used up. Keep the model until the test ends.
    #[must_use]
    pub fn claude(&self, script: Script) -> Model {
        let script = script.key(API_KEY).on("review", Turn::new().report(json!({"findings": []})));
        let model = block_on(Model::start(script));
        let link = Path::new(env!("CARGO_MANIFEST_DIR")).join("tools/node_modules/.bin/claude");
        let program = link.canonicalize().expect("the pinned Claude Code; `scripts/test` installs it");
        self.set_var("MODEL_KEY", API_KEY);
        let settings =
            json!({"enabled": true, "command": [program], "base_url": model.url(), "api_key_env": "MODEL_KEY"});
        self.configure(json!({"default_agent": "claude", "agents": {"claude": settings}}));
        model
    }
}
