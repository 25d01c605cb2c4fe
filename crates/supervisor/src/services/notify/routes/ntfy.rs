//! ntfy, which takes JSON at the server's root, with the topic inside.

use darn_model::Result;
use reqwest::Url;
use serde_json::{Value, json};

use super::{bad_address, webhook::Dialect};
use crate::services::notify::message::{Address, Message, clip};

/// A longer message would become an attachment.
const LONGEST: usize = 4000;
const LONGEST_TOPIC: usize = 64;

pub struct Ntfy;

impl Dialect for Ntfy {
    fn endpoint(&self, url: &Url, address: &Address) -> Result<Url> {
        if address.thread.is_some() {
            return Err(bad_address("ntfy has no threads.", "Leave the thread out. A target names another topic."));
        }
        topic(url, address)?;
        let mut root = url.clone();
        root.set_path(&format!("{}/", split(url).0));
        Ok(root)
    }

    fn payload(&self, url: &Url, message: &Message) -> Result<Value> {
        let text = clip(&message.body_with_run(), LONGEST);
        Ok(json!({"topic": topic(url, &message.address)?, "title": message.title, "message": text}))
    }
}

/// The server's path, and the topic after it.
fn split(url: &Url) -> (&str, &str) {
    url.path().trim_end_matches('/').rsplit_once('/').unwrap_or_default()
}

fn topic<'a>(url: &'a Url, address: &'a Address) -> Result<&'a str> {
    let topic = address.target.as_deref().unwrap_or(split(url).1);
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if (1..=LONGEST_TOPIC).contains(&topic.len()) && topic.chars().all(allowed) {
        return Ok(topic);
    }
    let message = format!("ntfy needs a topic of up to {LONGEST_TOPIC} letters, digits, `-` and `_`.");
    Err(bad_address(&message, "End the route's URL with one, or give one as the run's target."))
}
