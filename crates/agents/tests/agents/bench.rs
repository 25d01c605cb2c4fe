//! A run's folders, a real sandbox and a real proxy.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
    time::Duration,
};

use darn_agents::{AgentEvent, Auth, Control, Decision, TurnOutcome, TurnRequest, model_route, run_turn_within};
use darn_config::Settings;
use darn_mocks::model::{Model, Script, agent_settings};
use darn_model::{
    AgentProtocol, AgentSpec, LogItem, ToolKind, TurnKind,
    launch::{GIT_DIR, HOME_DIR, LOGIN_DIR, Launcher, Mount, REPO_DIR},
};
use darn_sandbox::{Access, Host, Network, Policy, Proxy, Rules, Sandbox};
use tempfile::TempDir;
use tokio::{sync::mpsc, task::JoinHandle};

pub const KEY: &str = "the-real-key";
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Bench {
    pub spec: AgentSpec,
    pub program: PathBuf,
    pub launcher: Arc<dyn Launcher>,
    pub refused: mpsc::Receiver<String>,
    pub grace: Duration,
    pub auth: Auth,
    pub safe: bool,
    dir: TempDir,
    _proxy: Proxy,
}

pub fn spec(protocol: AgentProtocol, command: &[&str]) -> AgentSpec {
    AgentSpec { label: "The agent".into(), ..AgentSpec::new("agent", protocol, command) }
}

fn tools_dir() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/tools").canonicalize().unwrap()
}

/// A pinned CLI as the settings give it, with `keys` added to its table.
pub fn pinned(name: &str, url: &str, keys: &str) -> AgentSpec {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, agent_settings(name, &tools_dir(), url) + keys).unwrap();
    Settings::load(file.path()).unwrap().agent(Some(name)).unwrap().clone()
}

impl Bench {
    pub async fn agent(name: &str, script: Script) -> (Self, Model) {
        let model = Model::start(script).await;
        (Self::new(pinned(name, &model.url(), ""), Auth::Proxy).await, model)
    }

    pub async fn claude(script: Script) -> (Self, Model) {
        Self::agent("claude", script).await
    }

    pub async fn shell(protocol: AgentProtocol, script: &str) -> Self {
        Self::new(spec(protocol, &["/bin/sh", "-c", script, "sh"]), Auth::None).await
    }

    pub async fn new(spec: AgentSpec, auth: Auth) -> Self {
        Self::sharing(spec, auth, None).await
    }

    /// `login` is another bench's sign-in folder.
    pub async fn sharing(spec: AgentSpec, auth: Auth, login: Option<PathBuf>) -> Self {
        let program = PathBuf::from(&spec.command[0]);
        assert!(program.exists(), "{program:?} is missing; scripts/test installs it");
        let dir = TempDir::new().unwrap();
        let folder = |name: &str| {
            fs::create_dir(dir.path().join(name)).unwrap();
            dir.path().join(name)
        };
        let node = tools_dir().join("node_modules/.bin/node").canonicalize().unwrap();
        let path = format!("{}:/usr/bin:/bin", node.parent().unwrap().display());
        let env = [("PATH", &*path), ("HOME", folder("user").to_str().unwrap()), ("SHELL", "/bin/sh")]
            .map(|(name, value)| (name.to_owned(), value.to_owned()));
        let host = Arc::new(Host::discover(&env.clone().into()).await);
        let init = std::env::current_exe().unwrap().parent().unwrap().with_file_name("darn-sandbox-init");
        assert!(init.exists(), "run `cargo build --workspace` first");
        let sandbox = Sandbox::new(host.clone(), &init, &folder("state"), Vec::new()).unwrap();

        let (repo, git) = (folder("repo"), folder("git"));
        let mut make = Command::new("git");
        make.env_clear().envs(env).args(["init", "--quiet", "--separate-git-dir"]).args([&git, &repo]);
        assert!(make.status().unwrap().success());
        fs::write(repo.join(".git"), format!("gitdir: {GIT_DIR}\n")).unwrap();

        let key = if auth == Auth::Proxy { KEY } else { "" };
        let model = model_route(&spec, key);
        // An agent that is signed in goes to its vendor itself, and the model's server plays the vendor.
        let allow_local = spec.base_url.iter().filter_map(|url| url.split('/').nth(2)).map(str::to_owned).collect();
        let rules = Rules { access: Access::Allow(Vec::new()), allow_local, model };
        let (proxy, refused) = Proxy::start(&folder("proxy"), &host, rules).await.unwrap();
        let mut mounts = host.program_roots(&program);
        mounts.extend([
            Mount::write(repo, REPO_DIR),
            Mount::write(git, GIT_DIR),
            Mount::write(folder("home"), HOME_DIR),
            Mount::write(login.unwrap_or_else(|| folder("login")), LOGIN_DIR),
        ]);
        let network = Network::Proxy(proxy.dir().into());
        let launcher = sandbox.launcher(Policy { mounts, network, ..Policy::default() });
        Self { spec, program, launcher, refused, grace: Duration::from_secs(10), auth, safe: false, dir, _proxy: proxy }
    }

