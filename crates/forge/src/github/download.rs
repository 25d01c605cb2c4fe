//! Fetches what is not JSON and not in the API: uploads, logs and git's list of references.

use std::collections::VecDeque;

use darn_model::Result;
use reqwest::{RequestBuilder, Response};
use tokio::time::{Instant, timeout_at};
use url::{Host, Url};

use super::{
    GIT_USER, endpoint, failure,
    transport::{MOST_REDIRECTS, Transport, USER_AGENT},
};

/// How many times as long as a call to the API a download may take.
const TIME_FACTOR: u32 = 4;

pub struct Download {
    response: Response,
    host: String,
    deadline: Instant,
}

impl Download {
    async fn send(request: RequestBuilder, url: &Url, end: Instant) -> Result<Self> {
        let host = url.host_str().unwrap_or_default().to_owned();
        let response = within(&host, end, request.header("user-agent", USER_AGENT).send()).await?;
        Ok(Self { response, host, deadline: end })
    }

    pub fn status(&self) -> u16 {
        self.response.status().as_u16()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.response.headers().get(name)?.to_str().ok()
    }

    /// The first `limit` bytes. The rest is not fetched.
    pub async fn start(&mut self, limit: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < limit
            && let Some(chunk) = within(&self.host, self.deadline, self.response.chunk()).await?
        {
            bytes.extend(chunk);
        }
        bytes.truncate(limit);
        Ok(bytes)
    }

    /// The last `limit` bytes.
    pub async fn end(&mut self, limit: usize) -> Result<Vec<u8>> {
        let mut bytes = VecDeque::new();
        while let Some(chunk) = within(&self.host, self.deadline, self.response.chunk()).await? {
            bytes.extend(&*chunk);
            bytes.drain(..bytes.len().saturating_sub(limit));
        }
        Ok(bytes.into())
    }
}

async fn within<T>(host: &str, end: Instant, step: impl Future<Output = reqwest::Result<T>>) -> Result<T> {
    let done = timeout_at(end, step).await.map_err(|_| failure::network(host, "the download took too long"))?;
    // A signed address is as good as a password.
    done.map_err(|cause| failure::network(host, &failure::root_cause(&cause.without_url())))
}

impl Transport {
    /// Follows redirects. The token goes, if at all, to GitHub's own site, and never again once that has been left.
    pub async fn download(&self, mut url: Url, mut with_token: bool) -> Result<Download> {
        let end = Instant::now() + self.time_limit * TIME_FACTOR;
        for _ in 0..=MOST_REDIRECTS {
            self.check_store(&url)?;
            with_token &= url.origin() == self.web.origin();
            let mut request = self.http.get(url.clone());
            if let Some(token) = self.token.as_ref().filter(|_| with_token) {
                request = request.bearer_auth(token);
            }
            let reply = Download::send(request, &url, end).await?;
            if !matches!(reply.status(), 301..=303 | 307 | 308) {
                return Ok(reply);
            }
            url = self.destination(&url, reply.header("location"))?;
        }
        Err(self.unexpected("redirects in a circle"))
    }

    pub async fn demands_sign_in(&self, url: Url) -> Result<bool> {
        let request = self.http.get(url.clone());
        Ok(Download::send(request, &url, Instant::now() + self.time_limit).await?.status() == 401)
    }

    /// `url` is on GitHub's own site. No redirect is followed.
    pub async fn get_as_git(&self, url: Url) -> Result<Download> {
        let request = self.http.get(url.clone()).basic_auth(GIT_USER, self.token.as_ref());
        Download::send(request, &url, Instant::now() + self.time_limit).await
    }

    /// GitHub keeps files with storage services whose names change, so any will do that has a name and a certificate.
    fn check_store(&self, url: &Url) -> Result<()> {
        let is_store = if self.web.scheme() == "http" {
            url.scheme() == "http" && endpoint::is_loopback(url)
        } else {
            url.scheme() == "https" && matches!(url.host(), Some(Host::Domain(_))) && !endpoint::is_loopback(url)
        };
        if (is_store || url.origin() == self.web.origin()) && url.username().is_empty() && url.password().is_none() {
            return Ok(());
        }
        Err(self.not_followed(url))
    }
}
