//! Checks that a sandbox can start, and explains it when one cannot.

use std::{
    fs,
    process::{Command, Stdio},
    time::Duration,
};

use darn_model::{Code, Error, Result};

use super::Bubblewrap;
use crate::backend::{Backend, Job};

const TIME_LIMIT: Duration = Duration::from_secs(30);
const LOAD_PROFILE: &str = "sudo apt install apparmor-profiles && \
    sudo cp /usr/share/apparmor/extra-profiles/bwrap-userns-restrict /etc/apparmor.d/ && \
    sudo apparmor_parser -r /etc/apparmor.d/bwrap-userns-restrict";

pub(super) async fn run(backend: &Bubblewrap) -> Result<String> {
    let mut version = Command::new(backend.bwrap()?);
    version.env_clear().arg("--version");
    let version = output(version).await?;
    let job = Job { argv: ["/bin/sh", "-c", ":"].map(Into::into).into(), ..Job::default() };
    let command = backend.command(&job).map_err(|error| Error { code: Code::NoSandbox, ..error })?;
    output(command).await?;
    Ok(version)
}

async fn output(command: Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let mut command = tokio::process::Command::from(command);
    command.stdin(Stdio::null()).kill_on_drop(true);
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    let cause = match tokio::time::timeout(TIME_LIMIT, command.output()).await {
        Ok(Ok(output)) if output.status.success() => return Ok(text(&output.stdout)),
        Ok(Ok(output)) if output.stderr.is_empty() => format!("bubblewrap ended with {}", output.status),
        Ok(Ok(output)) => text(&output.stderr),
        Ok(Err(cause)) => {
            let hint = "Check that it exists, and that its file system is not mounted `noexec`.";
            return Err(Error::new(Code::NoSandbox, format!("Could not run {program}: {cause}."), hint));
        }
        Err(_) => format!("bubblewrap did not answer in {} seconds", TIME_LIMIT.as_secs()),
    };
    Err(explain(&cause))
}

fn explain(cause: &str) -> Error {
    let message = format!("The sandbox could not start: {}.", cause.trim_end_matches('.'));
    let is = |setting: &str, value: &str| {
        fs::read_to_string(format!("/proc/sys/{setting}")).is_ok_and(|text| text.trim() == value)
    };
    // Under AppArmor's restriction the namespace is made, and the first privileged step in it fails.
    let first_step_failed = cause.contains("uid map: Permission denied") || cause.contains("RTM_NEWADDR");
    let refused = cause.contains("namespace");
    let (advice, command) = if first_step_failed || (refused && is("kernel/apparmor_restrict_unprivileged_userns", "1"))
    {
        ("AppArmor forbids user namespaces to programs without a profile. Load bubblewrap's", LOAD_PROFILE)
    } else if refused && is("kernel/unprivileged_userns_clone", "0") {
        ("Allow user namespaces", "sudo sysctl kernel.unprivileged_userns_clone=1")
    } else if refused && is("user/max_user_namespaces", "0") {
        ("Allow user namespaces", "sudo sysctl user.max_user_namespaces=15000")
    } else {
        let hint = "Darn needs bubblewrap 0.8 or later and unprivileged user namespaces. A container must allow them, \
                    and allow mounting /proc.";
        return Error::new(Code::NoSandbox, message, hint);
    };
    Error::new(Code::NoSandbox, message, format!("{advice}: `{command}`.")).with_shell(command)
}
