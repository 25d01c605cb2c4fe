//! Borrows the sign-in of GitHub's own command line tool.

use std::{collections::BTreeMap, path::Path, process::Stdio, time::Duration};

use tokio::process::Command;

use super::transport::is_token;

/// `gh` can wait for ever on a locked keyring.
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// The token that `gh` holds for `host`. `env` is the whole of its environment.
pub async fn token(gh: &Path, host: &str, env: &BTreeMap<String, String>) -> Option<String> {
    let mut command = Command::new(gh);
    command.args(["auth", "token", "--hostname", host]).env_clear().envs(env).env("GH_PROMPT_DISABLED", "1");
    command.stdin(Stdio::null()).kill_on_drop(true);
    let output = tokio::time::timeout(TIME_LIMIT, command.output()).await.ok()?.ok()?;
    let token = str::from_utf8(&output.stdout).ok()?.trim();
    (output.status.success() && is_token(token)).then(|| token.to_owned())
}
