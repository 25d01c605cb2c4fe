//! Runs git against a URL that a repository's own files name.

use std::path::Path;

use darn_model::{
    Result,
    launch::{Launch, Launcher, Mount},
};

use super::{Mirror, Source, TRANSFER_LIMIT};
use crate::process::{Call, Finished};

/// git may neither read a local path nor run a helper for such a URL.
const PROTOCOLS: &str = "https:http:ssh:git";
const PROXY: &str = "http.proxy";
/// The user's settings that a call without credentials still needs, and the variable that carries each.
const CARRIED_OVER: [(&str, &str); 4] = [
    (PROXY, "http_proxy"),
    (PROXY, "https_proxy"),
    ("http.sslCAInfo", "GIT_SSL_CAINFO"),
    ("http.sslCAPath", "GIT_SSL_CAPATH"),
];
const SANDBOX_SETTINGS: [&str; 6] =
    ["-c", "core.hooksPath=/dev/null", "-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=120"];

/// How to reach hosts other than the project's own. One of them can lead git on to any address: by a redirect, a
/// second DNS answer or an LFS link. So git runs in a sandbox, whose proxy checks each address that it connects to.
#[derive(Clone, Copy)]
pub(crate) struct Strangers<'a> {
    pub sandbox: &'a dyn Launcher,
    pub home: Option<&'a Source>,
}

impl Mirror {
    /// Runs git on the mirror's objects and the git directory `git_dir`, set to talk to `source`. An anonymous one gets
    /// no helper, header, rewritten URL or netrc.
    pub(super) async fn talk_to(
        &self,
        source: &Source,
        strangers: Option<Strangers<'_>>,
        git_dir: &Path,
        purpose: &str,
        args: &[&str],
    ) -> Result<Finished> {
        let mut env = vec![
            ("GIT_DIR", git_dir.to_string_lossy().into_owned()),
            ("GIT_OBJECT_DIRECTORY", self.dir.join("objects").to_string_lossy().into_owned()),
            ("GIT_ALLOW_PROTOCOL", PROTOCOLS.to_owned()),
        ];
        let outside = |call: Call, env: &[(&str, String)]| -> Result<Call> {
            let call = env.iter().fold(call, |call, (name, value)| call.env(name, value));
            Ok(source.prepare(call)?.args(args).limit(TRANSFER_LIMIT))
        };
        if !source.is_anonymous() {
            return outside(self.call_as_user(purpose), &env)?.output().await;
        }

        let (mut mounts, mut has_own_proxy) = (vec![Mount::write(&self.dir, &self.dir)], false);
        for (key, variable) in CARRIED_OVER {
            let read = ["config", "--type=path", "--get-urlmatch", key, &source.url];
            let value = self.call_as_user(purpose).args(read).optional_text().await?;
            let Some(value) = value.filter(|value| !value.is_empty()) else { continue };
            if key == PROXY {
                has_own_proxy = true;
            } else {
                mounts.push(Mount::read(&value, &value));
            }
            env.push((variable, value));
        }
        // A proxy in git's own settings makes every connection itself, and may be the only way out.
        let Some(strangers) = strangers.filter(|it| source.is_stranger_to(it.home) && !has_own_proxy) else {
            let call = self.call(purpose).env("HOME", "/nonexistent").env("NETRC", "/dev/null");
            return outside(call, &env)?.output().await;
        };
        mounts.extend((git_dir != self.dir).then(|| Mount::write(git_dir, git_dir)));
        env.push(("LC_ALL", "C".to_owned()));
        let mut launch = Launch::new(["git"].iter().chain(&SANDBOX_SETTINGS).chain(args));
        (launch.mounts, launch.env) = (mounts, env.into_iter().map(|(name, value)| (name.to_owned(), value)).collect());
        Call::new(strangers.sandbox.command(launch)?, purpose).limit(TRANSFER_LIMIT).output().await
    }
}
