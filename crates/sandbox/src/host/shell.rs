//! Asks the user's shell for its environment, since a desktop launch has little of it.

use std::{fs, path::Path, process::Stdio, time::Duration};

use rustix::process::{Pid, Signal, getuid, kill_process_group};
use tokio::{io::AsyncReadExt, process::Command, time::timeout};

use super::{Vars, find_on, path_var};
use crate::paths::push_new;

const SYSTEM_PATH: &str = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";
const TIME_LIMIT: Duration = Duration::from_secs(10);
const OUTPUT_LIMIT: u64 = 4 << 20;
/// Valid in POSIX shells, fish and csh. The marks set the variables apart from whatever the rc files print.
const SCRIPT: &str = "printf '<darn-%s>' env; /usr/bin/env -0; printf '</darn-%s>' env";
const START: &str = "<darn-env>";
const END: &str = "</darn-env>";

/// `env`, completed by the login shell's variables, with both `PATH`s merged.
pub(super) async fn with_login_settings(env: &Vars) -> Vars {
    let shell = env.get("SHELL").filter(|shell| !shell.is_empty()).cloned().or_else(account_shell);
    let shell = shell.unwrap_or_else(|| "/bin/sh".to_owned());
    let login = async {
        match ask(&shell, &["-l", "-i"], env).await {
            Some(vars) => Some(vars),
            // An interactive rc file may wait for ever, or hand over to tmux.
            None => ask(&shell, &["-l"], env).await,
        }
    };
    // A login bash reads .bashrc, where nvm installs itself, only if the profile says so.
    let terminal = async { if shell.ends_with("bash") { ask(&shell, &["-i"], env).await } else { None } };
    let (login, terminal) = tokio::join!(login, terminal);

    let sources = [Some(env), login.as_ref(), terminal.as_ref()];
    let paths = sources.map(|vars| vars.and_then(|vars| vars.get("PATH")).map_or("", String::as_str));
    let mut vars: Vars = sources.into_iter().rev().flatten().flat_map(Vars::clone).collect();
    vars.insert("PATH".to_owned(), merge(&paths));
    vars
}

/// What any of them puts before the system's folders stays before them; otherwise the earlier one wins.
fn merge(paths: &[&str]) -> String {
    let is_system = |dir: &str| SYSTEM_PATH.split(':').any(|system| system == dir);
    let mut dirs = Vec::new();
    push_new(&mut dirs, paths.iter().flat_map(|path| path.split(':').take_while(|dir| !is_system(dir))));
    push_new(&mut dirs, paths.iter().flat_map(|path| path.split(':')));
    push_new(&mut dirs, ["/usr/bin", "/bin"]);
    dirs.retain(|dir| dir.starts_with('/'));
    dirs.join(":")
}

fn account_shell() -> Option<String> {
    let uid = getuid().as_raw().to_string();
    let accounts = fs::read_to_string("/etc/passwd").ok()?;
    let account = accounts.lines().find(|line| line.split(':').nth(2) == Some(&uid))?;
    account.split(':').nth(6).map(str::to_owned)
}

async fn ask(shell: &str, flags: &[&str], env: &Vars) -> Option<Vars> {
    // Without HOME the shell would look the home folder up, and read rc files that the caller left out.
    let home = path_var(env, "HOME")?;
    // In a session of its own, an interactive shell cannot take over the supervisor's terminal.
    let setsid = find_on(SYSTEM_PATH, "setsid");
    let mut command = Command::new(setsid.as_deref().unwrap_or(Path::new(shell)));
    match setsid {
        Some(_) => command.arg(shell),
        None => command.process_group(0),
    };
    command.args(flags).args(["-c", SCRIPT]).env_clear().envs(env);
    command.current_dir(if home.is_dir() { &home } else { Path::new("/") });
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).kill_on_drop(true);
    let mut child = command.spawn().ok()?;
    let mut stdout = child.stdout.take()?.take(OUTPUT_LIMIT);
    // Stops at the closing mark, because a daemon that an rc file starts can hold the pipe open.
    let read = async {
        let mut output = Vec::new();
        while stdout.read_buf(&mut output).await.ok()? > 0 {
            if let Some(vars) = parse(&String::from_utf8_lossy(&output)) {
                return Some(vars);
            }
        }
        None
    };
    let vars = timeout(TIME_LIMIT, read).await.ok().flatten();
    if vars.is_none() {
        tracing::warn!(shell, ?flags, "the shell did not report its environment");
        if let Some(group) = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)) {
            _ = kill_process_group(group, Signal::KILL);
        }
    }
    vars
}

fn parse(output: &str) -> Option<Vars> {
    let (listing, _) = output.split_once(START)?.1.split_once(END)?;
    let pairs = listing.split('\0').filter_map(|pair| pair.split_once('='));
    Some(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
}