    /// `repo/…`, `home/…` or `login/…`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn request(&self, stage: TurnKind, session: Option<&TurnOutcome>) -> TurnRequest {
        TurnRequest {
            masker: Default::default(),
            spec: self.spec.clone(),
            program: self.program.clone(),
            stage,
            prompt: format!("The whole prompt.\n\nDarn stage: {}\n", stage.name()),
            continuation: format!("Go on.\n\nDarn stage: {}\n", stage.name()),
            session: session.and_then(|outcome| outcome.session.clone()),
            auth: self.auth,
            safe: self.safe,
            skills: false,
        }
    }

    pub async fn turn(&self, stage: TurnKind, after: Option<&TurnOutcome>) -> (TurnOutcome, Vec<LogItem>) {
        self.run(self.request(stage, after)).await
    }

    pub async fn run(&self, request: TurnRequest) -> (TurnOutcome, Vec<LogItem>) {
        let (outcome, events) = self.start(request).finish().await;
        (outcome, log(&events))
    }

    pub fn start(&self, request: TurnRequest) -> Live {
        let (sender, events) = mpsc::channel(4);
        let (controls, receiver) = mpsc::channel(4);
        let (launcher, grace) = (self.launcher.clone(), self.grace);
        let task = tokio::spawn(async move { run_turn_within(&*launcher, request, sender, receiver, grace).await });
        Live { task, events, controls, seen: Vec::new() }
    }

    /// Whether a process holds the lock on `repo/lock`.
    pub fn is_locked(&self) -> bool {
        fs::File::open(self.path("repo/lock")).is_ok_and(|lock| lock.try_lock().is_err())
    }

    pub async fn lock_is_released(&self) {
        assert!(self.path("repo/lock").exists());
        until(|| !self.is_locked()).await;
    }
}

/// A turn in progress.
pub struct Live {
    pub task: JoinHandle<TurnOutcome>,
    pub events: mpsc::Receiver<AgentEvent>,
    pub controls: mpsc::Sender<Control>,
    pub seen: Vec<AgentEvent>,
}

impl Live {
    pub async fn send(&self, control: Control) {
        self.controls.send(control).await.unwrap();
    }

    async fn next(&mut self) -> AgentEvent {
        let Some(event) = soon(self.events.recv()).await else {
            panic!("the turn ended early: {:?} after {:?}", (&mut self.task).await, self.seen);
        };
        self.seen.push(event.clone());
        event
    }

    /// Reads events until `work` is done.
    pub async fn during<T>(&mut self, work: impl Future<Output = T>) -> T {
        tokio::select! {
            done = work => done,
            never = async { loop { self.next().await; } } => never,
        }
    }

    /// Reads events until the message holds `text`.
    pub async fn hear(&mut self, text: &str) {
        while !said(&log(&self.seen)).contains(text) {
            self.next().await;
        }
    }

    /// The id and the command of the next permission.
    pub async fn permission(&mut self) -> (String, String) {
        loop {
            if let AgentEvent::Permission { id, command } = self.next().await {
                return (id, command);
            }
        }
    }

    pub async fn permit(&mut self, expected: &str, decision: Decision) {
        let (id, command) = self.permission().await;
        assert_eq!(command, expected);
        self.send(Control::Permit { id, decision }).await;
    }

    /// Closes the controls, and reads the rest.
    pub async fn finish(mut self) -> (TurnOutcome, Vec<AgentEvent>) {
        drop(self.controls);
        while let Some(event) = soon(self.events.recv()).await {
            self.seen.push(event);
        }
        (self.task.await.unwrap(), self.seen)
    }
}

pub async fn soon<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, work).await.expect("it never happened")
}

pub async fn until(ready: impl Fn() -> bool) {
    soon(async {
        while !ready() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    })
    .await;
}

pub fn log(events: &[AgentEvent]) -> Vec<LogItem> {
    events.iter().filter_map(|it| if let AgentEvent::Log(item) = it { Some(item.clone()) } else { None }).collect()
}

/// The message's pieces, joined.
pub fn said(log: &[LogItem]) -> String {
    log.iter().filter_map(|item| if let LogItem::Text { text } = item { Some(text.as_str()) } else { None }).collect()
}

pub fn tools(log: &[LogItem]) -> Vec<(ToolKind, &str)> {
    let tool = |item| if let &LogItem::Tool { kind, ref summary, .. } = item { Some((kind, &**summary)) } else { None };
    log.iter().filter_map(tool).collect()
}

pub fn results(log: &[LogItem]) -> Vec<(bool, &str)> {
    let result =
        |item| if let &LogItem::ToolResult { ok, ref output, .. } = item { Some((ok, &**output)) } else { None };
    log.iter().filter_map(result).collect()
}
