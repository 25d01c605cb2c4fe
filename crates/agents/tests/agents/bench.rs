//! A run's folders, a real sandbox and a real proxy.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use darn_agents::{Auth, Limits, TurnOutcome, TurnRequest, model_route, run_turn_within};
use darn_demo::model::{Model, Script};
use darn_model::{
    agent::{AgentProtocol, AgentSpec},
    launch::{HOME_DIR, LOGIN_DIR, Launcher, Mount, REPO_DIR},
    log::LogItem,
    run::TurnKind,
};
use darn_sandbox::{Access, Host, ModelRoute, Network, Policy, Proxy, Rules, Sandbox};
use tempfile::TempDir;
use tokio::sync::mpsc;

pub const KEY: &str = "the-real-key";
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Bench {
    pub spec: AgentSpec,
    pub program: PathBuf,
    pub launcher: Arc<dyn Launcher>,
    pub refused: mpsc::Receiver<String>,
    pub limits: Limits,
    pub auth: Auth,
    dir: TempDir,
    _proxy: Proxy,
}

pub fn spec(protocol: AgentProtocol, command: &[&str]) -> AgentSpec {
    AgentSpec {
        name: "agent".into(),
        label: "The agent".into(),
        protocol,
        command: command.iter().map(|&part| part.into()).collect(),
        read: Vec::new(),
        env: BTreeMap::new(),
        model: None,
        base_url: None,
        api_key_env: None,
    }
}

pub fn claude_program() -> PathBuf {
    let link = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/tools/node_modules/.bin/claude");
    link.canonicalize().expect("the pinned Claude Code; scripts/test installs it")
}

impl Bench {
    pub async fn claude(script: Script) -> (Self, Model) {
        let model = Model::start(script).await;
        let spec = AgentSpec { base_url: Some(model.url()), ..spec(AgentProtocol::Claude, &["claude"]) };
        (Self::new(spec, claude_program(), Auth::Proxy).await, model)
    }

    pub async fn shell(protocol: AgentProtocol, script: &str) -> Self {
        Self::new(spec(protocol, &["sh", "-c", script, "sh"]), "/bin/sh".into(), Auth::None).await
    }

    pub async fn new(spec: AgentSpec, program: PathBuf, auth: Auth) -> Self {
        let dir = TempDir::new().unwrap();
        let folder = |name: &str| {
            fs::create_dir(dir.path().join(name)).unwrap();
            dir.path().join(name)
        };
        let env = [("PATH", "/usr/bin:/bin"), ("HOME", folder("user").to_str().unwrap()), ("SHELL", "/bin/sh")]
            .map(|(name, value)| (name.to_owned(), value.to_owned()));
        let host = Arc::new(Host::discover(&env.into()).await);
        let init = std::env::current_exe().unwrap().parent().unwrap().with_file_name("darn-sandbox-init");
        assert!(init.exists(), "run `cargo build --workspace` first");
        let sandbox = Sandbox::new(host.clone(), &init, &folder("state"), Vec::new()).unwrap();

        let model =
            model_route(&spec, KEY).map(|route| ModelRoute { base_url: route.base_url, headers: route.headers });
        let rules = Rules { access: Access::Allow(Vec::new()), allow_local: Vec::new(), model };
        let (proxy, refused) = Proxy::start(&folder("proxy"), &host, rules).await.unwrap();
        let mut mounts = vec![
            Mount::write(folder("repo"), REPO_DIR),
            Mount::write(folder("home"), HOME_DIR),
            Mount::write(folder("login"), LOGIN_DIR),
        ];
        if program == claude_program() {
            mounts.push(Mount::read(&program, &program));
        }
        let launcher =
            sandbox.launcher(Policy { mounts, env: Vec::new(), network: Network::Proxy(proxy.dir().into()) });
        Self { spec, program, launcher, refused, limits: Limits::default(), auth, dir, _proxy: proxy }
    }

    /// `repo/…`, `home/…` or `login/…`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn request(&self, stage: TurnKind, session: Option<&TurnOutcome>) -> TurnRequest {
        TurnRequest {
            spec: self.spec.clone(),
            program: self.program.clone(),
            stage,
            prompt: format!("The whole prompt.\n\nDarn stage: {}\n", stage.name()),
            continuation: format!("Go on.\n\nDarn stage: {}\n", stage.name()),
            session: session.and_then(|outcome| outcome.session.clone()),
            auth: self.auth,
        }
    }

    pub async fn turn(&self, stage: TurnKind, after: Option<&TurnOutcome>) -> (TurnOutcome, Vec<LogItem>) {
        self.run(self.request(stage, after)).await
    }

    pub async fn run(&self, request: TurnRequest) -> (TurnOutcome, Vec<LogItem>) {
        let (turn, mut events) = self.start(request);
        let mut log = Vec::new();
        while let Some(item) = soon(events.recv()).await {
            log.push(item);
        }
        (turn.await.unwrap(), log)
    }

    pub fn start(&self, request: TurnRequest) -> (tokio::task::JoinHandle<TurnOutcome>, mpsc::Receiver<LogItem>) {
        let (sender, events) = mpsc::channel(4);
        let (launcher, limits) = (self.launcher.clone(), self.limits);
        (tokio::spawn(async move { run_turn_within(&*launcher, request, sender, limits).await }), events)
    }

    /// Waits until no process holds the lock on `repo/lock`.
    pub async fn lock_is_released(&self) {
        let lock = fs::File::open(self.path("repo/lock")).unwrap();
        soon(async {
            while lock.try_lock().is_err() {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        })
        .await;
    }
}

pub async fn soon<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, work).await.expect("it never happened")
}

/// The message's pieces, joined.
pub fn said(log: &[LogItem]) -> String {
    log.iter().filter_map(|item| if let LogItem::Text { text } = item { Some(text.as_str()) } else { None }).collect()
}

/// Reads events until the message holds `text`.
pub async fn hear(events: &mut mpsc::Receiver<LogItem>, text: &str) -> Vec<LogItem> {
    let mut log = Vec::new();
    while !said(&log).contains(text) {
        log.push(soon(events.recv()).await.unwrap_or_else(|| panic!("{text:?} was never said: {log:?}")));
    }
    log
}
