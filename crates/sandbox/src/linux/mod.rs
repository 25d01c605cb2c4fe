//! The Linux backend, on bubblewrap. It uses no option newer than bubblewrap 0.8.
//!
//! A launch is three processes above the program: a keeper, `bwrap`, and the init inside. See [`init`].

mod calls;
mod commands;
mod expose;
mod init;
mod layers;
mod limits;
mod probe;
mod room;
mod session;
mod view;

use std::{
    fs::{self, Permissions},
    io,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
};

use async_trait::async_trait;
use darn_model::{
    Code, Error, IoContext, Result,
    launch::{CACHE_DIR, COMMAND_SHELL, DARN_BIN, HOME_DIR, Mount, REPO_DIR, RESTORE_PATH_SCRIPT},
};

use self::{
    commands::{COMMAND_SH, COMMANDS_FILE, Commands, PATH_COPY},
    init::{ENV_PREFIX, KEEPER, KEEPERS, LIMITS, SECRET_FILES, SERVERS},
    view::View,
};
pub use self::{init::init_main, layers::Layers, room::lack_of_room};
use crate::{
    Host, Layer, Network,
    agent::HELPERS_DIR,
    backend::{Backend, INIT_ARG, Job},
    environment::{PYENV_HOOK, USER},
    files::private_dir,
};

/// Where the proxy's sockets are inside.
const PROXY_DIR: &str = "/darn/net";
/// Never root, whoever runs Darn: some agents refuse to work unattended as root.
const ID: &str = "1000";

pub(crate) struct Bubblewrap {
    host: Arc<Host>,
    hidden: Vec<PathBuf>,
    init: PathBuf,
    /// Where keepers tell each other their memory.
    keepers: PathBuf,
    /// The init program, and the files that Darn writes in place of the machine's own.
    own_files: Vec<Mount>,
    /// What an agent's sandbox has on top of those.
    agent_files: Vec<Mount>,
}

impl Bubblewrap {
    pub fn new(host: Arc<Host>, init_program: &Path, state_dir: &Path, hidden: Vec<PathBuf>) -> Result<Self> {
        let state_dir = private_dir(state_dir)?;
        // Files are made aside and then renamed, so a sandbox that is running keeps the ones it has.
        let staging = tempfile::tempdir_in(&state_dir).or_io("write to", &state_dir)?;
        let staged = staging.path().join("file");
        let init = state_dir.join("init");
        // A disk that has filled up has no room for a second copy.
        let stamp = |file: &Path| fs::metadata(file).and_then(|about| Ok((about.len(), about.modified()?))).ok();
        if stamp(&init).is_none_or(|pinned| Some(pinned) != stamp(init_program)) {
            pin(&host, init_program, &staged)?;
            fs::rename(&staged, &init).or_io("replace", &init)?;
        }

        let passwd = |shell: &str| {
            let nobody = "nobody:x:65534:65534::/:/bin/false";
            format!("root:x:0:0::/root:/bin/sh\n{USER}:x:{ID}:{ID}::{HOME_DIR}:{shell}\n{nobody}\n")
        };
        let fixed = [
            ("/etc/passwd", passwd("/bin/sh")),
            ("/etc/group", format!("root:x:0:\n{USER}:x:{ID}:\nnogroup:x:65534:\n")),
            ("/etc/hosts", format!("127.0.0.1 localhost {USER}\n::1 localhost\n")),
            ("/etc/nsswitch.conf", "passwd: files\ngroup: files\nhosts: files\n".to_owned()),
            (PYENV_HOOK.0, PYENV_HOOK.1.to_owned()),
        ];
        let keep = |name: &str, text: &str, mode: u32| {
            let (staged, source) = (staging.path().join(name), state_dir.join(name));
            let written =
                fs::write(&staged, text).and_then(|()| fs::set_permissions(&staged, Permissions::from_mode(mode)));
            written.and_then(|()| fs::rename(&staged, &source)).or_io("write", &source).map(|()| source)
        };
        let mut own_files = vec![Mount::read(&init, DARN_BIN)];
        for (target, text) in fixed.iter().chain(&host.mirrors.files) {
            let name = target.trim_start_matches('/').replace('/', "-");
            own_files.push(Mount::read(keep(&name, text, 0o644)?, target));
        }
        let shell = keep("agent-shell", &format!("#!{DARN_BIN} {INIT_ARG}\n"), 0o755)?;
        let agent_files = vec![
            Mount::read(&shell, COMMAND_SHELL),
            Mount::read(&shell, COMMAND_SH),
            Mount::read(keep("agent-path", &format!("export PATH=\"${PATH_COPY}\"\n"), 0o644)?, RESTORE_PATH_SCRIPT),
            // Codex takes its shell from here.
            Mount::read(keep("agent-passwd", &passwd(COMMAND_SHELL), 0o644)?, "/etc/passwd"),
        ];
        Ok(Self { host, hidden, init, keepers: private_dir(&state_dir.join("keepers"))?, own_files, agent_files })
    }

