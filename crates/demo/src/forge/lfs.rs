//! Git LFS: the batch API and the basic transfer. A repository and its forks share their objects.

use std::{
    fs,
    path::{Path, PathBuf},
};

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use darn_model::{IoContext, Result};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{
    data::Repo,
    git,
    server::{Incoming, Site},
    smart_http,
};

pub fn store(site: &Site, repo: &Repo) -> PathBuf {
    site.dir.join("lfs").join(repo.network.unwrap_or(repo.id).to_string())
}

/// Takes in the objects that the repository at `from` holds.
pub fn copy_from(from: &Path, store: &Path) -> Result<()> {
    let objects = ["rev-parse", "--path-format=absolute", "--git-path", "lfs/objects"];
    let folder = git::run(git::command().arg("-C").arg(from).args(objects))?;
    for file in walkdir::WalkDir::new(folder).follow_links(true).into_iter().flatten().filter(|it| it.path().is_file())
    {
        put(store, &fs::read(file.path()).or_io("read", file.path())?)?;
    }
    Ok(())
}

fn put(store: &Path, bytes: &[u8]) -> Result<()> {
    fs::create_dir_all(store).or_io("create", store)?;
    let draft = store.join(format!("{}.new", fastrand::u64(..)));
    fs::write(&draft, bytes).or_io("write", &draft)?;
    fs::rename(&draft, store.join(hex::encode(Sha256::digest(bytes)))).or_io("rename", &draft)
}

fn is_oid(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub fn serve(site: &Site, incoming: &Incoming, full_name: &str, path: &[&str]) -> Response {
    let asked: Value = serde_json::from_slice(&incoming.body).unwrap_or_default();
    let is_upload = incoming.method == "PUT" || asked["operation"] == "upload";
    let admitted = smart_http::admit(site, incoming, full_name, is_upload, |repo| (store(site, repo), repo.settings));
    let store = match admitted {
        Ok((_, settings)) if settings.no_lfs => return refuse(403, "Git LFS is disabled for this repository."),
        Ok((store, _)) => store,
        Err((status, message)) => return refuse(status.as_u16(), message.trim()),
    };
    match (incoming.method.as_str(), path) {
        ("POST", ["objects", "batch"]) => {
            let objects = asked["objects"].as_array().into_iter().flatten();
            let objects: Value = objects.map(|object| offer(incoming, &store, object, is_upload)).collect();
            reply(200, json!({"transfer": "basic", "objects": objects}))
        }
        ("GET", ["objects", oid]) if is_oid(oid) => {
            fs::read(store.join(oid)).map_or_else(|_| refuse(404, "Object does not exist"), IntoResponse::into_response)
        }
        ("PUT", ["objects", oid]) if hex::encode(Sha256::digest(&incoming.body)) == *oid => {
            put(&store, &incoming.body).map_or_else(|error| refuse(500, &error.message), |()| reply(200, json!({})))
        }
        ("PUT", ["objects", _]) => refuse(422, "The content does not match its id"),
        _ => refuse(404, "Not Found"),
    }
}

/// What the client is to do about one object.
fn offer(incoming: &Incoming, store: &Path, object: &Value, is_upload: bool) -> Value {
    let oid = object["oid"].as_str().unwrap_or_default();
    let mut entry = json!({"oid": oid, "size": object["size"]});
    let mut action = json!({"href": incoming.url.join(oid).map(String::from).ok()});
    if let Some(credentials) = incoming.header("authorization") {
        action["header"] = json!({"Authorization": credentials});
    }
    match (is_upload, is_oid(oid).then(|| store.join(oid).exists())) {
        (_, None) => entry["error"] = json!({"code": 422, "message": "The id is not a SHA-256"}),
        (true, Some(true)) => {}
        (true, Some(false)) => entry["actions"] = json!({"upload": action}),
        (false, Some(true)) => entry["actions"] = json!({"download": action}),
        (false, Some(false)) => entry["error"] = json!({"code": 404, "message": "Object does not exist on the server"}),
    }
    entry
}

fn refuse(status: u16, message: &str) -> Response {
    reply(status, json!({"message": message}))
}

fn reply(status: u16, body: Value) -> Response {
    let headers = [("content-type", "application/vnd.git-lfs+json"), ("lfs-authenticate", "Basic realm=\"GitHub\"")];
    (StatusCode::from_u16(status).unwrap_or_default(), headers, body.to_string()).into_response()
}
