//! What an agent's process needs around it, and how it gets that.

use std::{ffi::OsString, fs, path::Path, sync::LazyLock};

use darn_model::{
    AgentSpec, IoContext, Result,
    launch::{AgentLaunch, COMMAND_SHELL, Launch, Launcher, Mount, REPO_DIR},
};
use tempfile::TempDir;

use crate::{process::Process, turn::TurnRequest};

/// Holds the [`placeholder`], for an agent that would otherwise need it in a file, where its commands could read it.
pub(crate) const PLACEHOLDER_VAR: &str = "DARN_MODEL_KEY";

/// What a built-in agent holds in place of its API key. The proxy asks for it, so it cannot be one that code could know.
pub(crate) fn placeholder() -> &'static str {
    static PLACEHOLDER: LazyLock<String> = LazyLock::new(|| format!("placeholder-{}", uuid::Uuid::new_v4().simple()));
    &PLACEHOLDER
}

/// Where, under the home folder, Node looks for a package that a program tries to load and does not have.
const NODE_FOLDERS: &[&str] = &[".node_modules", ".node_libraries"];

/// Takes its work as arguments, three at a time. It runs in the sandbox, as a command does, because the folders that
/// it touches hold whatever an earlier turn left there, links to the sign-in included.
const PREPARE: &str = r#"set -e
PATH=/usr/bin:/bin:$PATH
while [ $# -gt 0 ]; do
  if [ "$1" != find ]; then rm -rf "${HOME:?}/$2"; fi
  case $1 in write | link) mkdir -p "$HOME/$(dirname "$2")" ;; esac
  case $1 in
    write) printf %s "$3" > "$HOME/$2" ;;
    link) ln -s "$3" "$HOME/$2" ;;
    find) if [ -d "$2" ]; then printf d; elif [ -f "$2" ]; then printf f; else shift 3; continue; fi
      realpath -z "$2" ;;
  esac
  shift 3
done"#;

#[derive(Default)]
pub(crate) struct Setup {
    args: Vec<String>,
    env: Vec<(String, String)>,
    work: Vec<[String; 3]>,
    /// Darn cannot tell this agent which shell to run its commands with.
    pub is_unknown: bool,
}

/// A running agent.
pub(crate) struct Started {
    pub process: Process,
    _blanks: Option<TempDir>,
}

impl Setup {
    /// They follow the user's command.
    pub fn args(&mut self, args: &[&str]) {
        self.args.extend(args.iter().map(|arg| (*arg).to_owned()));
    }

    /// Variables for the agent, which its commands do not get. The user's win over these.
    pub fn env(&mut self, env: &[(&str, &str)]) {
        self.env.extend(env.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
    }

    /// Removes what the agent would load from the home folder. A set-up and an earlier turn's commands can write there.
    pub fn remove(&mut self, paths: &[&str]) {
        let paths = paths.iter().chain(NODE_FOLDERS);
        self.work.extend(paths.map(|path| ["remove".to_owned(), (*path).to_owned(), String::new()]));
    }

    /// Replaces a file under the home folder.
    pub fn write(&mut self, path: &str, content: impl ToString) {
        self.work.push(["write".to_owned(), path.to_owned(), content.to_string()]);
    }

    /// Replaces a file under the home folder with a link.
    pub fn link(&mut self, path: &str, target: String) {
        self.work.push(["link".to_owned(), path.to_owned(), target]);
    }

    /// Shows a folder or JSON file of the repository as empty, for an agent that cannot be told to ignore it.
    pub fn hide(&mut self, path: &str) {
        self.work.push(["find".to_owned(), format!("{REPO_DIR}/{path}"), String::new()]);
    }

    pub fn launch(&self, spec: &AgentSpec, program: &Path) -> Launch {
        let args = spec.command.iter().skip(1).chain(&self.args).map(OsString::from);
        // The repository's own hooks and servers are started by the agent itself.
        let wants_project_env = self.is_unknown || spec.repo_config;
        Launch {
            env: spec.env.clone().into_iter().collect(),
            agent: Some(AgentLaunch { env: self.env.clone(), wants_project_env }),
            ..Launch::new(std::iter::once(program.into()).chain(args))
        }
    }

    pub async fn start(self, launcher: &dyn Launcher, request: &TurnRequest) -> Result<Started> {
        let label = &request.spec.label;
        let mut launch = self.launch(&request.spec, &request.program);
        launch.env.retain(|(name, _)| name != "DARN_STAGE");
        launch.env.push(("DARN_STAGE".to_owned(), request.stage.name().to_owned()));
        let mut blanks = None;
        if !self.work.is_empty() {
            let work = self.work.iter().flatten().map(String::as_str);
            let argv = [COMMAND_SHELL, "-c", PREPARE, "sh"].into_iter().chain(work);
            let prepare = Launch { agent: Some(AgentLaunch::default()), ..Launch::new(argv) };
            let found = Process::start(launcher, prepare, label)?.output(label).await?;
            if !found.is_empty() {
                launch.mounts = cover(&found, blanks.insert(empty_stand_ins()?).path());
            }
        }
        Ok(Started { process: Process::start(launcher, launch, label)?, _blanks: blanks })
    }
}

/// An empty folder `d` and an empty JSON file `f`, named as `PREPARE` marks what it finds.
fn empty_stand_ins() -> Result<TempDir> {
    let dir = TempDir::with_prefix("darn-").or_io("make a folder in", std::env::temp_dir())?;
    let made = fs::create_dir(dir.path().join("d")).and_then(|()| fs::write(dir.path().join("f"), "{}"));
    made.or_io("write to", dir.path())?;
    Ok(dir)
}

fn cover(found: &str, blanks: &Path) -> Vec<Mount> {
    let mut found: Vec<_> = found.split_terminator('\0').filter_map(|it| it.split_at_checked(1)).collect();
    found.sort_by_key(|(_, path)| path.len());
    let mut mounts: Vec<Mount> = Vec::new();
    for (kind, path) in found {
        if matches!(kind, "d" | "f") && !mounts.iter().any(|above| Path::new(path).starts_with(&above.target)) {
            mounts.push(Mount::read(blanks.join(kind), path));
        }
    }
    mounts
}
