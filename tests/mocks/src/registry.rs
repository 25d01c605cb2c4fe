//! A skill registry on loopback, with the part of ClawHub's published API that searches and downloads.

use std::{
    collections::BTreeMap,
    io::{self, Cursor, Write},
    net::Ipv4Addr,
    sync::Arc,
};

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::{StatusCode, Uri, header},
    response::{IntoResponse, Response},
    routing::get,
};
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio_util::sync::{CancellationToken, DropGuard};
use zip::{ZipWriter, write::SimpleFileOptions};

/// One version of a skill.
#[derive(Debug, Clone, Default)]
pub struct Release {
    pub owner: String,
    pub slug: String,
    pub version: String,
    pub summary: String,
    /// Each path is put into the archive as it is, however bad.
    pub files: Vec<(String, String)>,
    /// Moderation has flagged it.
    pub suspicious: bool,
    /// It lives in this folder of a repository on GitHub, so it has no version and a download is handed over.
    pub on_github: Option<String>,
}

/// Serves until it is dropped.
pub struct Registry {
    shared: Shared,
    _stop: DropGuard,
}

#[derive(Clone)]
struct Shared {
    url: String,
    held: Arc<Mutex<Held>>,
}

#[derive(Default)]
struct Held {
    /// Oldest first.
    releases: Vec<Release>,
    files: BTreeMap<String, Vec<u8>>,
    retry_after: Option<u32>,
}

type Params = Query<BTreeMap<String, String>>;
type Answer<T = Response> = axum::response::Result<T>;

impl Registry {
    pub async fn start() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let shared = Shared { url: format!("http://{}", listener.local_addr()?), held: Arc::default() };
        let router = Router::new()
            .route("/api/v1/search", get(search))
            .route("/api/v1/skills/{slug}", get(about))
            .route("/api/v1/download", get(download))
            .fallback(file)
            .with_state(shared.clone());
        Ok(Self { shared, _stop: darn_demo::spawn_server(listener, router, CancellationToken::new()) })
    }

    pub fn url(&self) -> String {
        self.shared.url.clone()
    }

    /// It becomes the latest version.
    pub fn publish(&self, release: Release) {
        self.shared.held.lock().releases.push(release);
    }

    /// Serves any other file, as a download site would, and returns its URL. `path` starts with a slash.
    pub fn serve(&self, path: &str, bytes: impl Into<Vec<u8>>) -> String {
        self.shared.held.lock().files.insert(path.to_owned(), bytes.into());
        format!("{}{path}", self.shared.url)
    }

    /// With a number of seconds, the API answers 429 from now on.
    pub fn limit(&self, retry_after: Option<u32>) {
        self.shared.held.lock().retry_after = retry_after;
    }
}

impl Shared {
    /// Each publisher's latest version of each skill that `wanted` takes.
    fn latest(&self, wanted: impl Fn(&Release) -> bool) -> Answer<Vec<Release>> {
        let held = self.held.lock();
        if let Some(seconds) = held.retry_after {
            let wait = [(header::RETRY_AFTER, seconds.to_string())];
            return Err((StatusCode::TOO_MANY_REQUESTS, wait, "Rate limit exceeded").into());
        }
        let by_name = held.releases.iter().filter(|it| wanted(it)).map(|it| ((&it.slug, &it.owner), it.clone()));
        Ok(by_name.collect::<BTreeMap<_, _>>().into_values().collect())
    }

    fn one(&self, slug: &str, query: &Params) -> Answer<Release> {
        let fits = |key: &str, own: &String| query.get(key).is_none_or(|wanted| wanted == own);
        let mut all =
            self.latest(|it| it.slug == slug && fits("ownerHandle", &it.owner) && fits("version", &it.version))?;
        if all.len() > 1 {
            let choice =
                |it: &Release| json!({"ownerHandle": it.owner, "slug": slug, "ref": format!("@{}/{slug}", it.owner)});
            let matches: Vec<_> = all.iter().map(choice).collect();
            let body = json!({"code": "AMBIGUOUS_SKILL_SLUG", "message": "Several publishers use that slug.", "matches": matches});
            return Err((StatusCode::CONFLICT, Json(body)).into());
        }
        all.pop().ok_or_else(|| (StatusCode::NOT_FOUND, "Skill not found").into())
    }
}

async fn search(shared: State<Shared>, query: Params) -> Answer {
    let words = query.get("q").map(|words| words.to_lowercase()).unwrap_or_default();
    let matches =
        |it: &Release| words.split(' ').all(|word| format!("{} {}", it.slug, it.summary).to_lowercase().contains(word));
    let hit = |it: &Release| json!({"score": 1.0, "slug": it.slug, "displayName": it.slug, "summary": it.summary, "version": it.version, "ownerHandle": it.owner});
    Ok(Json(json!({"results": shared.latest(matches)?.iter().map(hit).collect::<Value>()})).into_response())
}

async fn about(shared: State<Shared>, Path(slug): Path<String>, query: Params) -> Answer {
    let release = shared.one(&slug, &query)?;
    let body = json!({
        "skill": {"slug": slug, "displayName": slug, "summary": release.summary},
        "latestVersion": release.on_github.is_none().then(|| json!({"version": release.version})),
        "owner": {"handle": release.owner},
        "moderation": release.suspicious.then(|| json!({"isSuspicious": true, "isMalwareBlocked": false, "verdict": "suspicious"})),
    });
    Ok(Json(body).into_response())
}

async fn download(shared: State<Shared>, query: Params) -> Answer {
    let Release { owner, slug, version, mut files, on_github, .. } =
        shared.one(query.get("slug").map_or("", String::as_str), &query)?;
    let Some(path) = on_github else {
        files.push(("_meta.json".to_owned(), json!({"slug": slug, "version": version}).to_string()));
        return Ok(([(header::CONTENT_TYPE, "application/zip")], zipped(&files)?).into_response());
    };
    files.iter_mut().for_each(|(name, _)| *name = format!("{owner}-{slug}/{path}/{name}"));
    let place = format!("/repos/{owner}/{slug}/zipball");
    shared.held.lock().files.insert(place.clone(), zipped(&files)?);
    let (repo, url) = (format!("{owner}/{slug}"), format!("{}{place}", shared.url));
    Ok(Json(json!({"sourceRef": "public-github", "repo": repo, "path": path, "archiveUrl": url})).into_response())
}

async fn file(State(shared): State<Shared>, uri: Uri) -> Response {
    let bytes = shared.held.lock().files.get(uri.path()).cloned();
    bytes.map_or(StatusCode::NOT_FOUND.into_response(), IntoResponse::into_response)
}

fn zipped(files: &[(String, String)]) -> Answer<Vec<u8>> {
    let write = || {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (path, text) in files {
            zip.start_file(path, SimpleFileOptions::default())?;
            zip.write_all(text.as_bytes())?;
        }
        io::Result::Ok(zip.finish()?.into_inner())
    };
    write().map_err(|cause| (StatusCode::INTERNAL_SERVER_ERROR, cause.to_string()).into())
}
