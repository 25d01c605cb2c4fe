//! Why another machine's `darn` did not answer, and what to do about it.

use std::{io, process::ExitStatus};

use darn_model::{Code, Error, mask::Masker};

use super::{
    ssh::{Ssh, is_compatible},
    start::is_older,
};
use crate::{Greeting, VERSION};

/// What `ssh` itself exits with. Any other status is the command's.
const SSH_FAILED: i32 = 255;
const LONGEST_QUOTE: usize = 200;

pub fn no_ssh(cause: &io::Error) -> Error {
    let hint = "Install OpenSSH's client, which Debian and Ubuntu call openssh-client.";
    Error::new(Code::NoSsh, format!("Could not start `ssh`: {cause}."), hint)
}

pub fn dropped(ssh: &Ssh) -> Error {
    let hint = "Its runs go on. If you were starting or changing one, look whether that was done before you try again.";
    Error::new(Code::MachineOffline, format!("The link to {} dropped.", ssh.target()), hint)
}

/// An error of that machine's `darn`.
pub fn there(ssh: &Ssh, error: Error) -> Error {
    located(ssh, Error { message: format!("On {}: {}", ssh.target(), error.message), ..error })
}

fn located(ssh: &Ssh, error: Error) -> Error {
    Error { machine: Some(ssh.target().to_owned()), ..error }
}

/// It answered, with no supervisor that this version can use.
pub fn refused_by_darn(ssh: &Ssh, greeting: Greeting) -> Error {
    let (target, program) = (ssh.target(), greeting.darn_stdio);
    if let Some(error) = greeting.error.filter(|_| is_compatible(&program)) {
        return there(ssh, error);
    }
    let (version, hint) = match greeting.supervisor {
        None if is_compatible(&program) => return dropped(ssh),
        Some(running) if is_compatible(&program) => {
            (running, format!("Its `darn` is {program} already. Run `darn --host {target} shutdown`; its runs go on."))
        }
        _ if is_older(&program, VERSION) => (program, format!("Install Darn {VERSION} on {target}.")),
        _ => (program.clone(), format!("Install Darn {} on this machine.", last_line(&program))),
    };
    let message = format!("{target} runs Darn {}, and this machine {VERSION}.", last_line(&version));
    located(
        ssh,
        Error::new(Code::VersionMismatch, message, format!("{hint} Only the last number of the two may differ.")),
    )
}

/// `status` is absent if `ssh` is still running. `complaint` is its standard error, and `printed` its output.
pub fn explain(ssh: &Ssh, status: Option<ExitStatus>, complaint: &str, printed: &str) -> Error {
    let target = ssh.target();
    let words = last_line(if complaint.trim().is_empty() { printed } else { complaint });
    let said = if words.is_empty() { String::new() } else { format!(" It said: {}.", words.trim_end_matches('.')) };
    let says = |text: &str| complaint.contains(text);
    let (code, message, hint) = match status.map(|status| status.code().unwrap_or(SSH_FAILED)) {
        Some(SSH_FAILED) if says("IDENTIFICATION HAS CHANGED") || says("REVOKED HOST KEY") => (
            Code::HostKey,
            format!("The host key of {target} is not the one that ssh knows."),
            format!("Someone may be in between. If it was reinstalled, `ssh {target}` says how to forget the old key."),
        ),
        Some(SSH_FAILED) if says("Host key verification failed") => (
            Code::HostKey,
            format!("ssh does not know the host key of {target}."),
            format!("Run `ssh {target}` on a terminal once, and check the fingerprint before you accept it."),
        ),
        Some(SSH_FAILED) if says("Permission denied (") || says("Too many authentication failures") => (
            Code::LoginRefused,
            format!("{target} refused the login.{said}"),
            format!(
                "Darn cannot type a password or passphrase. Send your key with `ssh-copy-id {target}`, unlock it with \
                 `ssh-add`, and check the user's name."
            ),
        ),
        Some(SSH_FAILED) => (
            Code::MachineOffline,
            format!("Could not reach {target}.{said}"),
            format!("Check that it is on, and that `ssh {target}` works. Its runs go on meanwhile."),
        ),
        Some(126 | 127) => match ssh.program() {
            Some(path) => (
                Code::NoDarn,
                format!("{target} has no program at {path}.{said}"),
                "Give the path of `darn` there, or leave it out so that Darn looks for it.".to_owned(),
            ),
            None => (
                Code::NoDarn,
                format!(
                    "{target} has no `darn` that runs: none on its PATH or its login shell's, nor in ~/.local/bin, \
                     ~/.cargo/bin or ~/bin.{said}"
                ),
                format!(
                    "Install Darn {VERSION} there, and link `darn` into ~/.local/bin. Or name its path with \
                     `darn machine add {target} --program PATH`."
                ),
            ),
        },
        Some(2) if says("unrecognized subcommand") => (
            Code::VersionMismatch,
            format!("The `darn` on {target} is too old to be reached from another machine."),
            format!("Install Darn {VERSION} on {target}."),
        ),
        status => (
            Code::NoGreeting,
            match status {
                Some(status) => {
                    format!("The login on {target} ended with status {status} before `darn` answered.{said}")
                }
                None => format!("`darn` did not answer on {target}.{said}"),
            },
            format!(
                "Check that `ssh {target} darn --version` works. A start-up file of the shell may wait for input or \
                 start another program, or the key may be held to one command."
            ),
        ),
    };
    located(ssh, Error::new(code, message, hint))
}

fn last_line(text: &str) -> String {
    let line = text.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or_default();
    Masker::default().mask(line).chars().filter(|c| !c.is_control()).take(LONGEST_QUOTE).collect()
}
