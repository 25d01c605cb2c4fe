//! Uploads and job logs. As on GitHub, their addresses redirect to a store that needs no sign-in.

use std::fs;

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use darn_model::{IoContext, Result};
use sha2::{Digest, Sha256};

use super::{
    Forge,
    server::{Incoming, Site},
};

const SHOWN_INLINE: [&str; 8] = ["png", "jpg", "jpeg", "gif", "webp", "svg", "mp4", "mov"];

impl Forge {
    /// Uploads a file and returns its address. That of an image or a video has neither its name nor its extension.
    pub fn add_attachment(&self, name: &str, bytes: &[u8]) -> String {
        let id = keep(&self.site, bytes).unwrap_or_else(|error| panic!("{error}"));
        let root = format!("http://{}/user-attachments", self.site.host);
        if name.rsplit_once('.').is_some_and(|(_, end)| SHOWN_INLINE.contains(&end.to_lowercase().as_str())) {
            return format!("{root}/assets/{id}");
        }
        let name: String = url::form_urlencoded::byte_serialize(name.replace(' ', ".").as_bytes()).collect();
        format!("{root}/files/{id}/{name}")
    }
}

/// Puts `bytes` in the store, and returns their id there.
pub fn keep(site: &Site, bytes: &[u8]) -> Result<u64> {
    let id = Sha256::digest(bytes).iter().take(6).fold(0, |id, byte| id << 8 | u64::from(*byte));
    let dir = site.dir.join("files");
    fs::create_dir_all(&dir).or_io("create", &dir)?;
    let path = dir.join(id.to_string());
    if !path.exists() {
        fs::write(&path, bytes).or_io("write", &path)?;
    }
    Ok(id)
}

pub fn address(site: &Site, id: u64) -> String {
    format!("http://{}/-/files/{id}", site.host)
}

pub fn redirect(site: &Site, incoming: &Incoming, id: &str) -> Response {
    match id.parse() {
        Ok(id) if !incoming.has_bad_credentials() => {
            (StatusCode::FOUND, [("location", address(site, id))]).into_response()
        }
        _ => StatusCode::NOT_FOUND.into_response(),
    }
}

pub fn serve(site: &Site, id: &str) -> Response {
    let bytes = id.parse::<u64>().ok().and_then(|id| fs::read(site.dir.join("files").join(id.to_string())).ok());
    bytes.ok_or(StatusCode::NOT_FOUND).into_response()
}
