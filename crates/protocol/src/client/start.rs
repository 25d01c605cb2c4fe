//! Finds the supervisor, or starts it.

use std::{
    fs::{self, File},
    io::{Read, Seek, SeekFrom},
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
    process::Stdio,
    sync::atomic::{AtomicBool, Ordering},
    time::{Duration, Instant},
};

use darn_model::{Code, Error, IoContext, Places, Result};
use serde_json::json;
use tokio::process::{Child, Command};

use super::Client;
use crate::{
    VERSION,
    methods::{GetStatus, Method, Shutdown},
    socket,
};

const START_LIMIT: Duration = Duration::from_secs(60);
/// How long systemd's supervisor gets to take the data folder, before the client starts one itself.
const SERVICE_LIMIT: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_millis(5);

impl Client {
    /// Connects to the supervisor of `places`, if one is running.
    pub async fn connect_running(places: &Places) -> Option<Self> {
        socket::connect(&places.socket()).await.ok().map(Self::over)
    }

    /// Connects, and starts the supervisor if there is none. An older one is replaced: once it is idle,
    /// or at once if this client cannot work with it. Its runs go on.
    pub async fn connect(places: &Places) -> Result<Self> {
        if let Some(client) = Self::connect_running(places).await
            && let Some(version) = client.version().await?
        {
            if !is_older(&version, VERSION) {
                return Ok(client);
            }
            let can_wait = super::ssh::is_compatible(&version);
            if client.call(Shutdown { when_idle: Some(can_wait) }).await?.busy_runs > 0 && can_wait {
                return Ok(client);
            }
            wait_for_exit(places).await?;
        }
        start(places).await
    }

    /// Read by itself, as the rest of another version's status may have another shape. `None` without an answer.
    pub async fn version(&self) -> Result<Option<String>> {
        match self.call_raw(GetStatus::NAME, json!({})).await {
            Ok(status) => Ok(Some(status["version"].as_str().unwrap_or_default().to_owned())),
            Err(error) if error.is(Code::VersionMismatch) => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// Returns once no supervisor holds the data folder.
pub async fn wait_for_exit(places: &Places) -> Result<()> {
    let deadline = Instant::now() + START_LIMIT;
    while is_held(places) {
        if Instant::now() > deadline {
            let hint = "Find its process with `darn status`, and end that.";
            return Err(Error::new(Code::SupervisorStuck, "The supervisor did not stop within a minute.", hint));
        }
        tokio::time::sleep(PAUSE).await;
    }
    Ok(())
}

static IS_DARN: AtomicBool = AtomicBool::new(false);

/// Says that the running program is `darn`, whatever its file has been named.
pub fn this_is_darn() {
    IS_DARN.store(true, Ordering::Relaxed);
}

/// One of Darn's programs: the one beside the running program, else the one on `PATH`.
pub fn sibling_program(name: &str) -> PathBuf {
    let is_own = name == "darn" && IS_DARN.load(Ordering::Relaxed);
    let beside = std::env::current_exe().ok().map(|own| if is_own { own } else { own.with_file_name(name) });
    beside.filter(|path| path.is_file()).unwrap_or_else(|| name.into())
}

/// Holds the name of the systemd unit that serves `places`, while one is installed.
pub fn service_marker(places: &Places) -> PathBuf {
    places.data.join("service")
}

/// False if there is no service, or systemd does not start it.
async fn start_service(places: &Places) -> bool {
    let Ok(unit) = fs::read_to_string(service_marker(places)) else { return false };
    let mut start = Command::new("systemctl");
    start.args(["--user", "start", "--", unit.trim()]).kill_on_drop(true);
    let status = start.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    matches!(tokio::time::timeout(SERVICE_LIMIT, status).await, Ok(Ok(status)) if status.success())
}

fn is_held(places: &Places) -> bool {
    File::open(places.lock()).is_ok_and(|lock| lock.try_lock_shared().is_err())
}

async fn start(places: &Places) -> Result<Client> {
    let log = places.supervisor_log();
    let deadline = Instant::now() + START_LIMIT;
    let mut started: Option<(Child, u64)> = None;
    let mut service_until: Option<Instant> = None;
    while Instant::now() < deadline {
        if let Some(client) = Client::connect_running(places).await
            && client.version().await?.is_some()
        {
            if let Some((mut child, _)) = started {
                tokio::spawn(async move { child.wait().await });
            }
            return Ok(client);
        }
        match &mut started {
            // While the lock is held, another supervisor is starting or stopping.
            None if is_held(places) => {}
            None => match service_until {
                None if start_service(places).await => service_until = Some(Instant::now() + SERVICE_LIMIT),
                Some(until) if Instant::now() < until => {}
                _ => started = Some(spawn(places, &log)?),
            },
            Some((child, log_start)) => {
                if child.try_wait().or_io("watch", "darn serve")?.is_some() {
                    let error = start_failure(&log, *log_start);
                    if !error.is(Code::AlreadyRunning) {
                        return Err(error);
                    }
                    started = None;
                }
            }
        }
        tokio::time::sleep(PAUSE).await;
    }
    let hint = format!("Read {}, or run `darn serve` to watch it start.", log.display());
    Err(Error::new(Code::NoSupervisor, "The supervisor did not answer within a minute.", hint))
}

/// Returns the process, and where its part of the log begins.
fn spawn(places: &Places, log: &Path) -> Result<(Child, u64)> {
    let folder = log.parent().unwrap_or(&places.data);
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder).or_io("create", folder)?;
    let file = File::options().create(true).append(true).open(log).or_io("open", log)?;
    let log_start = file.metadata().or_io("read", log)?.len();
    let program = sibling_program("darn");
    let child = Command::new(&program)
        .args(["serve", "--detach", "--json"])
        .envs(places.env())
        .current_dir("/")
        .stdin(Stdio::null())
        .stdout(file.try_clone().or_io("open", log)?)
        .stderr(file)
        .spawn()
        .or_io("start", &program)?;
    Ok((child, log_start))
}

/// The error that `darn serve --json` printed before it exited.
fn start_failure(log: &Path, from: u64) -> Error {
    #[derive(serde::Deserialize)]
    struct Printed {
        error: Error,
    }
    let mut bytes = Vec::new();
    let _ = File::open(log).and_then(|mut file| {
        file.seek(SeekFrom::Start(from))?;
        file.read_to_end(&mut bytes)
    });
    let text = String::from_utf8_lossy(&bytes);
    let mut printed = text.match_indices('{').filter_map(|(at, _)| {
        serde_json::Deserializer::from_str(&text[at..]).into_iter::<Printed>().next().and_then(Result::ok)
    });
    printed.next().map(|printed| printed.error).unwrap_or_else(|| {
        let last = text.lines().last().unwrap_or("it printed nothing");
        let hint = format!("Read {}, or run `darn serve` to watch it start.", log.display());
        Error::new(Code::NoSupervisor, format!("The supervisor stopped as it started: {last}"), hint)
    })
}

pub(super) fn is_older(version: &str, than: &str) -> bool {
    let numbers =
        |text: &str| text.split(['.', '-', '+']).take(3).map(|part| part.parse().ok()).collect::<Vec<Option<u64>>>();
    numbers(version) < numbers(than)
}
