//! Reaches another machine's supervisor through the system's `ssh`, with the user's own configuration.

use std::{process::Stdio, time::Duration};

use darn_model::{Code, Error, Result};
use serde_json::Value;
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader},
    process::{Child, ChildStdout, Command},
    sync::watch,
    time::timeout,
};
use tokio_util::task::AbortOnDropHandle;

use super::{Client, ssh_failure as failure};
use crate::{Greeting, STDIO, VERSION};

/// These win over the user's configuration. A connection that the user has open is shared, but none is offered, since
/// it would end with Darn's. Nothing of this machine's is forwarded.
const OPTIONS: [&str; 11] = [
    "BatchMode=yes",
    "ConnectTimeout=15",
    "ServerAliveInterval=10",
    "ServerAliveCountMax=3",
    "ControlMaster=no",
    "ForwardAgent=no",
    "ForwardX11=no",
    "ClearAllForwardings=yes",
    "RemoteCommand=none",
    "PermitLocalCommand=no",
    "LogLevel=ERROR",
];
/// A command over SSH gets no login shell, whose `PATH` often is the only one that has `darn`. Neither script has a
/// quote, backslash, `!` or line break, so that fish and csh pass it on as sh does.
const FIND: &str = concat!(
    r#"for p in darn "$HOME/.local/bin/darn" "$HOME/.cargo/bin/darn" "$HOME/bin/darn"; do "#,
    r#"command -v "$p" >/dev/null && exec "$p" "$@"; done; "#,
    r#"p=$("${SHELL:-sh}" -lc "echo; command -v darn" </dev/null 2>/dev/null | grep "^/.*/darn$" | tail -n 1); "#,
    r#"[ -x "$p" ] && exec "$p" "$@"; exit 127"#,
);
const NAMED: &str = r#"case $0 in /*) exec "$0" "$@";; *) exec "$HOME/${0#??}" "$@";; esac"#;
/// For the login, and a supervisor that may take a minute to start.
const GREETING_LIMIT: Duration = Duration::from_secs(90);
/// For a command that may wait a minute for a supervisor to stop, and another for the next to start.
const COMMAND_LIMIT: Duration = Duration::from_secs(180);
/// For `ssh` to exit and finish its complaint, once its output has ended.
const EXIT_LIMIT: Duration = Duration::from_secs(5);
const LONGEST_BANNER: u64 = 1 << 20;
const LONGEST_COMPLAINT: usize = 8 << 10;

/// A machine as `ssh` names it, and the `darn` there.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ssh {
    target: String,
    program: Option<String>,
}

struct Session {
    child: Child,
    output: BufReader<ChildStdout>,
    /// The end of standard error. Its sender goes when that closes.
    complaint: watch::Receiver<Vec<u8>>,
    drain: AbortOnDropHandle<()>,
}

impl Ssh {
    /// Refuses what `ssh` would read as an option, or a shell as more than a word.
    pub fn new(target: &str, program: Option<&str>) -> Result<Self> {
        let target = target.trim();
        let bad = |why: &str, hint: &str| Error::new(Code::BadTarget, format!("{target:?} {why}."), hint);
        let forms = "Give `host`, `user@host`, `ssh://user@host:2222` or a `Host` from ~/.ssh/config, which is where \
            options go.";
        let plain = target.chars().all(|c| c.is_alphanumeric() || "._-@:/[]%+".contains(c));
        let address = target.strip_prefix("ssh://").unwrap_or(target);
        if !plain || target.len() > 255 || address.split('@').any(|part| part.is_empty() || part.starts_with('-')) {
            return Err(bad("is not a destination for ssh", forms));
        }
        if let Some((_, port)) = target.split_once(':')
            && port.parse::<u16>().is_ok()
        {
            return Err(bad("has a port, which ssh takes only in a URL", &format!("Write `ssh://{target}`.")));
        }
        let program = program.map(str::trim);
        if let Some(path) = program
            && (!(path.starts_with('/') || path.starts_with("~/"))
                || path.contains(|c: char| c.is_control() || "'\\!".contains(c)))
        {
            let hint = "Give its path on that machine, from `/` or `~/`, with no `'`, `\\` or `!` in it.";
            return Err(Error::new(Code::BadTarget, format!("{path:?} cannot be the path of `darn`."), hint));
        }
        Ok(Self { target: target.to_owned(), program: program.map(str::to_owned) })
    }

    pub fn target(&self) -> &str {
        &self.target
    }

    pub fn program(&self) -> Option<&str> {
        self.program.as_deref()
    }

