//! Discord's webhooks.

use darn_model::Result;
use reqwest::Url;
use serde_json::{Value, json};

use super::{bad_address, webhook::Dialect};
use crate::services::notify::message::{Address, Message, clip};

const LONGEST: usize = 2000;
const SUPPRESS_EMBEDS: u32 = 1 << 2;

pub struct Discord;

impl Dialect for Discord {
    fn endpoint(&self, url: &Url, address: &Address) -> Result<Url> {
        if address.target.is_some() {
            let hint = "Leave the target out, and add a route for each channel.";
            return Err(bad_address("A Discord webhook posts to its own channel only.", hint));
        }
        if address.thread.as_ref().is_some_and(|thread| thread.parse::<u64>().is_err()) {
            return Err(bad_address("A Discord thread is named by its id.", "Give the number at the end of its link."));
        }
        // Without `wait`, Discord reports success for a message that it has not saved.
        let own = [("wait", "true")].into_iter().chain(address.thread.as_deref().map(|thread| ("thread_id", thread)));
        let kept = url.query_pairs().filter(|(key, _)| !own.clone().any(|(ours, _)| ours == key));
        let mut endpoint = url.clone();
        endpoint.query_pairs_mut().clear().extend_pairs(kept).extend_pairs(own.clone());
        Ok(endpoint)
    }

    fn payload(&self, _: &Url, message: &Message) -> Result<Value> {
        let content = clip(&escape_markdown(&message.chat_text()), LONGEST);
        Ok(json!({"content": content, "allowed_mentions": {"parse": []}, "flags": SUPPRESS_EMBEDS}))
    }
}

fn escape_markdown(text: &str) -> String {
    text.chars().flat_map(|c| r"\*_~`|<>[]#-".contains(c).then_some('\\').into_iter().chain([c])).collect()
}
