//! The services that host code ([`Forge`]) and issues ([`Tracker`]). Each service is one folder, which [`connect`]
//! chooses.
//!
//! Any call can fail with `not_signed_in`, `bad_token`, `not_found`, `forbidden`, `rate_limited`, `network` or
//! `github`.
//!
//! Every write is safe to repeat. Those that add text take a `marker`: an HTML comment in that text, by which a repeat
//! finds what the signed-in user has already posted.

mod cache;
mod file_name;
mod forge;
pub mod github;
mod reference;
mod search;
mod tracker;

use std::{sync::Arc, time::Duration};

use darn_model::Result;
pub use forge::{Activity, Depth, Forge, GitLogin, LONGEST_LOG, MOST_ISSUES_AT_ONCE, PullDetail, PullsByIssue, SignIn};
pub use reference::{Reference, parse_reference, parse_repo};
pub use search::{IssueQuery, Searchable};
pub use tracker::{Attachment, IssuePage, MOST_ATTACHMENTS, MOST_LINKED_ISSUES, Tracker};

/// A host, as the settings describe it.
pub struct Host {
    pub name: String,
    /// Replaces the service's usual address.
    pub api_url: Option<String>,
    /// How long each request may take, in place of 30 seconds.
    pub time_limit: Option<Duration>,
}

/// One account on one host. It holds connections, cached replies and a rate limit's pause, so keep it and clone it.
#[derive(Clone)]
pub struct Client {
    pub forge: Arc<dyn Forge>,
    pub tracker: Arc<dyn Tracker>,
}

/// Chooses the implementation for a host. Sends nothing. Without a token, public repositories can still be read.
pub fn connect(host: &Host, token: Option<&str>) -> Result<Client> {
    let api_url = host.api_url.clone().unwrap_or_else(|| github::default_api_url(&host.name));
    let github = github::GitHub::new(&host.name, &api_url, token)?;
    let github = Arc::new(github.with_time_limit(host.time_limit.unwrap_or(github::TIME_LIMIT)));
    Ok(Client { forge: github.clone(), tracker: github })
}
