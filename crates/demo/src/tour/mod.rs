//! The offline demo: a sample project on the GitHub stand-in, and a scripted agent for its issues.

mod agent;
mod colleagues;
mod sample;
mod scene;
mod stories;

use std::{
    env,
    fs::{self, DirBuilder},
    io::ErrorKind,
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
    process::Stdio,
    sync::Arc,
};

use darn_model::{Code, Error, IoContext, Places, Result, launch::DARN_BIN};
use serde_json::{Value, json};
use tokio::process::Command;

pub use self::{
    agent::{agent_main, agent_turn},
    sample::write_sample,
};
use self::{colleagues::Colleagues, scene::replace, stories::STORIES};
use crate::forge::{Forge, NewIssue};

pub const REPO: &str = "acme/ledger";
/// Multiplies the pauses of the scripted agent and reviewers; 0 all but removes them.
pub const PACE_VAR: &str = "DARN_DEMO_PACE";

pub struct Tour {
    pub forge: Arc<Forge>,
    /// Plays the user's own clone.
    pub clone: PathBuf,
    /// The stand-in's host last time, if its port was taken and it had to move. The clone and the settings have
    /// followed it; what the database holds about the old host has not.
    pub moved_from: Option<String>,
}

impl Tour {
    /// What the demo's supervisor needs in its environment.
    pub fn env(&self) -> Vec<(String, String)> {
        vec![("GH_ENTERPRISE_TOKEN".to_owned(), self.forge.token()), ("DARN_POLL".to_owned(), "3s".to_owned())]
    }

    /// Plays CI and the reviewers of each pull request, for as long as it is polled.
    pub fn colleagues(&self) -> impl Future<Output = ()> + use<> {
        Colleagues { forge: self.forge.clone(), scratch: self.clone.with_file_name("scratch"), pace: pace() }.play()
    }
}

/// Makes the demo's data folder, and marks it as the demo's.
pub fn prepare(places: &Places) -> Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(&places.data).or_io("create", &places.data)?;
    let marker = places.demo_marker();
    match fs::File::create_new(&marker) {
        Err(cause) if cause.kind() != ErrorKind::AlreadyExists => Err(Error::io("create", &marker, &cause)),
        _ => Ok(()),
    }
}

/// Starts the stand-in, and makes whatever is missing of the sample repository, the clone and the settings.
pub async fn start(places: &Places) -> Result<Tour> {
    // The settings are overwritten below, which must never happen to the user's own.
    if !places.is_demo() {
        let message = format!("{} is not the demo's folder.", places.data.display());
        return Err(Error::new(Code::NotDemo, message, "Start the demo with `darn demo`."));
    }
    // Things are made here and moved into place whole, so a start that is killed leaves nothing half made.
    let scratch = places.data.join("scratch");
    clear(&scratch)?;

    let forge_dir = places.data.join("forge");
    if !forge_dir.exists() {
        let draft = scratch.join("forge");
        seed(&Forge::start(&draft, 0).await?, &scratch).await?;
        fs::rename(&draft, &forge_dir).or_io("create", &forge_dir)?;
    }
    let marker = places.demo_marker();
    let saved: Value = fs::read(&marker).ok().and_then(|text| serde_json::from_slice(&text).ok()).unwrap_or_default();
    let last_port = saved["port"].as_u64().and_then(|port| u16::try_from(port).ok());
    let forge = match Forge::start(&forge_dir, last_port.unwrap_or(0)).await {
        Err(error) if error.is(Code::PortInUse) => Forge::start(&forge_dir, 0).await?,
        started => started?,
    };

    let clone = places.data.join("ledger");
    if !clone.exists() {
        let draft = scratch.join("clone");
        fs::create_dir_all(&draft).or_io("create", &draft)?;
        git(&draft, &["clone", "--quiet", "--no-hardlinks", &forge.git_dir(REPO).to_string_lossy(), "."]).await?;
        // The user's own identity, signing key and hooks have no part in the demo.
        let hooks = clone.join(".git/hooks");
        let settings = [
            ("user.name", "Demo User"),
            ("user.email", "demo@example.invalid"),
            ("commit.gpgsign", "false"),
            ("core.hooksPath", &hooks.to_string_lossy()),
        ];
        for (key, value) in settings {
            git(&draft, &["config", key, value]).await?;
        }
        fs::rename(&draft, &clone).or_io("create", &clone)?;
    }
    git(&clone, &["config", "remote.origin.url", &forge.plain_clone_url(REPO)]).await?;
    replace(&places.config_file, &settings(&forge))?;
    replace(&marker, &json!({"port": forge.port()}).to_string())?;
    clear(&scratch)?;

    let moved_from = last_port.filter(|&port| port != forge.port()).map(|port| format!("127.0.0.1:{port}"));
    Ok(Tour { forge: Arc::new(forge), clone, moved_from })
}

