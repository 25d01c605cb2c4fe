//! GitHub's API, for github.com and Enterprise hosts.
//!
//! Any call can fail with `not_signed_in`, `bad_token`, `not_found`, `forbidden`, `rate_limited`, `network` or
//! `github`.
//!
//! Every write is safe to repeat. Those that add text take a `marker`: an HTML comment in that text, by which the
//! signed-in user's own is known again.

mod activity;
mod attachments;
mod cache;
mod checks;
mod client;
mod comments;
mod detail;
mod device;
mod download;
mod endpoint;
mod failure;
mod file_name;
mod forks;
mod gh;
mod issues;
mod limit;
mod links;
mod probe;
mod prose;
mod pulls;
mod reference;
mod reviews;
mod search;
mod transport;
mod wire;
mod writes;

pub use activity::Activity;
pub use attachments::{Attachment, MOST_ATTACHMENTS};
pub use checks::LONGEST_LOG;
pub use client::GitHub;
pub use darn_model::pull::{CheckInfo, CheckKind, CheckState, Feedback, FeedbackKind};
pub use detail::PullDetail;
pub use device::DeviceFlow;
pub use endpoint::default_api_url;
pub use gh::gh_token;
pub use issues::IssuePage;
pub use links::MOST_LINKED_ISSUES;
pub use probe::Depth;
pub use reference::{Reference, parse_reference};
pub use search::{IssueQuery, Searchable};
