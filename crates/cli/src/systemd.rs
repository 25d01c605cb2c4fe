//! The supervisor's unit, and the user's systemd.

use std::{
    fs::{self, DirBuilder},
    os::unix::{ffi::OsStrExt, fs::DirBuilderExt},
    path::{Path, PathBuf},
    process::Stdio,
};

use darn_model::{Code, Error, IoContext, Places, Result};
use serde::{Deserialize, Serialize};
use tokio::process::Command;

const HEADER: &str = "# Written by `darn service install`, which replaces it. Change it with `systemctl --user edit`.";

#[derive(Serialize, Deserialize)]
pub struct ServiceStatus {
    pub unit: String,
    pub file: String,
    pub env_file: String,
    pub installed: bool,
    pub enabled: bool,
    pub active: bool,
    /// The user's services run while they are not logged in.
    pub linger: bool,
}

pub struct Unit {
    pub name: String,
    pub file: PathBuf,
    places: Places,
}

fn absolute_var(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute())
}

impl Unit {
    /// Each `DARN_HOME` has a unit of its own.
    pub fn of(places: &Places) -> Result<Self> {
        let config = absolute_var("XDG_CONFIG_HOME").or_else(|| Some(absolute_var("HOME")?.join(".config")));
        let config = config.ok_or_else(|| Error::new(Code::NoHome, "HOME is not set.", "Set HOME."))?;
        // FNV-1a, which no release of Rust will change.
        let mix = |hash: u32, byte: &u8| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193);
        let hash = places.data.components().collect::<PathBuf>().as_os_str().as_bytes().iter().fold(0x811c_9dc5, mix);
        let name = if places.self_contained { format!("darn-{hash:08x}.service") } else { "darn.service".to_owned() };
        Ok(Self { file: config.join("systemd/user").join(&name), name, places: places.clone() })
    }

    fn env_file(&self) -> PathBuf {
        self.places.config_file.with_file_name("service.env")
    }

    pub fn text(&self) -> Result<String> {
        let program = escaped(&std::env::current_exe().map_err(Error::internal)?)?;
        let (env_file, log) = (escaped(&self.env_file())?, escaped(&self.places.supervisor_log())?);
        let folders = match self.places.env() {
            Some((name, home)) => vec![(name, home.to_owned())],
            None => ["XDG_CONFIG_HOME", "XDG_DATA_HOME"]
                .iter()
                .filter_map(|name| Some((*name, absolute_var(name)?)))
                .collect(),
        };
        let folders = folders.iter().map(|(name, folder)| Ok(format!("Environment=\"{name}={}\"\n", escaped(folder)?)));
        let folders = folders.collect::<Result<String>>()?;
        Ok(format!(
            "{HEADER}\n\
             [Unit]\n\
             Description=Darn's supervisor\n\
             StartLimitIntervalSec=60\n\
             StartLimitBurst=10\n\n\
             [Service]\n\
             Type=exec\n\
             ExecStart=\"{program}\" serve --json\n\
             {folders}\
             EnvironmentFile=-{env_file}\n\
             StandardOutput=append:{log}\n\
             Restart=on-failure\n\
             RestartSec=2\n\
             # The supervisor ends its own sandboxes, and one that runs out of memory must not end the others.\n\
             KillMode=mixed\n\
             OOMPolicy=continue\n\n\
             [Install]\n\
             WantedBy=default.target\n"
        ))
    }

    /// A unit of that name that somebody else wrote is not Darn's.
    pub fn is_installed(&self) -> bool {
        fs::read_to_string(&self.file).is_ok_and(|text| text.starts_with("# Written by `darn service install`"))
    }

    pub fn write(&self, text: &str) -> Result<()> {
        if self.file.symlink_metadata().is_ok() && !self.is_installed() {
            let message = format!("{} exists, and Darn did not write it.", self.file.display());
            return Err(Error::new(Code::ServiceExists, message, "Keep using it, or move it away and try again."));
        }
        for folder in [&self.file, &self.places.supervisor_log()].into_iter().filter_map(|file| file.parent()) {
            DirBuilder::new().recursive(true).mode(0o700).create(folder).or_io("create", folder)?;
        }
        fs::write(&self.file, text).or_io("write", &self.file)
    }

    pub async fn status(&self) -> ServiceStatus {
        let installed = self.is_installed();
        ServiceStatus {
            unit: self.name.clone(),
            file: self.file.display().to_string(),
            env_file: self.env_file().display().to_string(),
            installed,
            enabled: installed && control(&["is-enabled", &self.name]).await.is_ok(),
            active: installed && control(&["is-active", &self.name]).await.is_ok(),
            linger: installed && lingers().await,
        }
    }
}

/// A path as a unit's value. systemd takes no quote or backslash in some of them, and reads `*` and the like in others.
fn escaped(path: &Path) -> Result<String> {
    let plain = path.to_str().filter(|text| !text.contains(|c: char| c.is_control() || "\"'\\*?[".contains(c)));
    plain.map(|text| text.replace('%', "%%")).ok_or_else(|| {
        let hint = "Move it to a path with no quote, backslash, `*`, `?`, `[` or control character.";
        Error::new(Code::BadInput, format!("A systemd unit cannot name {}.", path.display()), hint)
    })
}

/// What the program printed, or its complaint.
async fn run(program: &str, args: &[&str]) -> Result<String, String> {
    let output = Command::new(program).args(args).stdin(Stdio::null()).output().await;
    let output = output.map_err(|cause| format!("could not start `{program}`: {cause}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

/// `systemctl --user`.
pub async fn control(args: &[&str]) -> Result<()> {
    run("systemctl", &[&["--user"], args].concat()).await.map(drop).map_err(|cause| {
        Error::new(
            Code::NoSystemd,
            format!("Your systemd did not take `{}`: {}.", args[0], cause.trim_end_matches('.')),
            "Check that `systemctl --user status` works; a container or `su` has no such session. Without the \
             service, the supervisor starts on demand and outlives a link all the same.",
        )
    })
}

fn user() -> String {
    rustix::process::getuid().as_raw().to_string()
}

async fn lingers() -> bool {
    run("loginctl", &["show-user", &user(), "--property=Linger", "--value"]).await.is_ok_and(|value| value == "yes")
}

/// Many systems let a user turn this on for themselves. The status says whether it is.
pub async fn linger() {
    if !lingers().await {
        drop(run("loginctl", &["--no-ask-password", "enable-linger"]).await);
    }
}
