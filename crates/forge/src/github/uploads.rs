//! Screenshots and files that were uploaded to GitHub.

use std::sync::LazyLock;

use darn_model::{Code, Error, RepoRef, Result};
use regex::Regex;
use url::Url;

use super::{
    GitHub, failure,
    links::{pattern, prose},
};
use crate::{Attachment, MOST_ATTACHMENTS, file_name::file_name};

const PUBLIC_SITE: &str = "https://github.com/";
/// Hosts that hold nothing but what was uploaded to github.com.
const PUBLIC_STORES: [&str; 3] = [
    "user-images.githubusercontent.com",
    "private-user-images.githubusercontent.com",
    "github-production-user-asset-6210df.s3.amazonaws.com",
];

static ADDRESS: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?i)https?://[^\s<>"'\]]+"#));
/// Today's paths, those under a repository that came before them, and an Enterprise Server's.
static UPLOAD_PATH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"^/(user-attachments/(assets/[\w-]+|files/\d+/[^/]+)",
        r"|[\w-]+/[\w.-]+/(assets/\d+/[\w-]+|files/\d+/[^/]+)",
        r"|storage/user/\d+/files/[\w-]+)$",
    ))
});
static MEDIA_PATH: LazyLock<Regex> = LazyLock::new(|| pattern(r"^/user/\d+/files/[\w-]+$"));

impl GitHub {
    pub(super) fn uploads_in(&self, texts: &[&str]) -> Vec<String> {
        let mut urls = Vec::new();
        for text in texts.iter().map(|text| prose(text)) {
            for found in ADDRESS.find_iter(&text) {
                let address =
                    found.as_str().trim_end_matches(['.', ',', ';', ':', '!', '?', ')']).replace("&amp;", "&");
                let Some(url) = self.upload(&address).map(String::from) else { continue };
                if urls.len() < MOST_ATTACHMENTS && !urls.contains(&url) {
                    urls.push(url);
                }
            }
        }
        urls
    }

    pub(super) async fn uploads_need_token(&self, repo: &RepoRef) -> Result<bool> {
        let is_public = self.repo_as_sent(repo).await?.private == Some(false);
        // An Enterprise Server can demand a sign-in even for what it calls public.
        let is_enterprise = self.transport.web.as_str() != PUBLIC_SITE;
        Ok(!is_public || (is_enterprise && self.transport.demands_sign_in(self.url(repo, "")?).await?))
    }

    pub(super) async fn fetch_upload(&self, address: &str, limit: usize, with_token: bool) -> Result<Attachment> {
        let host = &self.transport.host;
        let url = self.upload(address).ok_or_else(|| {
            let message = format!("The address is not that of a file uploaded to {host}.");
            Error::new(Code::NotAttachment, message, "Darn downloads nothing else. Open it in a browser.")
        })?;
        let subject = format!("the attachment {}", url.path());
        let mut reply = self.transport.download(url.clone(), with_token).await?;
        let is_page = reply.header("content-type").is_some_and(|kind| kind.starts_with("text/html"))
            && reply.header("content-disposition").is_none();
        match reply.status() {
            200 if is_page => return Err(failure::forbidden(host, &subject, "It sent a sign-in page.")),
            200 => {}
            401 | 403 | 404 | 410 => return Err(failure::not_found(host, &subject, self.transport.is_signed_in())),
            status => return Err(self.transport.unexpected(&format!("failed with status {status} on {subject}"))),
        }
        let too_large = || {
            let message = format!("The attachment {} is larger than {limit} bytes.", url.path());
            Error::new(Code::TooLarge, message, "Open it in a browser, and pass on the part that matters.")
        };
        if reply.header("content-length").and_then(|size| size.parse::<usize>().ok()).is_some_and(|size| size > limit) {
            return Err(too_large());
        }
        let bytes = reply.start(limit.saturating_add(1)).await?;
        if bytes.len() > limit {
            return Err(too_large());
        }
        Ok(Attachment { name: file_name(url.path().rsplit('/').next().unwrap_or_default(), &bytes), bytes })
    }

    fn upload(&self, address: &str) -> Option<Url> {
        let (mut url, web) = (Url::parse(address).ok()?, &self.transport.web);
        url.set_fragment(None);
        let (host, path) = (url.host_str()?, url.path());
        let is_upload = if url.origin() == web.origin() {
            // A server that decodes before it routes would find another path here.
            let climbs = ["%2f", "%5c"].iter().any(|slash| path.to_lowercase().contains(slash));
            UPLOAD_PATH.is_match(path) && !climbs
        } else if url.scheme() != "https" || url.port() != web.port() {
            false
        } else if web.as_str() == PUBLIC_SITE {
            PUBLIC_STORES.contains(&host)
        } else {
            host.strip_prefix("media.") == web.host_str() && MEDIA_PATH.is_match(path)
        };
        (is_upload && url.username().is_empty() && url.password().is_none()).then_some(url)
    }
}
