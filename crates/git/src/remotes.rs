//! Finds the hosted repositories behind a clone's remotes.

use std::{net::IpAddr, path::Path, time::Duration};

use darn_model::{GITHUB_COM, RepoRef, Result};
use url::Url;

use crate::{Checkout, Source};

const SSH_LIMIT: Duration = Duration::from_secs(15);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Remote {
    pub name: String,
    pub repo: RepoRef,
    /// Where the user pushes to `repo`, with shorthands expanded and without credentials. An ssh alias stays.
    pub url: String,
    /// Whether `url` signs in with the user's ssh key, and not a token.
    pub over_ssh: bool,
}

impl Checkout {
    /// The remotes that name a repository on some host: `upstream`, then `origin`, then the rest.
    pub async fn remotes(&self) -> Result<Vec<Remote>> {
        const PURPOSE: &str = "read the repository's remotes";
        let mut remotes = Vec::new();
        for name in self.remote_names().await? {
            let rewritten = self.call(PURPOSE).args(["ls-remote", "--get-url", "--", &name]).text().await?;
            // `insteadOf` can expand a shorthand, but it can also send a full URL to a cache.
            let address = match parse(&rewritten) {
                None => self.setting(&format!("remote.{name}.url")).await?.as_deref().and_then(parse),
                found => found,
            };
            let Some(address) = address else { continue };
            let repo = self.resolve(&address).await?;
            // Many fetch over HTTPS and push over ssh.
            let push = self.call(PURPOSE).args(["remote", "get-url", "--push", "--", &name]).text().await;
            let RemoteUrl { url, over_ssh, .. } = match push.ok().as_deref().and_then(parse) {
                Some(push) if push.url != address.url && self.resolve(&push).await? == repo => push,
                _ => address,
            };
            remotes.push(Remote { name, repo, url, over_ssh });
        }
        Ok(remotes)
    }

    /// `upstream`, then `origin`, then the rest.
    pub(crate) async fn remote_names(&self) -> Result<Vec<String>> {
        let names = self.call("read the repository's remotes").arg("remote").text().await?;
        let mut names: Vec<_> = names.lines().map(str::to_owned).collect();
        names.sort_by_key(|name| (name != "upstream", name != "origin"));
        Ok(names)
    }

    /// Whether some remote leads to the repository at `address`, by any protocol.
    pub(crate) async fn has_remote(&self, address: &str) -> Result<bool> {
        for name in self.remote_names().await? {
            if self.setting(&format!("remote.{name}.url")).await?.as_deref() == Some(address) {
                return Ok(true);
            }
        }
        let Some(address) = parse(address) else { return Ok(false) };
        let wanted = self.resolve(&address).await?.id();
        Ok(self.remotes().await?.iter().any(|remote| remote.repo.id() == wanted))
    }

    async fn resolve(&self, address: &RemoteUrl) -> Result<RepoRef> {
        let mut repo = address.repo.clone();
        if address.over_ssh && repo.host != GITHUB_COM {
            repo.host = self.ssh_host(&repo.host).await?.unwrap_or(repo.host);
        }
        repo.host.make_ascii_lowercase();
        if matches!(repo.host.as_str(), "ssh.github.com" | "www.github.com") {
            repo.host = GITHUB_COM.to_owned();
        }
        Ok(repo)
    }

    /// The host that ssh would connect to for `alias`. `ssh -G` only prints its settings.
    async fn ssh_host(&self, alias: &str) -> Result<Option<String>> {
        const PURPOSE: &str = "read your ssh settings";
        let custom = match self.git.var("GIT_SSH_COMMAND") {
            Some(command) => Some(command.to_owned()),
            None => self.setting("core.sshCommand").await?,
        };
        // ssh looks for the home folder in the password file, while git and Darn go by HOME.
        let config = self.git.var("HOME").map(|home| Path::new(home).join(".ssh/config")).filter(|file| file.is_file());
        let call = match (custom, config) {
            (Some(command), _) => self.git.program("sh", PURPOSE).args(["-c", &format!("{command} \"$@\""), "ssh"]),
            (None, Some(config)) => self.git.program("ssh", PURPOSE).arg("-F").arg(config),
            (None, None) => self.git.program("ssh", PURPOSE),
        };
        // Without a working ssh there are no aliases, and the name stands for itself.
        let settings = call.args(["-G", "--", alias]).limit(SSH_LIMIT).text().await.unwrap_or_default();
        let host = settings.lines().find_map(|line| line.strip_prefix("hostname "));
        // A server's real name serves its API better than the address that ssh was given for it.
        Ok(host.filter(|host| !alias.contains('.') || host.parse::<IpAddr>().is_err()).map(str::to_owned))
    }
}

struct RemoteUrl {
    repo: RepoRef,
    url: String,
    over_ssh: bool,
}

fn parse(address: &str) -> Option<RemoteUrl> {
    let (host, path, over_ssh) = if address.contains("://") {
        let url = Url::parse(address).ok()?;
        let (host, path) = (url.host_str()?.to_owned(), url.path().to_owned());
        match (url.scheme(), url.port()) {
            ("http" | "https", Some(port)) => (format!("{host}:{port}"), path, false),
            ("http" | "https" | "git", _) => (host, path, false),
            ("ssh" | "git+ssh" | "ssh+git", _) => (host, path, true),
            _ => return None,
        }
    } else {
        let (login, path) = address.split_once(':').filter(|(login, _)| !login.contains('/'))?;
        (login.rsplit('@').next()?.to_owned(), path.to_owned(), true)
    };
    let path = path.trim_matches('/');
    let (owner, name) = path.strip_suffix(".git").unwrap_or(path).rsplit_once('/')?;
    let plain = |part: &str| {
        !matches!(part, "" | "." | "..") && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let url = Source::new(address).address();
    (!host.is_empty() && owner.split('/').all(plain) && plain(name)).then(|| RemoteUrl {
        repo: RepoRef { host, owner: owner.to_owned(), name: name.to_owned() },
        url,
        over_ssh,
    })
}
