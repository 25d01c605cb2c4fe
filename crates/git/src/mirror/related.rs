//! Which credentials go to a URL that a repository's own files name.

use std::path::Path;

use darn_model::{Code, Result, address::is_local_address};
use url::Url;

use super::{Auth, Source};
use crate::files::blocking;

/// A repository on the network, however its URL is spelled.
pub(crate) struct RepoAddress {
    host: String,
    path: String,
}

impl RepoAddress {
    /// Of an HTTP, SSH or git URL, or of `user@host:path`.
    pub fn of(address: &str) -> Option<Self> {
        if address.starts_with('-') || address.contains(char::is_control) {
            return None;
        }
        let (login, path) = address.split_once(':')?;
        if path.starts_with("//") {
            let url =
                Url::parse(address).ok().filter(|url| matches!(url.scheme(), "http" | "https" | "ssh" | "git"))?;
            return Some(Self { host: url.host_str()?.to_ascii_lowercase(), path: url.path().to_owned() });
        }
        let host = login.rsplit('@').next()?;
        let is_host = !matches!(host, "" | "file") && !login.contains('/') && !path.starts_with(':');
        is_host.then(|| Self { host: host.to_ascii_lowercase(), path: path.to_owned() })
    }

    /// Where the repository in `git_dir` was cloned from.
    pub fn origin_of(git_dir: &Path) -> Option<Self> {
        Self::of(&git2::Config::open(&git_dir.join("config")).ok()?.get_string("remote.origin.url").ok()?)
    }

    fn name(&self) -> String {
        self.path.trim_matches('/').trim_end_matches("/info/lfs").trim_end_matches(".git").to_ascii_lowercase()
    }

    pub fn is(&self, other: &Self) -> bool {
        self.host == other.host && self.name() == other.name()
    }

    pub fn shares_host(&self, source: &Source) -> bool {
        Self::of(&source.url).is_some_and(|other| other.host == self.host)
    }

    /// All but the last part of the path, unless a server could read that part as a way out.
    fn owner(&self) -> Option<(&str, String)> {
        let name = self.name();
        let (owner, last) = name.rsplit_once('/').unwrap_or(("", &name));
        (last != ".." && !last.contains(['%', '\\'])).then(|| (&*self.host, owner.to_owned()))
    }
}

impl Source {
    pub(crate) fn is_anonymous(&self) -> bool {
        self.auth == Auth::Anonymous
    }

    /// Whether nothing but a repository's files vouches for it, and it is on another host than `home`.
    pub(crate) fn is_stranger_to(&self, home: Option<&Self>) -> bool {
        self.is_anonymous()
            && !RepoAddress::of(&self.url).zip(home).is_some_and(|(place, home)| place.shares_host(home))
    }

    /// The ways to reach `url`, which this source's own files name, best first. It may be relative. A local path or a
    /// helper such as `ext::` has no way.
    ///
    /// Credentials go only to this source's owner and to a place that is `vouched` for, and the token only to this
    /// source's host. Any other place is asked anonymously, and not at all if it is a local address of another host.
    pub(crate) async fn related(&self, url: &str, vouched: impl Fn(&RepoAddress) -> bool) -> Result<Vec<Self>> {
        let is_relative = url.starts_with("./") || url.starts_with("../");
        let url = if is_relative { self.join(url) } else { Some(url.to_owned()) };
        let Some((place, url)) = url.and_then(|url| RepoAddress::of(&url).map(|place| (place, url))) else {
            return Ok(Vec::new());
        };
        let named = Self::new(url);
        // Someone who signs in over HTTPS may have no ssh key.
        let over_web =
            self.web_url().filter(|_| named.web_url().is_none() && place.shares_host(self)).map(|mut own| {
                own.set_path(&place.path);
                String::from(own)
            });
        let same_owner =
            RepoAddress::of(&self.url).is_some_and(|own| own.owner().is_some() && own.owner() == place.owner());
        if vouched(&place) || (same_owner && !self.is_anonymous()) {
            let auth = if self.is_anonymous() { Auth::User } else { self.auth.clone() };
            return Ok(match (over_web, self.web_url().zip(named.web_url())) {
                (Some(url), _) => vec![Self { url, auth }, named],
                (None, Some((own, other))) if own.origin() == other.origin() => vec![Self { auth, ..named }],
                _ => vec![named],
            });
        }

        let url = match over_web {
            Some(url) => Self::new(url).address(),
            None if named.web_url().is_some() => named.address(),
            None if named.url.starts_with("git://") && place.shares_host(self) => named.address(),
            None => format!("https://{}/{}", place.host, place.path.trim_start_matches('/')),
        };
        let Ok(parsed) = Url::parse(&url) else { return Ok(Vec::new()) };
        if !place.shares_host(self) {
            // Behind a proxy, a name may not resolve here.
            let addresses = blocking(move || Ok(parsed.socket_addrs(|| Some(0)).unwrap_or_default())).await?;
            if addresses.iter().any(|address| is_local_address(address.ip())) {
                let message = format!("{} is a local address, and Darn does not fetch from it.", place.host);
                return Err(super::modules::needs_init(Code::BadUrl, message, ""));
            }
        }
        Ok(vec![Self { url, auth: Auth::Anonymous }])
    }

    /// As git does for submodules, takes this source's URL for a folder. The result stays on its host.
    fn join(&self, relative: &str) -> Option<String> {
        let folder = format!("{}/", self.url.trim_end_matches('/'));
        if folder.contains("://") {
            return Url::parse(&folder).ok()?.join(relative).ok().map(String::from);
        }
        let (login, path) = folder.split_once(':')?;
        let joined = Url::parse("ssh://host/").ok()?.join(path).ok()?.join(relative).ok()?;
        Some(format!(
            "{login}:{}",
            if path.starts_with('/') { joined.path() } else { joined.path().trim_start_matches('/') }
        ))
    }
}
