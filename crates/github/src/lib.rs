//! GitHub's API, for github.com and Enterprise hosts.
//!
//! Any call can fail with `not_signed_in`, `bad_token`, `not_found`, `forbidden`, `rate_limited`, `network` or
//! `github`.

mod client;
mod endpoint;
mod failure;
mod gh;
mod issues;
mod limit;
mod pulls;
mod reference;
mod transport;
mod wire;

pub use client::GitHub;
pub use endpoint::default_api_url;
pub use gh::gh_token;
pub use issues::IssuePage;
pub use reference::{Reference, parse_reference};
