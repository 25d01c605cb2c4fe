//! What an agent's process needs around it, and how it gets that.

use std::{ffi::OsString, fs, path::Path};

use darn_model::{
    Result,
    agent::AgentSpec,
    error::IoContext,
    launch::{Launch, Launcher, Mount, REPO_DIR},
};
use tempfile::TempDir;

use crate::{process::Process, turn::TurnRequest};

/// What an agent holds in place of its API key.
pub(crate) const DUMMY_KEY: &str = "added-by-the-proxy";

/// Takes its work as arguments, three at a time. It runs in the sandbox because the folders that it touches hold
/// whatever an earlier turn left there, links included.
const PREPARE: &str = r#"set -e
PATH=/usr/bin:/bin:$PATH
while [ $# -gt 0 ]; do
  if [ "$1" != find ]; then mkdir -p "$HOME/$(dirname "$2")"; rm -rf "${HOME:?}/$2"; fi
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

    /// The user's variables win over these.
    pub fn env(&mut self, env: &[(&str, &str)]) {
        self.env.extend(env.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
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
        let defaults = self.env.iter().filter(|(name, _)| !spec.env.contains_key(name)).cloned();
        Launch {
            env: defaults.chain(spec.env.clone()).collect(),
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
            let prepare = Launch::new(["/bin/sh", "-c", PREPARE, "sh"].into_iter().chain(work));
            let found = Process::start(launcher, prepare, label)?.output(label).await?;
            if !found.is_empty() {
                launch.mounts = cover(&found, blanks.insert(blank_things()?).path());
            }
        }
        Ok(Started { process: Process::start(launcher, launch, label)?, _blanks: blanks })
    }
}

/// An empty folder `d` and an empty JSON file `f`, named as `PREPARE` marks what it finds.
fn blank_things() -> Result<TempDir> {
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
