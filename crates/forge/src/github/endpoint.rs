//! Where a host's API is.

use darn_model::{Code, Error, GITHUB_COM, Remedy, Result};
use url::{Host, Url};

/// The REST address of github.com, of a `ghe.com` tenant, or else of an Enterprise Server.
pub fn default_api_url(host: &str) -> String {
    let host = host.to_lowercase();
    if host == GITHUB_COM || host.ends_with(".ghe.com") {
        format!("https://api.{host}")
    } else {
        format!("https://{host}/api/v3")
    }
}

pub(super) fn parse(host: &str, api_url: &str) -> Result<Url> {
    // The address is not quoted, as it may hold a password.
    let refuse = |why: &str| {
        let hint = format!("Set this host's api_url in config.toml to an address such as {}.", default_api_url(host));
        Error::new(Code::BadApiUrl, format!("The API address of {host} {why}."), hint).with(Remedy::EditSettings)
    };
    let url = Url::parse(api_url).map_err(|cause| refuse(&format!("is not a URL: {cause}")))?;
    if !(url.scheme() == "https" || (url.scheme() == "http" && is_loopback(&url))) {
        return Err(refuse("must start with https://; plain http is for loopback only"));
    }
    if !url.username().is_empty() || url.password().is_some() || url.query().is_some() || url.fragment().is_some() {
        return Err(refuse("must have no user name, password, query or anchor"));
    }
    Ok(url)
}

pub(super) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        name => name == Some(Host::Domain("localhost")),
    }
}

/// The root of the host's own site. An API on loopback has its site beside it.
pub(super) fn web(host: &str, api: &Url) -> Result<Url> {
    let root = if is_loopback(api) { api.origin().ascii_serialization() } else { format!("https://{host}") };
    parse(host, &root)
}

pub(super) fn rest(api: &Url, path: &str) -> Url {
    let mut url = api.clone();
    url.set_path(&format!("{}{path}", api.path().trim_end_matches('/')));
    url
}

/// On an Enterprise Server, GraphQL is beside `/api/v3`, not under it.
pub(super) fn graphql(api: &Url) -> Url {
    let (mut url, root) = (api.clone(), api.path().trim_end_matches('/'));
    url.set_path(&format!("{}/graphql", root.strip_suffix("/v3").unwrap_or(root)));
    url
}
