//! Requests to registries and download sites: https, or plain http on this machine only.

use std::{fs::File, io::Write, path::Path, time::Duration};

use darn_model::{Code, Error, IoContext, Result, address::is_local_address};
use reqwest::{Client, Response, redirect};
use sha2::{Digest, Sha256};
use url::{Host, Url};

const LARGEST_DOWNLOAD: u64 = 256_000_000;
const MOST_REDIRECTS: usize = 8;
const SILENCE_LIMIT: Duration = Duration::from_secs(30);
const TIME_LIMIT: Duration = Duration::from_secs(30 * 60);

/// Saves `url` as `file`, and returns its SHA-256.
pub async fn download(url: &str, file: &Path) -> Result<String> {
    let response = get(&checked(url)?).await?;
    if !response.status().is_success() {
        let message = format!("{} answered {}.", host(response.url()), response.status());
        return Err(Error::new(Code::DownloadFailed, message, "Check the address, or try again later."));
    }
    save(response, file).await
}

pub(crate) fn checked(text: &str) -> Result<Url> {
    let usable = |url: &Url| url.scheme() == "https" || (url.scheme() == "http" && is_loopback(url));
    Url::parse(text).ok().filter(|url| usable(url) && !is_on_link(url)).ok_or_else(|| {
        let message = format!("Darn does not fetch from `{}`.", crate::without_credentials(text));
        Error::new(Code::BadUrl, message, "Use an https address. Plain http is for this machine only.")
    })
}

fn address(url: &Url) -> Option<std::net::IpAddr> {
    match url.host()? {
        Host::Ipv4(address) => Some(address.into()),
        Host::Ipv6(address) => Some(address.into()),
        Host::Domain(_) => None,
    }
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    url.host_str() == Some("localhost") || address(url).is_some_and(|address| address.to_canonical().is_loopback())
}

fn is_on_link(url: &Url) -> bool {
    !is_loopback(url) && address(url).is_some_and(is_local_address)
}

/// What is elsewhere cannot send Darn to this machine.
pub(crate) fn may_lead(from: &Url, to: &Url) -> bool {
    checked(to.as_str()).is_ok() && is_loopback(from) == is_loopback(to)
}

pub(crate) async fn get(url: &Url) -> Result<Response> {
    // Fails only if one is installed already.
    #[allow(deprecated, reason = "ring is the workspace's provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let first = url.clone();
    let follow = redirect::Policy::custom(move |attempt| {
        if attempt.previous().len() <= MOST_REDIRECTS && may_lead(&first, attempt.url()) {
            attempt.follow()
        } else {
            attempt.error("it redirects to where Darn does not follow")
        }
    });
    let agent = concat!("darn/", env!("CARGO_PKG_VERSION"));
    let builder = Client::builder().redirect(follow).user_agent(agent).timeout(TIME_LIMIT);
    let builder = builder.connect_timeout(SILENCE_LIMIT).read_timeout(SILENCE_LIMIT);
    let client = if url.scheme() == "http" { builder.no_proxy().tls_certs_only([]) } else { builder }.build();
    client.map_err(Error::internal)?.get(url.clone()).send().await.map_err(|cause| unreached(url, cause))
}

pub(crate) async fn save(response: Response, file: &Path) -> Result<String> {
    let (mut out, mut hash) = (File::create(file).or_io("create", file)?, Sha256::new());
    let keep = |chunk: &[u8]| {
        hash.update(chunk);
        out.write_all(chunk).or_io("write", file)
    };
    read(response, LARGEST_DOWNLOAD, keep).await?;
    Ok(hex::encode(hash.finalize()))
}

pub(crate) async fn read(mut response: Response, most: u64, mut keep: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let (url, stated, mut size) = (response.url().clone(), response.content_length().unwrap_or(0), 0);
    while stated.max(size) <= most {
        let Some(chunk) = response.chunk().await.map_err(|cause| unreached(&url, cause))? else { return Ok(()) };
        size += chunk.len() as u64;
        keep(&chunk)?;
    }
    let message = format!("What {} sends is over {} MB.", host(&url), most / 1_000_000);
    Err(Error::new(Code::TooLarge, message, "Nothing was installed. Check the address."))
}

fn host(url: &Url) -> &str {
    url.host_str().unwrap_or_default()
}

fn unreached(url: &Url, error: reqwest::Error) -> Error {
    let error = error.without_url();
    let root = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source()).last();
    let message = format!("Could not fetch from {}: {}.", host(url), root.map(ToString::to_string).unwrap_or_default());
    Error::new(Code::Network, message, "Check the address, your connection and your proxy settings, then try again.")
}
