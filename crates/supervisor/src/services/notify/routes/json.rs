//! The message as it is, for a server of the user's.

use darn_model::{Error, Result};
use reqwest::Url;
use serde_json::Value;

use super::webhook::Dialect;
use crate::services::notify::message::Message;

pub struct Json;

impl Dialect for Json {
    fn payload(&self, _: &Url, message: &Message) -> Result<Value> {
        serde_json::to_value(message).map_err(Error::internal)
    }
}