/// Gives the stand-in the sample repository and its issues, unless it has them. `scratch` is a folder to work in.
pub async fn seed(forge: &Forge, scratch: &Path) -> Result<()> {
    if forge.has_repo(REPO) {
        return Ok(());
    }
    let source = scratch.join("sample-source");
    clear(&source)?;
    write_sample(&source)?;
    git(&source, &["init", "--quiet", "--initial-branch=main"]).await?;
    git(&source, &["add", "."]).await?;
    let identity = ["-c", "user.name=maintainer", "-c", "user.email=maintainer@example.invalid"];
    git(&source, &[&identity[..], &["commit", "--quiet", "--message=Start the ledger"]].concat()).await?;
    forge.create_repo(REPO, &source).await?;
    for story in STORIES {
        let issue = NewIssue {
            title: story.title.to_owned(),
            body: story.body.to_owned(),
            labels: story.labels.iter().map(|label| (*label).to_owned()).collect(),
            author: story.author.to_owned(),
            age_minutes: i64::from(story.age_hours) * 60,
        };
        let number = forge.add_issue(REPO, issue);
        for (author, body) in story.comments {
            forge.add_comment(REPO, number, author, body);
        }
    }
    clear(&source)
}

fn pace() -> f32 {
    env::var(PACE_VAR)
        .ok()
        .and_then(|pace| pace.parse().ok())
        .filter(|pace| (0.0..=100.0).contains(pace))
        .unwrap_or(1.0)
}

fn settings(forge: &Forge) -> String {
    // A sandbox inherits no variables, so the pace travels in the settings.
    let pace = pace();
    format!(
        r#"# The demo writes this file each time it starts.
default_agent = "scripted"

[hosts."{host}"]
api_url = "{api_url}"

[agents.scripted]
label = "Scripted agent"
protocol = "command"
command = ["{DARN_BIN}", "demo-agent"]
env = {{ {PACE_VAR} = "{pace}" }}

[agents]
claude.enabled = false
codex.enabled = false
gemini.enabled = false
opencode.enabled = false
pi.enabled = false
"#,
        host = forge.host(),
        api_url = forge.api_url(),
    )
}

fn clear(dir: &Path) -> Result<()> {
    match fs::remove_dir_all(dir) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::io("remove", dir, &cause)),
        _ => Ok(()),
    }
}

/// Runs git without the user's settings, and never on a repository above `dir`.
async fn git(dir: &Path, args: &[&str]) -> Result<String> {
    let mut command = Command::new("git");
    command.args(args).current_dir(dir).stdin(Stdio::null()).kill_on_drop(true).env_clear();
    command.envs(env::var_os("PATH").map(|path| ("PATH", path))).env("GIT_CONFIG_NOSYSTEM", "1");
    command.envs(dir.parent().map(|parent| ("GIT_CEILING_DIRECTORIES", parent)));
    let output = command.output().await.map_err(|cause| {
        Error::new(Code::NoGit, format!("The demo could not run git: {cause}."), "Install git, then try again.")
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(Error::new(
        Code::Demo,
        format!("git could not set up the demo: {}", String::from_utf8_lossy(&output.stderr).trim()),
        format!("Delete {}, then start the demo again.", dir.display()),
    ))
}
