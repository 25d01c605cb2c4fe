//! Slack's incoming webhooks, and `chat.postMessage`, which takes the same fields with a token.

use darn_model::Result;
use reqwest::Url;
use serde_json::{Value, json};

use super::webhook::Dialect;
use crate::services::notify::message::{Message, escape_markup};

pub struct Slack;

impl Dialect for Slack {
    fn payload(&self, _: &Url, message: &Message) -> Result<Value> {
        // Mentions and disguised links are written in angle brackets.
        let text = escape_markup(&message.chat_text());
        let mut payload = json!({"text": text, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false});
        for (field, value) in [("channel", &message.address.target), ("thread_ts", &message.address.thread)] {
            if let Some(value) = value {
                payload[field] = json!(value);
            }
        }
        Ok(payload)
    }

    fn refuses(&self, reply: &Value) -> bool {
        reply["ok"] == false
    }
}