    /// Connects to the machine's supervisor, which is started if need be. Also returns its version.
    pub async fn connect(&self) -> Result<(Client, String)> {
        let mut session = self.start(&[STDIO])?;
        let greeting = |line: &[u8]| serde_json::from_slice::<Greeting>(line).ok();
        let greeting = session.first(self, GREETING_LIMIT, greeting).await?;
        let Some(version) = greeting.supervisor.clone().filter(|version| is_compatible(version)) else {
            return Err(failure::refused_by_darn(self, greeting));
        };
        let Session { mut child, output, drain, .. } = session;
        let input = child.stdin.take().ok_or_else(|| Error::internal("ssh has no input."))?;
        let mut client = Client::through(output, input, failure::dropped(self));
        let reaper = tokio::spawn(async move { drop(child.wait().await) });
        client.tasks.extend([drain, AbortOnDropHandle::new(reaper)]);
        Ok((client, version))
    }

    /// Runs one of `darn`'s own commands there, and returns its JSON.
    pub async fn run(&self, words: &[&'static str]) -> Result<Value> {
        // A shell's banner may lack its last line break.
        let object = |line: &[u8]| {
            let starts = line.windows(2).enumerate().filter(|(_, pair)| pair == b"{\"");
            starts.into_iter().find_map(|(at, _)| serde_json::from_slice::<Value>(&line[at..]).ok())
        };
        let printed = self.start(&[words, &["--json"]].concat())?.first(self, COMMAND_LIMIT, object).await?;
        match serde_json::from_value::<Error>(printed["error"].clone()) {
            Ok(error) => Err(failure::there(self, error)),
            Err(_) => Ok(printed),
        }
    }

    fn start(&self, words: &[&str]) -> Result<Session> {
        let (script, name) = self.program.as_deref().map_or((FIND, "darn"), |path| (NAMED, path));
        let mut ssh = Command::new("ssh");
        ssh.arg("-T").args(OPTIONS.iter().flat_map(|option| ["-o", option])).args(["--", &self.target]);
        ssh.arg(format!("exec sh -c '{script}' '{name}' {}", words.join(" ")));
        ssh.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        let mut child = ssh.spawn().map_err(|cause| failure::no_ssh(&cause))?;
        let pipes = child.stdout.take().zip(child.stderr.take());
        let (output, errors) = pipes.ok_or_else(|| Error::internal("ssh has no output."))?;
        let (kept, complaint) = watch::channel(Vec::new());
        let drain = AbortOnDropHandle::new(tokio::spawn(keep_end(errors, kept)));
        Ok(Session { child, output: BufReader::new(output), complaint, drain })
    }
}

impl Session {
    /// The first line of the output that `read` takes.
    async fn first<T>(&mut self, ssh: &Ssh, limit: Duration, read: impl Fn(&[u8]) -> Option<T>) -> Result<T> {
        let (mut printed, mut output) = (Vec::new(), (&mut self.output).take(LONGEST_BANNER));
        let search = async {
            loop {
                let start = printed.len();
                output.read_until(b'\n', &mut printed).await.ok().filter(|count| *count > 0)?;
                if let Some(found) = read(&printed[start..]) {
                    return Some(found);
                }
            }
        };
        let status = match timeout(limit, search).await {
            Ok(Some(found)) => return Ok(found),
            Ok(None) => timeout(EXIT_LIMIT, self.child.wait()).await.ok().and_then(Result::ok),
            Err(_) => None,
        };
        if status.is_some() {
            // A proxy command may hold the pipe open after `ssh` has gone.
            drop(timeout(EXIT_LIMIT, self.complaint.wait_for(|_| false)).await);
        }
        let complaint = String::from_utf8_lossy(&self.complaint.borrow()).into_owned();
        Err(failure::explain(ssh, status, &complaint, &String::from_utf8_lossy(&printed)))
    }
}

async fn keep_end(mut errors: impl AsyncRead + Unpin, kept: watch::Sender<Vec<u8>>) {
    let mut buffer = [0; 1024];
    while let Ok(count @ 1..) = errors.read(&mut buffer).await {
        kept.send_modify(|kept| {
            kept.extend(&buffer[..count]);
            kept.drain(..kept.len().saturating_sub(LONGEST_COMPLAINT));
        });
    }
}

/// Two versions work together if only their last numbers differ.
pub(super) fn is_compatible(version: &str) -> bool {
    version.split('.').take(2).eq(VERSION.split('.').take(2))
}