    fn bwrap(&self) -> Result<PathBuf> {
        self.host.which("bwrap").map_err(|cause| {
            let hint = "Install bubblewrap: `sudo apt install bubblewrap` on Debian and Ubuntu.";
            Error::new(Code::NoSandbox, format!("The sandbox needs bubblewrap. {}", cause.message), hint)
                .with_shell("sudo apt install bubblewrap")
        })
    }
}

#[async_trait]
impl Backend for Bubblewrap {
    fn command(&self, job: &Job) -> Result<Command> {
        let Job { argv, env, agent, stranger, mounts, layers, network, servers, limits, secret_files } = job;
        let mut command = Command::new(&self.init);
        command.current_dir("/").env_clear();
        // Values travel in the environment, because any user can read a command line.
        let marked = |name: &str| format!("{ENV_PREFIX}{name}");
        let mut own = self.own_files.clone();
        let mut secret_files = secret_files.clone();
        if let Some(agent) = agent {
            command.envs(agent.env.iter().map(|(name, value)| (marked(name), value)));
            let commands = serde_json::to_string(&Commands::new(env, &agent.env)).map_err(Error::internal)?;
            secret_files.insert(COMMANDS_FILE.to_owned(), commands);
            own.retain(|file| !self.agent_files.iter().any(|other| other.target == file.target));
            own.extend(self.agent_files.iter().cloned());
        } else {
            command.envs(env.iter().map(|(name, value)| (marked(name), value)));
        }
        command.env(SERVERS, serde_json::to_string(servers).map_err(Error::internal)?);
        command.env(LIMITS, serde_json::to_string(limits).map_err(Error::internal)?);
        command.env(SECRET_FILES, serde_json::to_string(&secret_files).map_err(Error::internal)?);
        command.env(KEEPERS, &self.keepers);
        command.envs(layers.iter().map(|layers| (layers::HOLDER_ID, layers.id().to_string())));
        command.args([INIT_ARG, KEEPER, &std::process::id().to_string()]).arg(self.bwrap()?);
        command.args(["--unshare-all", "--unshare-user", "--uid", ID, "--gid", ID, "--hostname", USER]);
        command.args(["--cap-drop", "ALL", "--new-session", "--die-with-parent", "--as-pid-1"]);
        command.args(stranger.then_some("--disable-userns"));
        command.args(["--proc", "/proc", "--dev", "/dev"]);
        for dir in ["/tmp", "/var/tmp", HOME_DIR, CACHE_DIR] {
            command.args(["--tmpfs", dir]);
        }
        own.retain(|file| !secret_files.keys().any(|secret| file.target == Path::new(secret)));
        if let Network::Proxy(dir) = network {
            own.push(Mount::read(dir, PROXY_DIR));
        }
        command.args(View::build(&self.host, &self.hidden, &[&own[..], mounts].concat(), layers.as_deref())?);
        for (name, program) in agent.iter().flat_map(|agent| &agent.helpers) {
            command.arg("--symlink").arg(program).arg(format!("{HELPERS_DIR}/{name}"));
        }
        let has_repo = mounts.iter().any(|mount| mount.target == Path::new(REPO_DIR));
        command.args(["--remount-ro", "/", "--chdir", if has_repo { REPO_DIR } else { HOME_DIR }]);
        command.args(["--", DARN_BIN, INIT_ARG, init::INSIDE]).args(agent.as_ref().map_or(argv, |agent| &agent.argv));
        Ok(command)
    }

    async fn probe(&self) -> Result<String> {
        probe::run(self).await
    }

    async fn mount(&self, layers: &[Layer], temp: &Path) -> Result<Layers> {
        Layers::mount(&self.init, layers, temp).await
    }
}

/// Links or copies `program` to `name`. A link is enough, since an upgrade replaces the file and does not write to it.
fn pin(host: &Host, program: &Path, name: &Path) -> Result<()> {
    let program = program.canonicalize().or_io("find", program)?;
    if fs::hard_link(&program, name).is_ok() {
        return Ok(());
    }
    // Were the copy written here, a child forked meanwhile would hold it open, and running it would fail as busy.
    let copy = Command::new(host.which("cp")?)
        .env_clear()
        .arg("-p")
        .arg(&program)
        .arg(name)
        .output()
        .or_io("copy", &program)?;
    if copy.status.success() {
        return Ok(());
    }
    Err(io::Error::other(String::from_utf8_lossy(&copy.stderr).trim().to_owned())).or_io("copy", &program)
}
